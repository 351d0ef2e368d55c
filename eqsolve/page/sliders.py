"""A slider for each constant. It rewrites a piece of the text, so the editor always shows what is solved."""

import math
from collections.abc import Mapping
from typing import Any

from eqsolve.api.system import System, source_of
from eqsolve.core.errors import InputError
from eqsolve.language.literals import Literal, literals
from eqsolve.language.units.catalogue import unit_of

_MOST_SLIDERS = 40


def _is_unit(text: str) -> bool:
    try:
        unit_of(text)
    except InputError:
        return False
    return True


def _sweep(literal: Literal, system: System, constants: Mapping[str, Any]) -> dict[str, Any] | None:
    """How --sweep covers the slider's range: the unit, and the factor for its ends. None if it cannot."""
    value = constants[literal.name]
    if literal.counts or isinstance(value, complex):
        return None
    suffix = literal.suffix.strip("[] ")
    if not suffix or _is_unit(suffix):
        return {"unit": suffix, "factor": 1}
    if suffix.startswith("*") and literal.value and value:  # as in 1.5*10^5 Pa
        return {"unit": system.units.get(literal.name, ""), "factor": value / literal.value}
    return None


def sliders_for(text: str, system: System) -> dict[str, Any]:
    """The text in pieces, of which every second one is a slider's number."""
    source = source_of(system)
    # In a plain calculation, every name counts as an unknown.
    constants = system.constants or dict.fromkeys(system.names)
    found = literals(text, source.script.lines, source.model.statements, constants)
    pieces = []
    sliders = []
    done = 0
    for literal in [each for each in found if math.isfinite(each.value)][:_MOST_SLIDERS]:
        pieces += [text[done : literal.start], text[literal.start : literal.stop]]
        done = literal.stop
        sliders.append(
            {
                "name": literal.name,
                "value": literal.value,
                "unit": literal.suffix,
                "isWhole": literal.counts,
                "sweep": _sweep(literal, system, constants),
            }
        )
    return {"pieces": [*pieces, text[done:]], "sliders": sliders}
