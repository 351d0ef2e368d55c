"""Recognises a root that is a simple number, and confirms it by exact substitution."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.model.precise import Evaluator, Undefined
from eqsolve.model.problem import Condition, Problem, holds
from eqsolve.tape.nodes import Ranges, sign_of
from eqsolve.tape.tape import Tape

_FARTHEST = 1e300
_SMALL_DENOMINATOR = 12
_LARGE_DENOMINATOR = 10**4
_MOST_HALF_TURNS = 1000  # beyond it, any number is close to a multiple of pi
_MOST_DIGITS = 15
_BITS = 200


class ExactRoot(NamedTuple):
    point: Floats
    allowed: bool | None  # by the conditions; None where exact arithmetic cannot tell


def simple_numbers(problem: Problem, unknown: int, low: float, high: float) -> Iterator[int]:
    """The nodes of the numbers from low to high that a root is likely to be, the likeliest first."""
    g = problem.graph
    for limit in problem.limits:
        if (
            limit.unknown == unknown
            and not limit.widened
            and low <= (g.estimates[limit.value] or 0.0) <= high
        ):
            yield limit.value
    if low <= 0 <= high:
        yield g.zero
    middle = low / 2 + high / 2
    fraction = Fraction(middle).limit_denominator(_SMALL_DENOMINATOR)
    if low <= fraction <= high:
        yield g.number(fraction)
    half_turns = Fraction(middle / math.pi).limit_denominator(_SMALL_DENOMINATOR)
    if low <= half_turns * math.pi <= high and abs(half_turns) < _MOST_HALF_TURNS:
        yield g.sum([(g.pi, half_turns)])
    decimals = (Fraction(f"{middle:.{digits}e}") for digits in range(_MOST_DIGITS))
    for fraction in (Fraction(middle).limit_denominator(_LARGE_DENOMINATOR), *decimals):
        if low <= fraction <= high:
            yield g.number(fraction)


def allowed(g: Graph, conditions: list[Condition], values: dict[int, int]) -> bool | None:
    """Whether the conditions hold at these numbers. None if that cannot be told."""
    is_sure = True
    for condition in conditions:  # inner ones come first, so none is undefined
        (node,) = g.substitute([condition.node], values)
        value = g.rational(node)
        if value is None:
            value = sign_of(Ranges(g, {})[node]) or None
        if value is None:
            is_sure = False
        elif not holds(value, condition.relation):
            return False
    return is_sure or None


def _exact_root(tape: Tape, box: Floats) -> ExactRoot | None:
    problem = tape.problem
    g = problem.graph
    values = tape.parameter_nodes()
    for unknown, (low, high) in zip(problem.unknowns, box.tolist(), strict=True):
        number = next(simple_numbers(problem, unknown, low, high), None)
        if number is None:
            return None
        values[unknown] = number
    if any(node != g.zero for node in g.substitute(problem.equations, values)):
        return None
    point = Evaluator(g, [values[unknown] for unknown in problem.unknowns], (), _BITS)((), {})
    if not all(low <= x <= high for x, (low, high) in zip(point, box.tolist(), strict=True)):
        return None
    return ExactRoot(np.array(point, dtype=float), allowed(g, problem.conditions, values))


def exact_root(tape: Tape, box: Floats) -> ExactRoot | None:
    """The simplest point of the box, if it makes every equation exactly zero."""
    try:
        return _exact_root(tape, box) if np.abs(box).max() < _FARTHEST else None
    except (NotRepresentable, Undefined):
        return None
