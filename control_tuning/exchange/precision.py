"""Discrete plants from rounded numbers, and whether those numbers still determine the plant."""

import sys
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from control_tuning.model.discrete import PRECISION_LOST, PRECISION_REMEDY, DiscretePlant
from control_tuning.model.exact import Rounded, about_one, exact, shifted
from control_tuning.model.plant import check_shape
from control_tuning.model.polynomials import roots
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

_ROUNDING = Fraction(2 * sys.float_info.epsilon)  # of each given number, which took a few operations
STRUCTURAL = Fraction(1, 10**13)  # what cancels this far is a zero, such as an integrator's
_LOST = 0.05  # a plant that is less certain than this is refused
_CLEAR = 1e-4  # and one that is more certain than this leaves no doubt about its zeros at z = 1
_DIFFERENCE_DOUBT = 4  # a difference is taken to be this many times as uncertain as its last bit shows


class _Reading(NamedTuple):
    noise: Fraction  # a coefficient below this share of its sensitivity is taken for zero
    doubt: float  # the relative error that the plant may then have


# A tiny coefficient is the rounding of a zero, or else a true product of slow poles. It is taken for the
# former only where that is clear, or where nothing else gives a plant.
_READINGS = (
    _Reading(STRUCTURAL, _CLEAR),
    _Reading(_ROUNDING, _LOST),
    _Reading(Fraction(0), _LOST),
    _Reading(STRUCTURAL, _LOST),
)


class _Cleaned(NamedTuple):
    coefficients: Any  # exact
    errors: Floats  # how far each may be off


def _cleaned(polynomial: Rounded, noise: Fraction) -> _Cleaned:
    """With those coefficients at either end that are mere noise set to zero."""
    given = polynomial.coefficients
    (telling,) = np.nonzero(abs(given) > noise * polynomial.sensitivity)
    kept = 0 * given
    if telling.size:
        between = slice(telling[0], telling[-1] + 1)
        kept[between] = given[between]
    errors = _ROUNDING * polynomial.sensitivity + abs(given - kept)
    return _Cleaned(np.trim_zeros(kept, "f"), errors.astype(float))


def _determined(top: _Cleaned, bottom: _Cleaned, doubt: float) -> bool:
    """Whether the errors are small beside the polynomials, as far from z = 1 as the slowest pole."""
    if not top.coefficients.size:
        return False
    sizes = np.abs(roots(bottom.coefficients.astype(float)))
    slowest = sizes[sizes > 0].min(initial=1.0)
    return all(
        np.polyval(part.errors, slowest) <= doubt * np.polyval(abs(part.coefficients).astype(float), slowest)
        for part in (top, bottom)
    )


def _plant(num: Rounded, den: Rounded, dt: float) -> DiscretePlant:
    is_zero = not num.coefficients.any()  # the plant itself refuses that, with a better message
    for reading in _READINGS:
        top = _cleaned(num, reading.noise)
        bottom = _cleaned(den, reading.noise)
        if is_zero or _determined(top, bottom, reading.doubt):
            return DiscretePlant(
                num=shifted(top.coefficients, -1).astype(float),
                den=shifted(bottom.coefficients, -1).astype(float),
                dt=dt,
                top=top.coefficients,
                bottom=bottom.coefficients,
                top_error=top.errors,
                bottom_error=bottom.errors,
            )
    raise InputError(PRECISION_LOST)


def from_matrices(a: Floats, b: Floats, c: Floats, d: float, dt: float) -> DiscretePlant:
    return _plant(*about_one(exact(a), exact(b), exact(c), Fraction(d)), dt)


def from_fractions(num: Any, den: Any, dt: float) -> DiscretePlant:
    """Typed coefficients are exact, so they lose no precision."""
    check_shape(num, den, dt)
    top, bottom = (shifted(part / den[0], 1) for part in (num, den))
    return DiscretePlant(
        num=(num / den[0]).astype(float),
        den=(den / den[0]).astype(float),
        dt=dt,
        top=top,
        bottom=bottom,
        top_error=np.zeros(len(top)),
        bottom_error=np.zeros(len(bottom)),
    )


def _last_bit(value: Fraction) -> Fraction:
    """The value of the lowest bit that is set."""
    return Fraction(value.numerator & -value.numerator, value.denominator)


def from_coefficients(num: Floats, den: Floats, dt: float) -> DiscretePlant:
    if not num.size:
        raise InputError(
            "The discrete plant is zero. Check its gain; or else sampling cost it all precision. "
            + PRECISION_REMEDY
        )
    check_shape(num, den, dt)
    lead = Fraction(den[0])
    top = exact(num)
    bottom = exact(den)
    # Sampling finds the numerator as the difference of two polynomials as large as the denominator. Such a
    # coefficient ends in zero bits, and is only as precise as the denominator's.
    top_sizes = abs(top)
    for k, (value, beside) in enumerate(zip(top, bottom[-len(top) :], strict=True)):
        size_of_terms = _last_bit(value) / Fraction(sys.float_info.epsilon) * _DIFFERENCE_DOUBT
        top_sizes[k] = max(abs(value), min(abs(beside), size_of_terms))
    bottom_sizes = abs(bottom)
    bottom_sizes[0] = Fraction(0)  # the others are measured against it
    return _plant(
        Rounded(shifted(top / lead, 1), shifted(top_sizes / abs(lead), 1)),
        Rounded(shifted(bottom / lead, 1), shifted(bottom_sizes / abs(lead), 1)),
        dt,
    )
