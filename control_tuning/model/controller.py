"""The PID controller."""

import math
from dataclasses import astuple, dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, real

# The columns of an array of candidates, in the order of PID's fields.
KP, KI, KD, TF, B, C = range(6)
# Beyond these sizes, the square of a gain would leave floating point.
_SMALLEST = 1e-150
_LARGEST = 1e150


@dataclass(frozen=True)
class PID:
    """The gains of u = kp (b r - y) + ki/s (r - y) + kd s/(tf s + 1) (c r - y).

    In a digital loop with sample time h, s stands for (1 - 1/z)/h.

    Attributes
    ----------
    kp, ki, kd : float
        The proportional, integral and derivative gains.
    tf : float
        The time constant of the derivative's filter, in seconds.
    b, c : float
        The setpoint's weights in the proportional and the derivative term.
    """

    kp: float
    ki: float = 0.0
    kd: float = 0.0
    tf: float = 0.0
    b: float = 1.0
    c: float = 1.0

    def __post_init__(self) -> None:
        for field in fields(self):
            name = field.name
            least = 0 if name == "tf" else -_LARGEST
            value = real(name, getattr(self, name), least=least, most=_LARGEST)
            if 0 < abs(value) < _SMALLEST:
                raise InputError(f"{name} is smaller than {_SMALLEST:g}. Write 0, or choose other units.")
            object.__setattr__(self, name, value + 0.0)  # adding zero turns -0.0 into 0.0

    @property
    def ti(self) -> float:
        """The integral time of the standard form."""
        return self.kp / self.ki if self.ki else math.inf

    @property
    def td(self) -> float:
        """The derivative time of the standard form."""
        if self.kp:
            return self.kd / self.kp
        return math.inf if self.kd else 0.0


class Ratio(NamedTuple):
    """A transfer function's polynomials, highest power first."""

    num: Floats
    den: Floats


def as_row(gains: PID) -> Floats:
    return np.array(astuple(gains))


def polynomials(gains: PID, reference: bool = False) -> Ratio:
    """The path from -y, or else from r, to u. It has no pole that a zero gain would cancel."""
    b = gains.b if reference else 1
    c = gains.c if reference else 1
    den = np.array([gains.tf, 1.0] if gains.kd and gains.tf else [1.0])
    num = np.polyadd(b * gains.kp * den, [c * gains.kd, 0.0])
    if gains.ki:
        num = np.polyadd(np.append(num, 0.0), gains.ki * den)
        den = np.append(den, 0.0)
    return Ratio(np.trim_zeros(num, "f") if num.any() else np.zeros(1), den)


def response(gains: PID, s: Any) -> Any:
    return gains.kp + gains.ki / s + gains.kd * s / (gains.tf * s + 1)


def noise_gains(rows: Floats, sample_time: float) -> Floats:
    """The controller's gain at the highest frequency."""
    with np.errstate(divide="ignore", invalid="ignore"):
        derivative = np.where(rows[:, KD] == 0, 0.0, rows[:, KD] / (rows[:, TF] + sample_time / 2))
    return np.abs(rows[:, KP] + rows[:, KI] * sample_time / 2 + derivative)
