"""Adds to each root what the uncertain inputs do to it."""

import dataclasses

import numpy as np

from eqsolve.api.source import Source
from eqsolve.records.answers import Root
from eqsolve.records.notes import FirstOrderFails, Note


def with_uncertainty(source: Source, roots: list[Root]) -> tuple[list[Root], list[Note]]:
    sensitivity = source.sensitivity
    inputs = list(source.model.spreads)
    found = []
    doubtful = []
    for number, root in enumerate(roots, 1):
        with np.errstate(all="ignore"):
            spread = sensitivity.at(source.point(root.values), list(source.swept.values()))
        if spread is None or spread.is_curved:
            doubtful.append(number)
        if spread is None:
            found.append(dataclasses.replace(root, sigma=dict.fromkeys(root.values, float("nan"))))
            continue
        sigmas = source.layout.named(spread.sigmas)
        moves = [source.layout.named(column) for column in spread.moves.T]
        shares = {
            name: {
                each: abs(move[name] / sigma) ** 2 if sigma else 0.0
                for each, move in zip(inputs, moves, strict=True)
            }
            for name, sigma in sigmas.items()
        }
        found.append(dataclasses.replace(root, sigma=sigmas, shares=shares))
    return found, [FirstOrderFails(tuple(doubtful))] if doubtful else []
