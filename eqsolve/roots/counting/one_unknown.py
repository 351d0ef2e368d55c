"""One equation in one unknown. Its irreducible factors give the multiplicities, and its degree the count."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any

from eqsolve.model import balls
from eqsolve.model.balls import Ball
from eqsolve.model.problem import IMAGINARY_UNIT
from eqsolve.roots.counting.enclosing import complex_value
from eqsolve.roots.counting.isolation import Isolated
from eqsolve.roots.counting.ratios import OutOfReach, Ring
from eqsolve.roots.counting.solutions import Solution

_MOST_BITS = 4096
_MOST_BITS_WITH_CONSTANTS = 512  # they may hide a multiple root, which no precision would split
_APART_BITS = 256


def _coefficients(ring: Ring, factor: Any) -> list[Ball]:
    from flint import acb

    constants = [complex_value(ring.graph, node) for node in ring.constants]
    found = [acb(0)] * (factor.degrees()[0] + 1)
    for (power, *exponents), weight in factor.terms():
        term = acb(weight)
        for constant, exponent in zip(constants, exponents, strict=True):
            term *= constant ** int(exponent)
        found[power] += term
    return found


def _has_constants(factor: Any) -> bool:
    return any(degree > 0 for degree in factor.degrees()[1:])


def _whole_coefficients(factor: Any) -> list[list[int] | None]:
    from flint import fmpq_poly

    if _has_constants(factor):
        return [None]
    weights = {power: weight for (power, *_), weight in factor.terms()}
    polynomial = fmpq_poly([weights.get(power, 0) for power in range(max(weights) + 1)])
    return [[int(each) for each in polynomial.numer().coeffs()]]


def _of_factor(ring: Ring, factor: Any, multiplicity: int) -> Iterator[Solution]:
    most_bits = _MOST_BITS_WITH_CONSTANTS if _has_constants(factor) else _MOST_BITS
    roots = Isolated(functools.partial(_coefficients, ring, factor), most_bits, ring.deadline)
    used = (node for node, degree in zip(ring.constants, factor.degrees()[1:], strict=True) if degree > 0)
    is_complex = any(ring.graph.forms[node].label == IMAGINARY_UNIT for node in used)
    for index in range(len(roots.balls)):
        yield Solution(
            at=functools.cache(lambda bits, index=index: [roots.narrowed(index, bits)]),
            multiplicity=multiplicity,
            is_real=not is_complex and roots.is_real(index),
            annuls=lambda polynomial: (polynomial % factor).is_zero(),
            minimal=functools.partial(_whole_coefficients, factor),
        )


def solve_one(ring: Ring, polynomial: Any) -> list[Solution]:
    if polynomial.is_zero():
        raise OutOfReach
    _, factors = polynomial.factor()
    solutions: list[Solution] = []
    for factor, multiplicity in factors:
        if factor.degrees()[0] > 0:
            solutions += _of_factor(ring, factor, int(multiplicity))
        else:
            with balls.precision(_APART_BITS):
                if _coefficients(ring, factor)[0].contains(0):
                    raise OutOfReach
    if ring.constants:  # factors that differ as formulas may still share a root
        points = [solution.at(_APART_BITS)[0] for solution in solutions]
        if any(one.overlaps(other) for one, other in itertools.combinations(points, 2)):
            raise OutOfReach
    return solutions
