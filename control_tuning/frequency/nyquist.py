"""The open loop on a frequency grid that refines itself until nothing can hide between its points."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from control_tuning.frequency.grids import frequencies
from control_tuning.model import controller
from control_tuning.model.controller import PID
from control_tuning.model.polynomials import roots
from control_tuning.model.process import Process
from eqsolve.core.arrays import Floats, Ints

_PER_DECADE = 30  # points of the first grid, which reaches
_BELOW_CORNERS = 1e-4  # from this share of the slowest corner
_ABOVE_CORNERS = 1e5  # to this multiple of the fastest,
_LOWEST = 1e-60  # but no further than these
_HIGHEST = 1e60
_LEAST_ANGLE = 1e-13  # omega h; a sampled continuous plant is held in z, which blurs what is slower
_MOST_UNSEEN_PHASE = 0.1  # radians that the curve may have turned before that angle
_MOST_HALVINGS = 45
_MOST_POINTS = 200_000
_FINEST = 1e-13  # the least relative distance between neighbouring points
_TURNS = 300  # of the dead time's phase that are followed; beyond, the worst phase is assumed
_STEP = 0.08  # the largest relative change between neighbouring points
_GAIN_STEP = 0.4  # and the largest change in log |L|,
_GAIN_RANGE = 14.0  # as long as that lies within this distance of zero
_WITHIN_REACH = 10.0  # a turning point is sought if it is this many times its last rise from the level
_NOISE = 1e-11  # a level's rounding error
_ZOOMS = 4
_ZOOM = 8  # the factor by which each narrows the interval
_SHARES = np.arange(_ZOOM)[:, None] / _ZOOM  # of the way from one point to the next
_MOST_PEAKS = 16
_MOST_SECANTS = 25

Level = Callable[[Any], Floats]  # a real function of L


def log_gain(loop: Any) -> Floats:
    return np.log(np.abs(loop))


def _unit_gain_frequency(gain: float, slope: int) -> list[float]:
    """Where the asymptote gain / s^slope has size 1, if anywhere."""
    return [float(np.abs(gain) ** (1 / slope))] if slope and gain else []


def _corners(process: Process, gains: PID) -> list[float]:
    """The corners of plant and controller, and where the loop's asymptotes have unit gain."""
    plant = process.plant
    num, den = controller.polynomials(gains)
    corners = list(plant.corners)
    if num.any():
        own = np.abs(roots(np.polymul(num, den).astype(float)))
        corners.extend(own[own > 0])
    if gains.ki:
        corners += _unit_gain_frequency(plant.low_gain * gains.ki, plant.integrators + 1)
    elif gains.kp:
        corners += _unit_gain_frequency(plant.low_gain * gains.kp, plant.integrators)
    else:
        corners += _unit_gain_frequency(plant.low_gain * gains.kd, plant.integrators - 1)
    if not process.h:
        excess = len(plant.den) + len(den) - len(plant.num) - len(num)
        corners += _unit_gain_frequency(plant.num[0] / plant.den[0] * num[0] / den[0], excess)
    return corners or [1.0]


def shortest_sample_time(process: Process, gains: PID) -> float:
    """With faster sampling, the grid would start above the loop's slowest modes and miscount its turns."""
    if process.plant.dt:  # held in z - 1, which blurs nothing
        return 0.0
    # Far below a corner, the phase has turned by the frequency over that corner.
    with np.errstate(all="ignore"):
        total_time = float(np.sum(1 / np.array(_corners(process, gains))))
    return _LEAST_ANGLE * total_time / _MOST_UNSEEN_PHASE


def _first_grid(process: Process, gains: PID) -> Floats:
    corners = _corners(process, gains)
    is_held = process.h and not process.plant.dt
    floor = _LEAST_ANGLE / process.h if is_held else _LOWEST
    low = max(min(corners) * _BELOW_CORNERS, floor)
    high = min(max(*corners, low) * _ABOVE_CORNERS, _HIGHEST)
    return frequencies(process, low, high, _PER_DECADE, _TURNS)


