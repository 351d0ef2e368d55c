"""Chooses the time steps for a continuous loop, and runs it."""

import math

import numpy as np

from control_tuning.model.plant import Plant
from control_tuning.simulate import continuous
from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.jit import kernel

_LEVELS_BELOW = 60  # the table of step sizes starts this many halvings below the plant's time scale
_LEVELS = 130


@kernel
def _level(steps: Floats, step: float) -> int:
    return int(min(max(math.log2(step / steps[0]) + 1e-6, 0.0), _LEVELS - 1.0))


@kernel
def _respond(
    maps: Floats,
    steps: Floats,
    levels: Ints,
    facts: Floats,
    gains: Floats,
    signal: tuple[float, float, float],
    crossover: float,
    step: float,
    work: Floats,
    line: Floats,
    trace: Floats,
) -> int:
    """As `continuous.simulate`. levels[:2] is the filled part of `maps`; levels[2:] asks for more."""
    delay, own_time, holding, longest, shortest, tolerance = facts
    kp, ki, kd, tf = gains[0], gains[1], gains[2], gains[3]
    # An upper estimate of the closed loop's longest time constant.
    tail = (abs(kp) + holding) / abs(ki) if ki else 0.0
    slowest = max(max(max(1 / crossover, tf), max(abs(kd / kp) if kp else 0.0, own_time)), tail)
    longest = min(20 * slowest, longest)
    first = _level(steps, max(min(step, longest), shortest))
    safe, count = max(1.5 / crossover, steps[first]), 0
    for limit in (longest, min(safe, longest)):
        last = max(_level(steps, limit), first) + 1
        if first < levels[0] or last > levels[1]:
            levels[2], levels[3] = first, last
            return 0
        stop = (tolerance, slowest, safe)
        count = continuous.simulate(maps, steps[:last], first, delay, gains, signal, stop, work, line, trace)
        if count > 0 or count == -len(trace):
            break
    return count


class Stepper:
    """Step sizes are powers of two apart, so the plant's map over each is computed only once."""

    def __init__(self, plant: Plant, omega: float, delay_steps: int, tolerance: float, rows: int) -> None:
        self.plant, size = plant, len(plant.den) + 1
        self.steps = (plant.delay or 1 / omega) * 2.0 ** np.arange(-_LEVELS_BELOW, _LEVELS - _LEVELS_BELOW)
        self.maps, self.levels = np.empty((_LEVELS, size, size)), np.zeros(4, np.int64)
        self.work, self.line = np.empty((2, size)), np.empty((rows + delay_steps + 2, 2))
        own_time = 1 / plant.corners[0] if plant.corners.size else 0.0
        holding = 0.0 if plant.integrators else 1 / abs(plant.low_gain)  # u for a unit output
        # Exponentials of a growing mode lose accuracy over steps much longer than its time constant.
        longest = 0.5 / plant.growth if plant.growth else math.inf
        self.facts = np.array([plant.delay, own_time, holding, longest, plant.delay / delay_steps, tolerance])

    def at_most(self, step: float) -> float:
        return float(self.steps[_level(self.steps, float(step))])

    def _fill(self) -> None:
        low, high, first, last = self.levels.tolist()
        low, high = (low, high) if high else (first, first)
        for start, end in ((first, low), (high, last)):
            if start < end:
                self.maps[start:end] = continuous.step_maps(self.plant.realisation, self.steps[start:end])
        self.levels[:] = min(first, low), max(last, high), 0, 0

    def run(
        self, row: Floats, signal: tuple[float, float, float], crossover: float, step: float, trace: Floats
    ) -> int:
        table = (self.maps, self.steps, self.levels, self.facts)
        while True:
            count = _respond(*table, row, signal, crossover, step, self.work, self.line, trace)
            if count or not self.levels[3]:
                return count
            self._fill()
