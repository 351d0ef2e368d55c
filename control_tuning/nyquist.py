"""The open loop on a frequency grid that refines itself until nothing can hide between its points."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from control_tuning import controller
from control_tuning.controller import PID
from control_tuning.plant import roots
from control_tuning.process import Process
from eqsolve.arrays import Floats

_TURNS = 300  # of the dead time's phase that are followed; beyond, the worst phase is assumed
_STEP = 0.08  # the largest relative change between neighbouring points


class Nyquist:
    def __init__(self, process: Process, gains: PID) -> None:
        self.process, self.gains = process, gains
        plant = process.plant
        self.blurred = 2 * math.pi * _TURNS / plant.delay if plant.delay else math.inf
        num, den = controller.polynomials(gains)
        with np.errstate(all="ignore"):
            own = np.abs(roots(np.polymul(num, den).astype(float))) if num.any() else np.zeros(0)
            corners = [*plant.corners, *own[own > 0], *self._asymptotes(num, den)] or [1.0]
            # A sampled continuous plant is held in z, which blurs the very lowest frequencies.
            floor = 1e-13 / process.h if process.h and not plant.dt else 1e-60
            low = max(min(corners) * 1e-4, floor)
            omega = process.frequencies(low, min(max(*corners, low) * 1e5, 1e60), 30, _TURNS)
            self.omega, self.loop, self.resolved = self._refined(omega)

    def _asymptotes(self, num: Floats, den: Floats) -> list[float]:
        """Where the loop's low- and high-frequency asymptotes have unit gain."""
        plant, gains = self.process.plant, self.gains
        lowest = gains.ki or gains.kp or gains.kd
        slopes = [(plant.low_gain * lowest, plant.integrators + (1 if gains.ki else 0 if gains.kp else -1))]
        if not self.process.h:
            excess = len(plant.den) + len(den) - len(plant.num) - len(num)
            slopes.append((plant.num[0] / plant.den[0] * num[0] / den[0], excess))
        return [float(np.abs(gain) ** (1 / slope)) for gain, slope in slopes if slope and gain]

    def at(self, omega: Floats) -> Any:
        return controller.response(self.gains, self.process.derivative(omega)) * self.process.response(omega)

    def worst(self, omega: Floats, loop: Any) -> Any:
        return np.where(omega < self.blurred, loop, -np.abs(loop))

    def winding_curve(self, omega: Floats, loop: Any) -> Any:
        return (1 + self.worst(omega, loop)) * self.process.unwinding(omega, bool(self.gains.ki))

    def _refined(self, omega: Floats) -> tuple[Floats, Any, bool]:
        loop = self.at(omega)
        for _ in range(45):
            finite = np.isfinite(loop)
            omega, loop = omega[finite], loop[finite]
            curve = self.winding_curve(omega, loop)
            change = np.abs(np.diff(curve)) / np.minimum(np.abs(curve[1:]), np.abs(curve[:-1]))
            split = np.flatnonzero((change > _STEP) & (np.diff(omega) > 1e-13 * omega[1:]))
            if not split.size or len(omega) > 200_000:
                break
            middle = (omega[split] + omega[split + 1]) / 2
            omega, loop = np.insert(omega, split + 1, middle), np.insert(loop, split + 1, self.at(middle))
        seam = (omega[1:] >= self.blurred) & (omega[:-1] < self.blurred)
        return omega, loop, bool(change.size == len(omega) - 1 and (change[~seam] < 1).all())

    def peak(self, size: Callable[[Any], Floats]) -> float:
        """The greatest value over frequency of a function of L, with its highest local peaks zoomed in on."""
        values = size(self.worst(self.omega, self.loop))
        tops = 1 + np.flatnonzero((values[1:-1] >= values[:-2]) & (values[1:-1] > values[2:]))
        tops = tops[np.argsort(values[tops])[-4:]]
        fine = np.linspace(self.omega[tops - 1], self.omega[tops + 1], 200).ravel()
        return float(np.fmax.reduce(np.append(values, size(self.worst(fine, self.at(fine))))))

    def zeros_of(self, level: Callable[[Any], Floats], top: float = math.inf) -> Floats:
        """The frequencies below `top` at which a function of L changes sign."""
        values = level(self.loop)
        index = np.flatnonzero((values[:-1] * values[1:] <= 0) & (values[:-1] != 0) & (self.omega[1:] < top))
        low, high, a, b = self.omega[index], self.omega[index + 1], values[index], values[index + 1]
        if not index.size:
            return low
        for _ in range(5):  # false position
            middle = low + (high - low) * np.where(np.isfinite(share := a / (a - b)), share, 0.5)
            value = level(self.at(middle))
            same = value * a > 0
            low, a = np.where(same, middle, low), np.where(same, value, a)
            high, b = np.where(same, high, middle), np.where(same, b, value)
        return middle
