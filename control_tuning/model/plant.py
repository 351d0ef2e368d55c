"""A plant: a transfer function with exact dead time. Common factors stay: they can hide instability."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from control_tuning.model.polynomials import natural_frequency, polynomial_text, roots
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

MAX_ORDER = 40
ON_AXIS = 1e-6  # a root whose real part is below this share of its size lies on the imaginary axis
_ALMOST_PI = 3.14  # a discrete pole that turns this far in a sample lies on the negative real axis
# The sizes that the arithmetic can carry. The error messages quote them.
_FASTEST = 1e30
_SLOWEST = 1e-30
_WIDEST_RATIO = 1e15
_SMALLEST_NUMBER = 1e-120
_LARGEST_NUMBER = 1e120


class StateSpace(NamedTuple):
    a: Floats
    b: Floats
    c: Floats
    d: float


def values_text(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in values.items())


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
    has_units: bool = False  # it was typed with some, and its numbers are now in SI
    constants: Mapping[str, float] = field(default_factory=dict)  # here, of those that have ranges
    has_matrices: bool = False  # it was typed in state space
    differences: Mapping[str, float] = field(default_factory=dict)  # constants that may be meant as ranges

    def __post_init__(self) -> None:
        check_shape(self.num, self.den, self.dt)
        if self.delay < 0:
            raise InputError("The plant is non-causal: its dead time is negative. Write a delay as exp(-2s).")
        self._check_sizes()
        self._check_time_scales()

    def _check_time_scales(self) -> None:
        if not self.corners.size:
            return
        slowest = self.corners[0]
        fastest = self.corners[-1]
        if not (slowest > _SLOWEST and fastest < min(_FASTEST, _WIDEST_RATIO * slowest)):
            raise InputError(
                "The plant's time scales must lie between 1e-30 and 1e30, "
                "within a factor 1e15 of each other. Leave out the fastest, or choose other units."
            )

    def _check_sizes(self) -> None:
        sizes = np.abs([value for value in (*self.num, *self.den, self.delay) if value])
        if not ((sizes > _SMALLEST_NUMBER) & (sizes < _LARGEST_NUMBER)).all():
            raise InputError(
                "The plant's numbers must lie between 1e-120 and 1e120 in size. Choose other units."
            )

    def __str__(self) -> str:
        return self.text or self._with_delay(self._ratio_text())

    @property
    def label(self) -> str:
        """What tells this plant from the others of a task."""
        return values_text(self.constants) or str(self)

    def _ratio_text(self) -> str:
        variable = "z" if self.dt else "s"
        return f"{polynomial_text(self.num, variable)}/{polynomial_text(self.den, variable)}"

    def _with_delay(self, text: str) -> str:
        return f"{text}*exp(-{self.delay:.12g}*s)" if self.delay else text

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
        top = np.prod(-self.zeros[self.zeros != 0])
        bottom = np.prod(-self.poles[self.poles != 0])
        gain = float((self.num[0] / self.den[0] * top / bottom).real)
        return gain / self.dt**self.integrators if self.dt else gain  # near zero, z - 1 is s dt

    @property
    def unstable_poles(self) -> Any:
        """In s, and without those on the imaginary axis."""
        poles = self.in_s(self.poles)
        return poles[poles.real > ON_AXIS * np.abs(poles)]

    @cached_property
    def growth(self) -> float:
        """The rate of the fastest unstable mode; zero if there is none."""
        return float(self.unstable_poles.real.max(initial=0))

    @cached_property
    def direction(self) -> float:
        """The sign that integral action needs for stability."""
        # Each unstable pole flips the sign, so complex pairs cancel. A pole at z < -1 does not count.
        flips = np.abs(self.unstable_poles.imag) * self.dt < _ALMOST_PI
        return math.copysign(1, self.low_gain) * (-1) ** int(flips.sum())

    def at(self, points: Any) -> Any:
        """The rational part at complex points, as a product that cannot overflow early."""
        value = np.full(len(points), self.num[0] / self.den[0], dtype=complex)
        for index, pole in enumerate(self.poles):
            above = points - self.zeros[index] if index < len(self.zeros) else 1
            value *= above / (points - pole)
        return value

    @cached_property
    def realisation(self) -> StateSpace:
        """A balanced companion form. The plant's gain is in `c` and `d`."""
        from scipy.linalg import matrix_balance

        order = len(self.den) - 1
        unit = natural_frequency(self.den)
        powers = unit ** -np.arange(order + 1.0)
        padded = np.concatenate([np.zeros(order + 1 - len(self.num)), self.num])
        num = padded / self.den[0] * powers
        den = self.den / self.den[0] * powers
        a = np.eye(order, k=-1)
        a[:1] = -den[1:]
        b = np.eye(order, 1).ravel()
        c = num[1:] - num[0] * den[1:]
        scale = np.ones(0)
        if order:
            _, (scale, _) = matrix_balance(a, permute=False, separate=True)
        return StateSpace(a * scale / scale[:, None] * unit, b / scale * unit, c * scale, float(num[0]))
