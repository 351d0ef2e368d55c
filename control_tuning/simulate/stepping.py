"""Chooses the time steps for a continuous loop, and runs it."""

import math
from typing import NamedTuple

import numpy as np

from control_tuning.model.controller import KD, KI, KP, TF
from control_tuning.model.plant import Plant
from control_tuning.simulate import continuous
from control_tuning.simulate.lines import step_maps
from control_tuning.simulate.traces import Signals
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel

_LEVELS_BELOW = 60  # the table of step sizes starts this many halvings below the plant's time scale
_LEVELS = 130
_ROUNDING = 1e-6  # of a level, so that a step from the table finds its own
_LONGEST = 20  # step, in the closed loop's longest time constants
_SAFE_PHASE = 1.5  # radians at the crossover; over a longer step the method can be unstable
_MOST_GROWTH = 0.5  # time constants of an unstable mode in a step; beyond, its exponential loses accuracy


class _Scales(NamedTuple):
    """What the choice of steps needs to know of the plant and the accuracy."""

    delay: float
    own_time: float  # the plant's longest time constant
    holding: float  # u for a unit output
    shortest: float  # step
    longest: float
    tolerance: float


@kernel
def _level(steps: Floats, step: float) -> int:
    """The place in the table of the longest step that is no longer than this."""
    level = math.log2(step / steps[0]) + _ROUNDING
    return int(min(max(level, 0.0), _LEVELS - 1.0))


@helper
def _slowest_time(scales: _Scales, row: Floats, crossover: float) -> float:
    """An upper estimate of the closed loop's longest time constant."""
    derivative_time = abs(row[KD] / row[KP]) if row[KP] else 0.0
    integral_tail = (abs(row[KP]) + scales.holding) / abs(row[KI]) if row[KI] else 0.0
    return max(1 / crossover, row[TF], derivative_time, scales.own_time, integral_tail)


@kernel
def _respond(
    maps: Floats,
    steps: Floats,
    filled: tuple[int, int],
    scale_values: tuple[float, ...],
    signal_values: tuple[float, ...],
    row: Floats,
    crossover: float,
    step: float,
    work: Floats,
    past: Floats,
    trace: Floats,
) -> tuple[tuple[int, int], int, bool]:
    """Returns the range of levels that is needed, and then as `continuous.simulate`.

    Nothing is simulated unless that range lies within the `filled` one. Named tuples arrive as plain ones,
    which Numba takes in far sooner: a search makes thousands of these calls, each of a few microseconds.
    """
    scales = _Scales(*scale_values)
    signals = Signals(*signal_values)
    slowest = _slowest_time(scales, row, crossover)
    longest = min(_LONGEST * slowest, scales.longest)
    first = _level(steps, max(min(step, longest), scales.shortest))
    needed_end = max(_level(steps, longest), first) + 1
    filled_first, filled_end = filled
    if first < filled_first or needed_end > filled_end:
        return (first, needed_end), 0, False

    safe = max(_SAFE_PHASE / crossover, steps[first])
    safe_end = max(_level(steps, min(safe, longest)), first) + 1
    stop = continuous.Stop(scales.tolerance, slowest, safe)
    rows = 0
    rested = False
    for end in (needed_end, safe_end):  # the second try is for a run that the long steps spoilt
        rows, rested = continuous.simulate(
            maps[first:end], steps[first:end], scales.delay, row, signals, stop, work, past, trace
        )
        if rested or rows == len(trace):
            break
    return (first, needed_end), rows, rested


class Stepper:
    """Step sizes are powers of two apart, so the plant's map over each is computed only once."""

    def __init__(self, plant: Plant, omega: float, delay_steps: int, tolerance: float, rows: int) -> None:
        self._plant = plant
        time_scale = plant.delay or 1 / omega
        self._steps = time_scale * 2.0 ** np.arange(-_LEVELS_BELOW, _LEVELS - _LEVELS_BELOW)
        size = len(plant.den) + 1  # the states, and a line's two numbers
        self._maps = np.empty((_LEVELS, size, size))
        self._filled = range(0)  # the levels whose maps are computed
        self._work = np.empty((2, size))
        self._past = np.empty((rows + delay_steps + 2, 2))
        scales = _Scales(
            delay=plant.delay,
            own_time=1 / plant.corners[0] if plant.corners.size else 0.0,
            holding=0.0 if plant.integrators else 1 / abs(plant.low_gain),
            shortest=plant.delay / delay_steps,
            longest=_MOST_GROWTH / plant.growth if plant.growth else math.inf,
            tolerance=tolerance,
        )
        self._scales = tuple(map(float, scales))

    def at_most(self, step: float) -> float:
        """The longest step of the table that is no longer than this."""
        return float(self._steps[_level(self._steps, float(step))])

    def run(
        self, row: Floats, signals: Signals, crossover: float, step: float, trace: Floats
    ) -> tuple[int, bool]:
        """Fill `trace`, starting with about this step. Returns the number of rows, and whether y rested."""
        while True:
            filled = self._filled
            (first, end), rows, rested = _respond(
                self._maps,
                self._steps,
                (filled.start, filled.stop),
                self._scales,
                tuple(signals),
                row,
                crossover,
                float(step),
                self._work,
                self._past,
                trace,
            )
            if filled.start <= first and end <= filled.stop:
                return rows, rested
            self._fill(first, end)

    def _fill(self, first: int, end: int) -> None:
        filled = self._filled or range(first, first)
        for start, stop in ((first, filled.start), (filled.stop, end)):
            if start < stop:
                self._maps[start:stop] = step_maps(self._plant.realisation, self._steps[start:stop])
        self._filled = range(min(first, filled.start), max(end, filled.stop))
