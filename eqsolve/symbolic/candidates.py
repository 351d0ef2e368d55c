"""Closed forms that might be a given number. Nothing here is trusted until it has been checked."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import sympy

_HIGHEST_DEGREE = 16  # beyond it, only a binomial has short radicals
_LARGEST_DENOMINATOR = 360
_CLOSE = 1e-13  # relative


def of_polynomial(coefficients: list[int]) -> list[Any]:
    """Its roots, as far as radicals or cosines give them. The lowest power comes first."""
    terms = sum(1 for each in coefficients if each)
    if len(coefficients) - 1 > _HIGHEST_DEGREE and terms > 2:
        return []
    polynomial = sympy.Poly(coefficients[::-1], sympy.Dummy())
    has_real_roots_only = polynomial.degree() == 3 and polynomial.discriminant() > 0
    return list(sympy.roots(polynomial, trig=has_real_roots_only, quartics=False))


def near_value(candidate: Any, value: complex, period: Any) -> Any:
    """The candidate, moved by whole periods towards the value."""
    if not period:
        return candidate
    turns = (value - complex(candidate)) / complex(period)
    return candidate + round(turns.real) * period


def periods(equation: Any, unknown: Any) -> list[Any]:
    """The shifts that leave some function in the equation as it is, or only change its sign."""
    found = {sympy.S.Zero: None}
    for call in equation.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.exp, sympy.sinh, sympy.cosh):
        rate = call.args[0].diff(unknown)
        if rate.is_number and rate:
            half = (
                sympy.pi / rate
                if isinstance(call, sympy.sin | sympy.cos | sympy.tan)
                else sympy.pi * sympy.I / rate
            )
            found.update(dict.fromkeys((2 * half, half)))
    return list(found)


def with_both_branches(candidates: list[Any]) -> list[Any]:
    """SymPy does not always give the lower branch of Lambert's W."""
    lower = [
        each.xreplace({call: sympy.LambertW(call.args[0], -1) for call in each.atoms(sympy.LambertW)})
        for each in candidates
    ]
    return list(dict.fromkeys([*candidates, *lower]))


def guesses(value: complex) -> Iterator[Any]:
    """A simple fraction, or such a multiple of π, that has the value's digits."""
    if value.imag:
        return
    for unit, size in ((sympy.S.One, 1.0), (sympy.pi, math.pi)):
        fraction = Fraction(value.real / size).limit_denominator(_LARGEST_DENOMINATOR)
        if abs(fraction * size - value.real) <= _CLOSE * abs(value.real):
            yield sympy.Rational(fraction.numerator, fraction.denominator) * unit
