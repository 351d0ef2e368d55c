"""Internal stability of the closed loop. A loop on the border, or in any doubt, is not called stable."""

from fractions import Fraction

import numpy as np

from control_tuning.frequency.nyquist import Nyquist
from control_tuning.model import controller
from control_tuning.model.controller import PID
from control_tuning.model.exact import exact
from control_tuning.model.plant import Plant
from control_tuning.model.polynomials import roots
from control_tuning.model.process import Process

_CANCELLED = Fraction(1, 10**13)  # a sum this small beside its terms is zero but for rounding
_LEAST_DAMPING = 1e-10  # of a closed-loop pole that counts as stable
_TOUCHING = 1e-7  # the relative distance at which two points count as one
_OFF_AXIS = 0.3  # the largest sine of the winding curve's first phase; it must start on the real axis
_NO_TURN = 0.6 * np.pi  # the curve may drift by a quarter turn, while an unstable pole adds half a turn


def _hurwitz(coefficients: list[Fraction]) -> bool:
    """Routh's test, exactly."""
    upper = coefficients[::2]
    lower = coefficients[1::2]
    while lower:
        if lower[0] * upper[0] <= 0:
            return False
        rest = [*lower[1:], Fraction(0)]
        following = [a - upper[0] / lower[0] * b for a, b in zip(upper[1:], rest, strict=False)]
        upper = lower
        lower = following
    return True


def _rational(plant: Plant, gains: PID) -> bool:
    """For a continuous loop without dead time, from its characteristic polynomial."""
    num, den = controller.polynomials(gains)
    poles = np.convolve(exact(plant.den), exact(den))
    zeros = np.convolve(exact(plant.num), exact(num))
    closed = np.polyadd(poles, zeros) if num.any() else poles
    if closed[0] == 0 or not _hurwitz(closed.tolist()):
        return False
    # Rounding the coefficients can move a pole off the border, so being exactly stable is not enough.
    if abs(closed[-1]) <= _CANCELLED * abs(poles[-1]):
        return False
    found = roots(np.array([float(q / max(abs(closed))) for q in closed]))
    return not (np.abs(found.real) < _LEAST_DAMPING * np.abs(found.imag)).any()


def _hidden_on_border(process: Process, gains: PID) -> bool:
    """Whether a zero cancels a pole on the border, where the winding number cannot see it."""
    plant = process.plant
    num = controller.polynomials(gains).num
    poles = process.open_loop_poles(integral=bool(gains.ki))
    own_zeros = roots(num) if num.any() else poles  # a controller that is zero cancels every pole
    zeros = np.append(plant.in_s(plant.zeros), own_zeros)
    border = poles[np.abs(poles.real) <= _TOUCHING * np.abs(poles), None]
    return bool((np.abs(border - zeros) <= _TOUCHING * np.abs(border)).any())


def _without_winding(nyquist: Nyquist) -> bool:
    """Nyquist's criterion, for a digital loop or one with dead time."""
    omega = nyquist.omega
    loop = nyquist.loop
    # Where the phase is not followed, the gain must be below 1. A continuous loop goes on past its grid.
    unknown_from = nyquist.blurred if nyquist.process.h else min(nyquist.blurred, omega[-1])
    may_encircle = (np.abs(loop[omega >= unknown_from]) >= 1 - _TOUCHING).any()
    touches_minus_one = np.abs(1 + loop).min() < _TOUCHING
    if not nyquist.resolved or may_encircle or touches_minus_one:
        return False
    phase = np.unwrap(np.angle(nyquist.winding_curve(omega, loop)))
    return bool(abs(np.sin(phase[0])) < _OFF_AXIS and abs(phase[-1] - phase[0]) < _NO_TURN)


def is_stable(nyquist: Nyquist) -> bool:
    process = nyquist.process
    if _hidden_on_border(process, nyquist.gains):
        return False
    if process.h or process.plant.delay:
        return _without_winding(nyquist)
    return _rational(process.plant, nyquist.gains)
