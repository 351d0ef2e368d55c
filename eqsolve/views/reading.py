"""How the text was read."""

import math
from collections.abc import Mapping
from typing import Any

from eqsolve.language.tree import Statement, show_statement
from eqsolve.present import latex
from eqsolve.present.blocks import Formulas
from eqsolve.views import formulas

_MOST_ECHOED = 40


def _end(value: Any, default: float) -> str:
    return f"{float(default if value is None else value):.15g}"


def echo(statements: list[Statement], bounds: Mapping[str, Any]) -> Formulas:
    plain = [show_statement(statement) for statement in statements[:_MOST_ECHOED]]
    typeset = [formulas.statement(statement) for statement in statements[:_MOST_ECHOED]]
    if len(statements) > _MOST_ECHOED:
        plain.append(f"... and {len(statements) - _MOST_ECHOED:,} more")
        typeset.append(r"\ldots")
    for name, (low, high) in list(bounds.items())[:_MOST_ECHOED]:
        ends = [_end(low, -math.inf), _end(high, math.inf)]
        plain.append(f" <= {name} <= ".join(ends))
        between = rf" \leq {latex.name(name)} \leq "
        typeset.append(between.join(end.replace("inf", r"\infty") for end in ends))
    return Formulas("Read as", plain, typeset)
