"""Recognises a root that is a simple number, and confirms it by exact substitution."""

import math
from fractions import Fraction
from typing import NamedTuple

from eqsolve.core.arrays import Floats
from eqsolve.language.lowering import holds
from eqsolve.model.graph import NotRepresentable
from eqsolve.model.precise import Evaluator, Undefined
from eqsolve.tape.tape import Tape


class ExactRoot(NamedTuple):
    point: list[float]
    allowed: bool | None  # by the conditions; None where exact arithmetic cannot tell


def _simple_number(tape: Tape, unknown: int, low: float, high: float) -> int | None:
    g, middle = tape.problem.graph, low / 2 + high / 2
    for limit in tape.problem.limits:
        if (
            limit.unknown == unknown
            and not limit.widened
            and low <= (g.estimates[limit.value] or 0.0) <= high
        ):
            return limit.value
    if low <= 0 <= high:
        return g.zero
    for unit, node, largest in ((1, g.one, 12), (math.pi, g.pi, 12), (1, g.one, 10**4)):
        q = Fraction(middle / unit).limit_denominator(largest)
        if low <= q * unit <= high and (unit == 1 or abs(q) < 1000):
            return g.sum([(node, q)])
    decimals = (Fraction(f"{middle:.{digits}e}") for digits in range(15))
    return next((g.number(q) for q in decimals if low <= q <= high), None)


def exact_root(tape: Tape, box: Floats) -> ExactRoot | None:
    """The simplest point of the box, if it makes every equation exactly zero."""
    problem, g = tape.problem, tape.problem.graph
    if not abs(box).max() < 1e300:
        return None
    try:
        values = {node: g.number(Fraction(repr(value))) for node, value in tape.parameters.items()}
        for unknown, (low, high) in zip(problem.unknowns, box.tolist(), strict=True):
            number = _simple_number(tape, unknown, low, high)
            if number is None:
                return None
            values[unknown] = number
        if any(node != g.zero for node in g.substitute(problem.equations, values)):
            return None
        point = Evaluator(g, [values[unknown] for unknown in problem.unknowns], (), 200)((), {})
        if not all(low <= x <= high for x, (low, high) in zip(point, box.tolist(), strict=True)):
            return None
        allowed: bool | None = True
        for condition in problem.conditions:  # inner ones come first, so none is undefined
            value = g.rational(g.substitute([condition.node], values)[0])
            if value is None:
                allowed = None
            elif not holds(value, condition.relation):
                allowed = False
                break
    except (NotRepresentable, Undefined):
        return None
    return ExactRoot([float(x) for x in point], allowed)
