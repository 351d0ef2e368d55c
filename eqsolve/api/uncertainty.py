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
            spread = sensitivity.at(np.array(list(root.values.values())), list(source.swept.values()))
        if spread is None or spread.is_curved:
            doubtful.append(number)
        if spread is None:
            found.append(dataclasses.replace(root, sigma=dict.fromkeys(root.values, float("nan"))))
            continue
        sigmas = dict(zip(root.values, spread.sigmas.tolist(), strict=True))
        shares = {
            name: {
                each: (move / sigmas[name]) ** 2 if move else 0.0
                for each, move in zip(inputs, moves, strict=True)
            }
            for name, moves in zip(root.values, spread.moves.tolist(), strict=True)
        }
        found.append(dataclasses.replace(root, sigma=sigmas, shares=shares))
    return found, [FirstOrderFails(tuple(doubtful))] if doubtful else []