class Nyquist:
    """The open loop L, whose values `loop` belong to the frequencies `omega`."""

    omega: Floats
    loop: Any
    resolved: bool  # whether the grid is fine enough to count the curve's turns

    def __init__(self, process: Process, gains: PID) -> None:
        self.process = process
        self.gains = gains
        delay = process.plant.delay
        # From this frequency on, the dead time turns the phase too fast to follow.
        self.blurred = 2 * math.pi * _TURNS / delay if delay else math.inf
        with np.errstate(all="ignore"):
            omega = _first_grid(process, gains)
            self._refine(omega, self.at(omega))
            # Where the dead time blurs the phase, stability itself rests on the peaks of |L|.
            omega, loop = self._with_turning_points(log_gain)
            if len(omega) > len(self.omega) or not self.resolved:
                self._refine(omega, loop)

    def at(self, omega: Floats) -> Any:
        return controller.response(self.gains, self.process.derivative(omega)) * self.process.response(omega)

    def worst(self, omega: Floats, loop: Any) -> Any:
        """L, turned to face -1 wherever its phase is blurred."""
        return np.where(omega < self.blurred, loop, -np.abs(loop))

    def winding_curve(self, omega: Floats, loop: Any) -> Any:
        return (1 + self.worst(omega, loop)) * self.process.unwinding(omega, bool(self.gains.ki))

    def _refine(self, omega: Floats, loop: Any) -> None:
        """Halve the steps of this grid wherever the curve moves too far, and keep the result."""
        for _ in range(_MOST_HALVINGS):
            finite = np.isfinite(loop)
            omega = omega[finite]
            loop = loop[finite]
            curve = self.winding_curve(omega, loop)
            change = np.abs(np.diff(curve)) / np.minimum(np.abs(curve[1:]), np.abs(curve[:-1]))
            gain_change = np.abs(np.diff(np.clip(log_gain(loop), -_GAIN_RANGE, _GAIN_RANGE)))
            coarse = (change > _STEP) | (gain_change > _GAIN_STEP)
            split = np.flatnonzero(coarse & (np.diff(omega) > _FINEST * omega[1:]))
            if not split.size or len(omega) > _MOST_POINTS:
                break
            middle = (omega[split] + omega[split + 1]) / 2
            omega = np.insert(omega, split + 1, middle)
            loop = np.insert(loop, split + 1, self.at(middle))
        self.omega = omega
        self.loop = loop
        finished = change.size == len(omega) - 1  # no point was added after the last look
        seam = (omega[1:] >= self.blurred) & (omega[:-1] < self.blurred)  # the curve jumps there by design
        self.resolved = bool(finished and (change[~seam] < 1).all())

    def _zoomed(self, height: Callable[[Floats], Floats], tops: Ints) -> Floats:
        """Where a function of frequency is greatest, between the neighbours of each of these grid points."""
        if not tops.size:
            return np.zeros(0)
        low = self.omega[tops - 1]
        best = self.omega[tops]
        high = self.omega[tops + 1]
        columns = np.arange(len(tops))
        for _ in range(_ZOOMS):
            fine = np.concatenate([low + _SHARES * (best - low), best + _SHARES * (high - best), high[None]])
            heights = np.fmax(height(fine[1:-1].ravel()), -np.inf).reshape(-1, len(tops))
            row = 1 + heights.argmax(axis=0)
            low = fine[row - 1, columns]
            best = fine[row, columns]
            high = fine[row + 1, columns]
        return best

    def _with_turning_points(self, level: Level, top: float = math.inf) -> tuple[Floats, Any]:
        """The grid and L, with each peak or dip of a function of L that may reach zero between two points."""
        omega = self.omega
        values = level(self.loop)
        before = np.abs(values[:-2])
        here = np.abs(values[1:-1])
        after = np.abs(values[2:])
        one_sign = (values[:-2] * values[1:-1] > 0) & (values[1:-1] * values[2:] > 0)
        rise = np.maximum(before, after) - here
        turns_back = (here <= before) & (here < after)
        may_reach_zero = (here < _WITHIN_REACH * rise) & (rise > _NOISE)
        tops = 1 + np.flatnonzero(one_sign & turns_back & may_reach_zero & (omega[2:] < top))
        if not tops.size:
            return omega, self.loop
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
        far = omega[index]
        far_value = values[index]
        latest = omega[index + 1]
        value = values[index + 1]
        for _ in range(_MOST_SECANTS):  # the Illinois method: plain false position stalls beside a peak
            if (np.abs(value) < _NOISE).all():
                break
            share = value / (value - far_value)
            middle = latest + (far - latest) * np.where((share >= 0) & (share < 1), share, 0.5)
            middle_value = level(self.at(middle))
            same_side = middle_value * value > 0
            far = np.where(same_side, far, latest)
            far_value = np.where(same_side, far_value / 2, value)
            latest = middle
            value = middle_value
        return latest
