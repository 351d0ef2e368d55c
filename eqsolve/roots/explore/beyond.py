"""Looks just beyond the ends of ranges that were typed as rounded decimals, as in 0 < x <= 3.14159."""

import dataclasses
import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from eqsolve.model.algebra import Rational
from eqsolve.model.graph import NotRepresentable
from eqsolve.model.problem import Limit, Problem
from eqsolve.tape import boxes
from eqsolve.tape.tape import Tape

_FEWEST_DIGITS = 3  # a shorter end, such as 0.5, is taken to be meant exactly
_FLOAT_ROUNDING = Fraction(1, 2**51)
_MOST_UNKNOWNS = 12


class Sliver(NamedTuple):
    """The same equations, with one unknown held between the end of its range and what rounds to that end."""

    problem: Problem
    unknown: int  # its index
    end: float


def _rounding(end: Rational) -> Fraction | None:
    """Half a unit of the last digit, or the rounding of a float if that is more."""
    decimal = Decimal(repr(float(end))).normalize()
    if end.denominator == 1 or len(decimal.as_tuple().digits) < _FEWEST_DIGITS:
        return None
    last_digit = Fraction(10) ** int(decimal.as_tuple().exponent)
    return max(last_digit / 2, _FLOAT_ROUNDING * abs(Fraction(end)))


def _beyond(problem: Problem, limit: Limit, far_end: Rational) -> Problem:
    g = problem.graph
    past_the_end = Limit(limit.unknown, -limit.sign, limit.value, strict=True)
    within_rounding = Limit(limit.unknown, limit.sign, g.number(far_end))
    dropped = limit.condition(g).node
    conditions = [each for each in problem.conditions if each.domain or each.node != dropped]
    conditions += [past_the_end.condition(g), within_rounding.condition(g)]
    limits = [each for each in problem.limits if each != limit]
    limits += [past_the_end, within_rounding]
    return dataclasses.replace(problem, conditions=conditions, limits=limits)


def slivers(tape: Tape) -> Iterator[Sliver]:
    """Those that one look with intervals cannot clear of roots."""
    problem = tape.problem
    if tape.n > _MOST_UNKNOWNS:
        return
    for limit in problem.limits:
        end = problem.graph.rational(limit.value)
        rounding = None if end is None or limit.widened else _rounding(end)
        if end is None or rounding is None:
            continue
        index = problem.unknowns.index(limit.unknown)
        far_end = end - limit.sign * rounding
        low, high = sorted((float(end), float(far_end)))
        box = tape.box.copy()
        box[index] = math.nextafter(low, -math.inf), math.nextafter(high, math.inf)
        residuals = tape.enclose(box).residuals
        if (boxes.lows(residuals) > 0).any() or (boxes.highs(residuals) < 0).any():
            continue
        try:
            yield Sliver(_beyond(problem, limit, far_end), index, float(end))
        except NotRepresentable:
            continue
