"""How the text was read."""

import math
from collections.abc import Mapping
from typing import Any

from eqsolve.language.given import Measured
from eqsolve.language.tree import Statement, show_statement
from eqsolve.present import latex
from eqsolve.present.blocks import Formulas
from eqsolve.views import formulas

_MOST_ECHOED = 40


def _end(value: Any, default: float, unit: str) -> tuple[str, str]:
    """In plain text and in LaTeX."""
    if isinstance(value, Measured):
        return _end(value.number, default, value.unit.text)
    number = f"{float(default if value is None else value):.15g}"
    if not unit or "inf" in number:
        return number, number.replace("inf", r"\infty")
    return f"{number} [{unit}]", number + formulas.unit(unit)


def echo(statements: list[Statement], bounds: Mapping[str, Any], units: Mapping[str, str]) -> Formulas:
    plain = [show_statement(statement) for statement in statements[:_MOST_ECHOED]]
    typeset = [formulas.statement(statement) for statement in statements[:_MOST_ECHOED]]
    if len(statements) > _MOST_ECHOED:
        plain.append(f"... and {len(statements) - _MOST_ECHOED:,} more")
        typeset.append(r"\ldots")
    for name, (low, high) in list(bounds.items())[:_MOST_ECHOED]:
        unit = units.get(name, "")
        plain_ends, typeset_ends = zip(_end(low, -math.inf, unit), _end(high, math.inf, unit), strict=True)
        plain.append(f" <= {name} <= ".join(plain_ends))
        typeset.append(rf" \leq {latex.name(name)} \leq ".join(typeset_ends))
    return Formulas("Read as", plain, typeset)
