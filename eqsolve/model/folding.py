"""Function values that are rational numbers. They let a root on an edge be recognised exactly."""

import math
from fractions import Fraction

from eqsolve.model.algebra import Rational
from eqsolve.model.functions import FUNCTIONS

_SINE_OF_SIXTHS: dict[Rational, Rational] = {0: 0, 1: Fraction(1, 2), 3: 1, 5: Fraction(1, 2)}
_TANGENT_OF_QUARTERS: dict[Rational, Rational] = {0: 0, 1: 1, 3: -1}
_LONGEST_BASE = 200  # bits
_LARGEST_EXPONENT = 64
_LARGEST_FACTORIAL = 170


def bits(q: Rational) -> int:
    return q.numerator.bit_length() + q.denominator.bit_length()


def at_multiple_of_pi(function: str, half_turns: Rational) -> Rational | None:
    if function == "tan":
        return _TANGENT_OF_QUARTERS.get(4 * half_turns % 4)
    if function == "cos":
        return at_multiple_of_pi("sin", half_turns + Fraction(1, 2))
    if function != "sin":
        return None
    sixths = 6 * half_turns % 12
    value = _SINE_OF_SIXTHS.get(sixths % 6)
    return value if value is None or sixths < 6 else -value


def _power(base: Rational, exponent: Rational) -> Rational | None:
    if base < 0:
        return None
    if base == 0:
        return 0 if exponent > 0 else None
    if base == 1:
        return 1
    if bits(base) > _LONGEST_BASE or max(exponent.denominator, abs(exponent.numerator)) > _LARGEST_EXPONENT:
        return None
    top = round(base.numerator ** (1 / exponent.denominator))
    bottom = round(base.denominator ** (1 / exponent.denominator))
    root = Fraction(top, bottom)
    return root**exponent.numerator if root**exponent.denominator == base else None


def at_rationals(function: str, values: list[Rational]) -> Rational | None:
    entry = FUNCTIONS[function]
    x = values[0]
    if entry.rational:
        return entry.value(*values)
    if function == "sqrt":
        return _power(x, Fraction(1, 2))
    if function == "oddpow" and x < 0:
        size = _power(-x, values[1])
        return None if size is None else -size
    if function in ("pow", "oddpow"):
        return _power(x, values[1])
    if function == "gamma" and x.denominator == 1 and 0 < x <= _LARGEST_FACTORIAL + 1:
        return math.factorial(int(x) - 1)
    if function in ("besselj", "besseli") and x == 0 and (values[1] > 0 or values[1].denominator == 1):
        return 1 if values[1] == 0 else 0
    if entry.exact:
        argument, value = entry.exact
        return value if x == argument else None
    return None
