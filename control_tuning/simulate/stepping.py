"""Chooses the time steps for a continuous loop, and runs it."""

import math

import numpy as np

from control_tuning.model.plant import Plant
from control_tuning.simulate import continuous
from control_tuning.simulate.lines import step_maps
from control_tuning.simulate.traces import Signals
from eqsolve.core.arrays import Floats

_LEVELS_BELOW = 60  # the table of step sizes starts this many halvings below the plant's time scale
_LEVELS = 130
_ROUNDING = 1e-6  # of a level, so that a step from the table finds its own
_LONGEST = 20  # step, in the closed loop's longest time constants
_SAFE_PHASE = 1.5  # radians at the crossover; over a longer step the method can be unstable
_MOST_GROWTH = 0.5  # time constants of an unstable mode in a step; beyond, its exponential loses accuracy


class Stepper:
    """Step sizes are powers of two apart, so the plant's map over each is computed only once."""

    def __init__(self, plant: Plant, omega: float, delay_steps: int, tolerance: float, rows: int) -> None:
        self._plant = plant
        self._tolerance = tolerance
        time_scale = plant.delay or 1 / omega
        self._steps = time_scale * 2.0 ** np.arange(-_LEVELS_BELOW, _LEVELS - _LEVELS_BELOW)
        self._smallest = float(self._steps[0])
        size = len(plant.den) + 1  # the states, and a line's two numbers
        self._maps = np.empty((_LEVELS, size, size))
        self._filled = range(0)  # the levels whose maps are computed
        self._work = np.empty((2, size))
        self._past = np.empty((rows + delay_steps + 2, 2))
        self._own_time = float(1 / plant.corners[0]) if plant.corners.size else 0.0
        self._holding = 0.0 if plant.integrators else 1 / abs(plant.low_gain)  # u for a unit output
        self._shortest = plant.delay / delay_steps
        self._longest = _MOST_GROWTH / plant.growth if plant.growth else math.inf

    def at_most(self, step: float) -> float:
        """The longest step of the table that is no longer than this."""
        return float(self._steps[self._level(step)])

    def run(
        self, row: Floats, signals: Signals, crossover: float, step: float, trace: Floats
    ) -> tuple[int, bool]:
        """Fill `trace`, starting with about this step. Returns the number of rows, and whether y rested."""
        slowest = self._slowest_time(row, crossover)
        longest = min(_LONGEST * slowest, self._longest)
        first = self._level(max(min(step, longest), self._shortest))
        safe = max(_SAFE_PHASE / crossover, float(self._steps[first]))
        stop = continuous.Stop(self._tolerance, slowest, safe)
        rows, rested = self._simulate(first, longest, row, signals, stop, trace)
        if rested or rows == len(trace):
            return rows, rested
        return self._simulate(first, min(safe, longest), row, signals, stop, trace)  # the long steps failed

    def _simulate(
        self, first: int, longest: float, row: Floats, signals: Signals, stop: continuous.Stop, trace: Floats
    ) -> tuple[int, bool]:
        end = max(self._level(longest), first) + 1
        if first < self._filled.start or end > self._filled.stop:
            self._fill(first, end)
        maps = self._maps[first:end]
        steps = self._steps[first:end]
        delay = self._plant.delay
        return continuous.simulate(maps, steps, delay, row, signals, stop, self._work, self._past, trace)

    def _slowest_time(self, row: Floats, crossover: float) -> float:
        """An upper estimate of the closed loop's longest time constant."""
        kp, ki, kd, tf, _, _ = row.tolist()
        derivative_time = abs(kd / kp) if kp else 0.0
        integral_tail = (abs(kp) + self._holding) / abs(ki) if ki else 0.0
        return max(1 / crossover, tf, derivative_time, self._own_time, integral_tail)

    def _level(self, step: float) -> int:
        level = math.log2(step / self._smallest) + _ROUNDING
        return int(min(max(level, 0), _LEVELS - 1))

    def _fill(self, first: int, end: int) -> None:
        filled = self._filled or range(first, first)
        for start, stop in ((first, filled.start), (filled.stop, end)):
            if start < stop:
                self._maps[start:stop] = step_maps(self._plant.realisation, self._steps[start:stop])
        self._filled = range(min(first, filled.start), max(end, filled.stop))
