"""Roots in the complex plane."""

import itertools
from typing import Any

import numpy as np

from eqsolve.present.figures import COLOURS, GUIDE, finish, literal
from eqsolve.records.answers import Answer

_MANY_MARKS = 60
_PADDING = 0.12


def _frame(ax: Any, title: str, label: str) -> None:
    ax.axhline(0, **GUIDE)
    ax.axvline(0, **GUIDE)
    ax.margins(_PADDING)
    ax.set_aspect("equal", adjustable="datalim")
    finish(ax, title, f"real part{label}", f"imaginary part{label}")


def _shared_unit(answer: Answer, names: list[str]) -> str:
    units = {answer.units.get(name, "") for name in names}
    return literal(f" [{units.pop()}]") if len(units) == 1 and all(units) else ""


def draw(answer: Answer, ax: Any) -> None:
    names = answer.complex_names
    unit = _shared_unit(answer, names)
    size = 7 if len(answer.roots) < _MANY_MARKS else 4
    for number, (name, colour) in enumerate(zip(names, itertools.cycle(COLOURS))):
        label = literal(name if unit else answer.label(name)) if number < len(COLOURS) else "_"
        for is_proven, face, remark in ((True, colour, ""), (False, "white", ", not proven")):
            points = np.array([root[name] for root in answer.roots if root.proven == is_proven])
            if len(points):
                style = {"color": colour, "markerfacecolor": face, "markersize": size}
                ax.plot(points.real, points.imag, "o", label=label + remark, **style)
        for root in (root for root in answer.roots if (root.multiplicity or 1) > 1):
            place = (root[name].real, root[name].imag)
            ax.annotate(f"×{root.multiplicity}", place, xytext=(5, 5), textcoords="offset points")
    _frame(ax, "The roots in the complex plane" if answer.roots else "No root was found", unit)


def locus(parameter: str, values: list[float], answers: list[Answer], name: str, ax: Any) -> None:
    """The paths of the roots of a sweep, coloured by the parameter."""
    pairs = [
        (value, root[name]) for value, answer in zip(values, answers, strict=True) for root in answer.roots
    ]
    points = np.array([point for _, point in pairs], dtype=complex)
    dots = ax.scatter(points.real, points.imag, c=[value for value, _ in pairs], s=14, zorder=3)
    ax.figure.colorbar(dots, ax=ax, label=literal(answers[0].label(parameter)))
    _frame(ax, f"{literal(name)} as {literal(parameter)} varies", _shared_unit(answers[0], [name]))
