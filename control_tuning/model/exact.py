"""Polynomials in exact arithmetic, highest power first: from matrices, shifted, and solved."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from control_tuning.model.polynomials import roots

_MOST_SWEEPS = 1000  # a root of multiplicity 40 needs about 600
_CONVERGED = 1e-14  # a step of this share of a root's size is rounding
_NUDGE = 1e-3  # the share by which first guesses are moved apart
_REAL = 1e-9  # an imaginary part below this share of a root's size is left over from the iteration


class Rounded(NamedTuple):
    """A polynomial that was computed exactly from rounded numbers."""

    coefficients: Any
    sensitivity: Any  # each coefficient's greatest change, for a unit relative change in those numbers


def exact(values: Any) -> Any:
    """Floats as an array of fractions of the same shape."""
    values = np.asarray(values)
    fractions = [Fraction(value) for value in values.ravel().tolist()]
    return np.array(fractions, dtype=object).reshape(values.shape)


def _whole(values: Any) -> tuple[Any, int]:
    """Fractions as integers, which are far quicker, and their common denominator."""
    scale = math.lcm(*(value.denominator for value in values.flat))
    integers = np.array([int(value * scale) for value in values.flat], dtype=object)
    return integers.reshape(values.shape), scale


def shifted(polynomial: Any, by: int) -> Any:
    """The coefficients of p(x + by)."""
    result = polynomial.copy()
    for end in range(len(result), 1, -1):
        for k in range(1, end):
            result[k] += by * result[k - 1]
    return result


def _characteristic(matrix: Any) -> tuple[list[int], list[Any]]:
    """The coefficients of det(xI - M) and of its adjugate, for whole M, by Faddeev and LeVerrier."""
    identity = np.eye(len(matrix), dtype=object)
    coefficients = [1]
    adjugates = []
    adjugate = identity
    for k in range(1, len(matrix) + 1):
        adjugates.append(adjugate)
        product = matrix @ adjugate
        coefficients.append(-product.trace() // k)
        adjugate = product + coefficients[-1] * identity
    return coefficients, adjugates


def about_one(a: Any, b: Any, c: Any, d: Fraction) -> tuple[Rounded, Rounded]:
    """The numerator and denominator of c (zI - a)^-1 b + d, in powers of z - 1."""
    step = a - np.eye(len(a), dtype=object)
    # All three get one denominator, so that the recursion can run on integers.
    (open_loop, closed_loop, entries), scale = _whole(np.array([step, step - b @ c, abs(a)]))
    coefficients, adjugates = _characteristic(open_loop)
    # The numerator is the change in the determinant when the loop is closed, and so is its sensitivity.
    _, closed_adjugates = _characteristic(closed_loop)
    b, b_scale = _whole(b)
    c, c_scale = _whole(c)
    zeros = exact(np.zeros(len(a) + 1))
    num = Rounded(zeros.copy(), zeros.copy())
    den = Rounded(zeros.copy(), zeros.copy())
    den.coefficients[0] = Fraction(1)
    for k, (adjugate, closed) in enumerate(zip(adjugates, closed_adjugates, strict=True), 1):
        unit = Fraction(1, scale**k)  # undoes that denominator
        den.coefficients[k] = coefficients[k] * unit
        # A determinant's derivative by each entry of its matrix is an entry of the adjugate.
        den.sensitivity[k] = (entries * abs(adjugate.T)).sum() * unit
        gain_unit = unit * Fraction(scale, b_scale * c_scale)
        num.coefficients[k] = (c @ adjugate @ b).item() * gain_unit
        through_ends = abs(c) @ abs(adjugate @ b) + abs(c @ adjugate) @ abs(b)
        through_a = (entries * abs(closed - adjugate).T).sum()
        num.sensitivity[k] = through_ends.item() * gain_unit + through_a * unit
    direct = abs(d) * (den.sensitivity + abs(den.coefficients))
    return Rounded(num.coefficients + d * den.coefficients, num.sensitivity + direct), den


class _Whole(NamedTuple):
    """A complex number with whole parts, whose arithmetic is exact."""

    real: int
    imag: int

    def times_plus(self, factor: "_Whole", term: "_Whole") -> "_Whole":
        return _Whole(
            self.real * factor.real - self.imag * factor.imag + term.real,
            self.real * factor.imag + self.imag * factor.real + term.imag,
        )


def _newton_step(coefficients: list[int], point: complex) -> complex:
    """p/p' at a point, by Horner's rule with no rounding before the division."""
    parts, scale = _whole(exact([point.real, point.imag]))
    scaled_point = _Whole(*parts)
    shift = scale.bit_length() - 1  # the scale is a power of two, so a shift multiplies by it
    value = slope = _Whole(0, 0)
    for k, coefficient in enumerate(coefficients):
        slope = slope.times_plus(scaled_point, value)
        value = value.times_plus(scaled_point, _Whole(coefficient << (k * shift), 0))
    size = (slope.real**2 + slope.imag**2) * scale
    if not size:
        return 0j
    real = value.real * slope.real + value.imag * slope.imag
    imag = value.imag * slope.real - value.real * slope.imag
    return complex(real / size, imag / size)


def _first_guesses(polynomial: Any) -> Any:
    """Roots in floating point, moved off the real axis and off each other."""
    order = len(polynomial) - 1
    ratio = abs(polynomial[-1] / polynomial[0])
    # A power of two near the roots' mean size, so that the coefficients fit in floats.
    unit = Fraction(2) ** ((ratio.numerator.bit_length() - ratio.denominator.bit_length()) // order)
    scaled = np.array([float(value / polynomial[0] / unit**k) for k, value in enumerate(polynomial)])
    guesses = roots(scaled)
    guesses[guesses == 0] = _CONVERGED  # a nudge in proportion would not move a zero
    return guesses * float(unit) * (1 + _NUDGE * np.exp(1j * np.arange(1, order + 1)))


def _in_pairs(points: Any) -> list[complex]:
    """The same roots, each exactly real or beside its exact conjugate."""
    left = sorted(points.tolist(), key=lambda point: abs(point.imag / point))
    paired = []
    while left:
        point = left.pop()
        if not left or abs(point.imag) <= _REAL * abs(point):
            paired.append(complex(point.real))
            continue
        partner = np.abs(np.array(left) - point.conjugate()).argmin()
        del left[partner]
        paired += [point, point.conjugate()]
    return paired


def precise_roots(polynomial: Any) -> Any:
    """Every root to nearly full precision, however they crowd, by Aberth's iteration."""
    found: list[complex] = []
    for place in (0, -1):  # integrators and dead time give many equal roots there, which converge slowly
        about = shifted(polynomial, place)
        rest = np.trim_zeros(about, "b")
        found += [complex(place)] * (len(about) - len(rest))
        polynomial = shifted(rest, -place)
    if len(polynomial) == 1:
        return np.array(found, dtype=complex)
    integers, _ = _whole(polynomial)
    coefficients = integers.tolist()
    points = _first_guesses(polynomial)
    moving = set(range(len(points)))
    for _ in range(_MOST_SWEEPS):
        for k in sorted(moving):
            newton = _newton_step(coefficients, points[k])
            gaps = points[k] - points
            repulsion = (1 / gaps[gaps != 0]).sum()  # keeps two points from finding the same root
            step = newton / (1 - newton * repulsion)
            points[k] -= step
            if max(abs(step), abs(newton)) <= _CONVERGED * abs(points[k]):
                moving.remove(k)
    return np.array(found + _in_pairs(points), dtype=complex)
