"""The open loop on a frequency grid that refines itself until nothing can hide between its points."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from control_tuning.model import controller
from control_tuning.model.controller import PID
from control_tuning.model.plant import roots
from control_tuning.model.process import Process
from eqsolve.core.arrays import Floats, Ints

_TURNS = 300  # of the dead time's phase that are followed; beyond, the worst phase is assumed
_STEP = 0.08  # the largest relative change between neighbouring points
_GAIN_STEP = 0.4  # and the largest change in log |L|,
_GAIN_RANGE = 14.0  # as long as that lies within this distance of zero
_WITHIN_REACH = 10.0  # a turning point is sought if it is this many times its last rise from the level
_NOISE = 1e-11
_ZOOMS = 4
_ZOOM = 8  # the factor by which each narrows the interval
_MOST_PEAKS = 16
_MOST_SECANTS = 25

Level = Callable[[Any], Floats]  # a real function of L


def log_gain(loop: Any) -> Floats:
    return np.log(np.abs(loop))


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
            self.omega, self.loop, self.resolved = self._refined(omega, self.at(omega))
            # Where the dead time blurs the phase, stability itself rests on the peaks of |L|.
            self.omega, self.loop, self.resolved = self._refined(*self._with_turning_points(log_gain))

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

    def _refined(self, omega: Floats, loop: Any) -> tuple[Floats, Any, bool]:
        for _ in range(45):
            finite = np.isfinite(loop)
            omega, loop = omega[finite], loop[finite]
            curve = self.winding_curve(omega, loop)
            change = np.abs(np.diff(curve)) / np.minimum(np.abs(curve[1:]), np.abs(curve[:-1]))
            gain_change = np.abs(np.diff(np.clip(log_gain(loop), -_GAIN_RANGE, _GAIN_RANGE)))
            coarse = (change > _STEP) | (gain_change > _GAIN_STEP)
            split = np.flatnonzero(coarse & (np.diff(omega) > 1e-13 * omega[1:]))
            if not split.size or len(omega) > 200_000:
                break
            middle = (omega[split] + omega[split + 1]) / 2
            omega, loop = np.insert(omega, split + 1, middle), np.insert(loop, split + 1, self.at(middle))
        seam = (omega[1:] >= self.blurred) & (omega[:-1] < self.blurred)
        return omega, loop, bool(change.size == len(omega) - 1 and (change[~seam] < 1).all())

    def _zoomed(self, height: Callable[[Floats], Floats], tops: Ints) -> Floats:
        """Where a function of frequency is greatest, between the neighbours of each of these grid points."""
        low = self.omega[tops - 1]
        best = self.omega[tops]
        high = self.omega[tops + 1]
        columns = np.arange(len(tops))
        for _ in range(_ZOOMS if tops.size else 0):
            fine = np.vstack(
                [np.linspace(low, best, _ZOOM, endpoint=False), np.linspace(best, high, _ZOOM + 1)]
            )
            heights = np.fmax(height(fine[1:-1].ravel()), -np.inf).reshape(-1, len(tops))
            row = 1 + heights.argmax(axis=0)
            low, best, high = (fine[row + shift, columns] for shift in (-1, 0, 1))
        return best

    def _with_turning_points(self, level: Level, top: float = math.inf) -> tuple[Floats, Any]:
        """The grid and L, with each peak or dip of a function of L that may reach zero between two points."""
        omega = self.omega
        values = level(self.loop)
        before, here, after = np.abs(values[:-2]), np.abs(values[1:-1]), np.abs(values[2:])
        one_sign = (values[:-2] * values[1:-1] > 0) & (values[1:-1] * values[2:] > 0)
        rise = np.maximum(before, after) - here
        near = (here <= before) & (here < after) & (here < _WITHIN_REACH * rise) & (rise > _NOISE)
        tops = 1 + np.flatnonzero(one_sign & near & (omega[2:] < top))
        peaks = self._zoomed(lambda fine: level(self.at(fine)), tops[values[tops] < 0])
        dips = self._zoomed(lambda fine: -level(self.at(fine)), tops[values[tops] > 0])
        added = np.setdiff1d(np.append(peaks, dips), omega)
        places = np.searchsorted(omega, added)
        return np.insert(omega, places, added), np.insert(self.loop, places, self.at(added))

    def peak(self, size: Level) -> float:
        """The greatest value over frequency of a function of L, with its highest local peaks zoomed in on."""

        def height(omega: Floats) -> Floats:
            return size(self.worst(omega, self.at(omega)))

        values = size(self.worst(self.omega, self.loop))
        tops = 1 + np.flatnonzero((values[1:-1] >= values[:-2]) & (values[1:-1] > values[2:]))
        tops = tops[np.argsort(values[tops])[-_MOST_PEAKS:]]
        return float(np.fmax.reduce(np.append(values, height(self._zoomed(height, tops)))))

    def zeros_of(self, level: Level, top: float = math.inf) -> Floats:
        """The frequencies below `top` at which a function of L changes sign."""
        omega, loop = self._with_turning_points(level, top)
        values = level(loop)
        index = np.flatnonzero((values[:-1] * values[1:] <= 0) & (values[:-1] != 0) & (omega[1:] < top))
        far, far_value = omega[index], values[index]
        latest, value = omega[index + 1], values[index + 1]
        for _ in range(_MOST_SECANTS):  # the Illinois method: plain false position stalls beside a peak
            if (np.abs(value) < _NOISE).all():
                break
            share = value / (value - far_value)
            middle = latest + (far - latest) * np.where((share >= 0) & (share < 1), share, 0.5)
            middle_value = level(self.at(middle))
            same_side = middle_value * value > 0
            far = np.where(same_side, far, latest)
            far_value = np.where(same_side, far_value / 2, value)
            latest, value = middle, middle_value
        return latest
