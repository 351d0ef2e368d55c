"""A plant: a transfer function with exact dead time. Common factors stay: they can hide instability."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

MAX_ORDER = 40
_ON_AXIS = 1e-6


class StateSpace(NamedTuple):
    a: Floats
    b: Floats
    c: Floats
    d: float


def natural_frequency(polynomial: Floats) -> float:
    """The geometric mean of the sizes of the non-zero roots."""
    (places,) = polynomial.nonzero()
    if len(places) < 2:
        return 1.0
    first, last = places[0], places[-1]
    return math.exp((math.log(abs(polynomial[last])) - math.log(abs(polynomial[first]))) / (last - first))


def roots(polynomial: Floats) -> Any:
    """Found in units of the natural frequency, which keeps them accurate on any time scale."""
    shift = round(math.log2(natural_frequency(polynomial)))
    return np.roots(np.ldexp(polynomial, -shift * np.arange(len(polynomial)))).astype(complex) * 2.0**shift


def polynomial_text(coefficients: Floats, variable: str) -> str:
    terms = []
    for power, value in zip(range(len(coefficients) - 1, -1, -1), coefficients.tolist(), strict=True):
        factors = [f"{abs(value):.12g}"] * (abs(value) != 1 or power == 0)
        factors += [variable + f"^{power}" * (power > 1)] * (power > 0)
        if value:
            terms.append(f" {'-' if value < 0 else '+'} {'*'.join(factors)}")
    text = "".join(terms).removeprefix(" + ").strip()
    return text if len(terms) == 1 and not set(text) & set(" *") else f"({text})"


def check_shape(num: Floats, den: Floats, dt: float) -> None:
    if not den.size:
        raise InputError("The plant's denominator is zero. Check its coefficients.")
    if not num.size:
        raise InputError("The plant is zero: its input has no effect. Check its gain.")
    if len(num) > len(den):
        fault = "non-causal" if dt else "improper"
        raise InputError(
            f"The plant is {fault}: it has more zeros than poles. Add the lags that it really has."
        )
    if len(den) > MAX_ORDER + 1:
        raise InputError(f"The plant's order is {len(den) - 1}; the limit is {MAX_ORDER}. Reduce the model.")


@dataclass(frozen=True, eq=False)
class Plant:
    """num/den times exp(-delay s). Only a `DiscretePlant` has `dt` above zero."""

    num: Floats
    den: Floats
    delay: float = 0.0
    dt: float = 0.0
    text: str = ""

    def __post_init__(self) -> None:
        check_shape(self.num, self.den, self.dt)
        if self.delay < 0:
            raise InputError("The plant is non-causal: its dead time is negative. Write a delay as exp(-2s).")
        self._check_sizes()
        corners = self.corners
        if corners.size and not (corners[0] > 1e-30 and corners[-1] < min(1e30, 1e15 * corners[0])):
            raise InputError(
                "The plant's time scales must lie between 1e-30 and 1e30, "
                "within a factor 1e15 of each other. Leave out the fastest, or choose other units."
            )

    def _check_sizes(self) -> None:
        sizes = np.abs([value for value in (*self.num, *self.den, self.delay) if value])
        if not ((sizes > 1e-120) & (sizes < 1e120)).all():
            raise InputError(
                "The plant's numbers must lie between 1e-120 and 1e120 in size. Choose other units."
            )

    def __str__(self) -> str:
        top, bottom = (polynomial_text(part, "z" if self.dt else "s") for part in (self.num, self.den))
        return self.text or f"{top}/{bottom}" + f"*exp(-{self.delay:.12g}*s)" * bool(self.delay)

    @cached_property
    def poles(self) -> Any:
        return roots(self.den)

    @cached_property
    def zeros(self) -> Any:
        return roots(self.num)

    def in_s(self, points: Any) -> Any:
        """Poles or zeros as their continuous-time equivalents."""
        return points

    @cached_property
    def corners(self) -> Floats:
        """The frequencies at which something happens, in order."""
        sizes = np.abs(self.in_s(np.concatenate([self.poles, self.zeros])))
        return np.sort([*sizes[sizes > 0], *(1 / time for time in (self.delay, self.dt) if time)])

    @cached_property
    def integrators(self) -> int:
        """Poles less zeros at s = 0."""
        return int((self.in_s(self.poles) == 0).sum() - (self.in_s(self.zeros) == 0).sum())

    @cached_property
    def low_gain(self) -> float:
        """K in G = K / s^integrators at low frequency."""
        top, bottom = (np.prod(-part[part != 0]) for part in (self.zeros, self.poles))
        return float((self.num[0] / self.den[0] * top / bottom).real) / (self.dt or 1) ** self.integrators

    @cached_property
    def growth(self) -> float:
        """The rate of the fastest unstable mode; zero if there is none."""
        poles = self.in_s(self.poles)
        return float(poles.real[poles.real > _ON_AXIS * np.abs(poles)].max(initial=0))

    @cached_property
    def direction(self) -> float:
        """The sign that integral action needs for stability."""
        poles = self.in_s(self.poles)
        real_unstable = (poles.real > _ON_AXIS * np.abs(poles)) & (np.abs(poles.imag) * self.dt < 3.14)
        return math.copysign(1, self.low_gain) * (-1) ** int(real_unstable.sum())

    def at(self, points: Any) -> Any:
        """The rational part at complex points, as a product that cannot overflow early."""
        value = np.full(len(points), self.num[0] / self.den[0], dtype=complex)
        for index, pole in enumerate(self.poles):
            value *= (points - self.zeros[index] if index < len(self.zeros) else 1) / (points - pole)
        return value

    @cached_property
    def realisation(self) -> StateSpace:
        """A balanced companion form. The plant's gain is in `c` and `d`."""
        from scipy.linalg import matrix_balance

        order = len(self.den) - 1
        unit = natural_frequency(self.den)
        den = self.den / self.den[0]
        num = np.concatenate([np.zeros(order + 1 - len(self.num)), self.num]) / self.den[0]
        powers = unit ** -np.arange(order + 1.0)
        den, num = den * powers, num * powers
        a, b = np.eye(order, k=-1), np.eye(order, 1).ravel()
        a[:1] = -den[1:]
        scale = matrix_balance(a, permute=False, separate=True)[1][0] if order else b
        a, b = a * scale / scale[:, None], b / scale
        return StateSpace(a * unit, b * unit, (num[1:] - num[0] * den[1:]) * scale, float(num[0]))
