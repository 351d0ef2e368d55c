"""Internal stability of the closed loop. A loop on the border, or in any doubt, is not called stable."""

from fractions import Fraction

import numpy as np

from control_tuning.frequency.nyquist import Nyquist
from control_tuning.model import controller
from control_tuning.model.controller import PID
from control_tuning.model.exact import exact
from control_tuning.model.plant import Plant, roots
from control_tuning.model.process import Process


def _hurwitz(coefficients: list[Fraction]) -> bool:
    """Routh's test, exactly."""
    upper, lower = coefficients[::2], coefficients[1::2]
    while lower:
        if lower[0] * upper[0] <= 0:
            return False
        rest = [*lower[1:], Fraction(0)]
        upper, lower = lower, [a - upper[0] / lower[0] * b for a, b in zip(upper[1:], rest, strict=False)]
    return True


def _rational(plant: Plant, gains: PID) -> bool:
    num, den = controller.polynomials(gains)
    poles, zeros = np.convolve(exact(plant.den), exact(den)), np.convolve(exact(plant.num), exact(num))
    closed = np.polyadd(poles, zeros)
    if not num.any():
        closed = poles
    if closed[0] == 0 or not _hurwitz(closed.tolist()):
        return False
    # Rounding the coefficients can move a pole off the border, so being exactly stable is not enough.
    if abs(closed[-1]) <= Fraction(1, 10**13) * abs(poles[-1]):
        return False
    found = roots(np.array([float(q / max(abs(closed))) for q in closed]))
    return not (np.abs(found.real) < 1e-10 * np.abs(found.imag)).any()


def _hidden_on_border(process: Process, gains: PID) -> bool:
    """Whether a zero cancels a pole on the border, where the winding number cannot see it."""
    plant, num = process.plant, controller.polynomials(gains)[0]
    poles = np.append(plant.in_s(plant.poles), [0.0] * bool(gains.ki))
    zeros = np.append(plant.in_s(plant.zeros), roots(num) if num.any() else poles)
    border = poles[np.abs(poles.real) <= 1e-7 * np.abs(poles)]
    return bool((np.abs(border[:, None] - zeros) <= 1e-7 * np.abs(border[:, None])).any())


def _without_winding(nyquist: Nyquist) -> bool:
    omega, loop, process = nyquist.omega, nyquist.loop, nyquist.process
    beyond = np.abs(
        loop[omega >= nyquist.blurred] if process.h else loop[omega >= min(nyquist.blurred, omega[-1])]
    )
    if not nyquist.resolved or (beyond >= 1 - 1e-7).any() or np.abs(1 + loop).min() < 1e-7:
        return False
    phase = np.unwrap(np.angle(nyquist.winding_curve(omega, loop)))
    return bool(abs(np.sin(phase[0])) < 0.3 and abs(phase[-1] - phase[0]) < 0.6 * np.pi)


def is_stable(nyquist: Nyquist) -> bool:
    process, gains = nyquist.process, nyquist.gains
    if _hidden_on_border(process, gains):
        return False
    return _without_winding(nyquist) if process.h or process.plant.delay else _rational(process.plant, gains)
