"""The coordinates in which controllers are searched for. The nominal loop sets their scales."""

import math
from abc import ABC, abstractmethod

import numpy as np

from control_tuning.assess.task import Task
from control_tuning.design.seeds import seed_gains
from control_tuning.model.controller import KD, KI, KP, B, C
from control_tuning.model.plant import ON_AXIS, Plant
from control_tuning.model.scales import working_frequency
from eqsolve.core.arrays import Floats

_MARGIN = 30  # the crossovers that are sought reach this factor beyond the loop's own frequencies
_BEYOND_POLES = 100  # and this factor beyond the fastest, where no dead time holds them back
_BELOW_DECAY = 3  # a loop that stays below a resonance's peak needs a crossover below its decay rate
_SETTLING_PHASE = 300  # the highest crossover times a stated settling or rise time
_DECADES = 10.0 ** np.arange(7)
_SEEDS_BELOW = 10  # the seeds' crossovers stay this factor below the highest that is sought,
_TOP_ANGLE = 3  # and below this omega h, just short of pi
# The unit of gain is taken at this share of the working frequency. Any share would do that is not round:
# the plant may have an undamped pole or zero at a round multiple.
_OFF_RESONANCE = 0.917
_BEYOND_SEEDS = 1  # the bounds, in logarithms of the gains
_SEED_WEIGHT = 0.6  # the setpoint weights start a little above the middle
_WEIGHT_RANGE = (0.0, 1.0)
_NEGLIGIBLE = 1e-6  # of a gain's range


def _crossovers_sought(plant: Plant) -> tuple[float, float]:
    omega = working_frequency(plant)
    decays = [-pole.real for pole in plant.in_s(plant.poles) if pole.real < -ON_AXIS * abs(pole)]
    slowest = plant.corners.min(initial=omega)
    fastest = plant.corners.max(initial=omega)
    low = min(slowest / _MARGIN, min(decays, default=math.inf) / _BELOW_DECAY)
    return low, _MARGIN / plant.delay if plant.delay else _BEYOND_POLES * fastest


def _crossover_needed(task: Task) -> float:
    """A generous bound on what the limits in time may call for."""
    times = [limit.value for limit in task.limits if limit.name in ("settling", "rise_time")]
    needed = _SETTLING_PHASE / min(times, default=math.inf)
    if peak := task.limit("load_peak"):  # that peak is about the plant's gain at the crossover
        omega = working_frequency(task.nominal.plant) * _OFF_RESONANCE * _DECADES
        too_high = np.abs(task.nominal.process.response(omega)) > peak.value
        needed = max(needed, _BEYOND_POLES * omega[too_high].max(initial=0))
    return needed


class Space(ABC):
    """Coordinates are those of the free gains, then of any free setpoint weights."""

    bounds: Floats  # a row (low, high) for each coordinate
    guards_filter = False  # whether the derivative's filter must stay faster than the loop

    def __init__(self, task: Task, controller: str) -> None:
        self._task = task
        self.integral = "i" in controller
        self.derivative = "d" in controller
        # The columns of a row of gains that are searched.
        self.gains = [column for column, letter in ((KP, "p"), (KI, "i"), (KD, "d")) if letter in controller]
        self.weights: list[int] = []
        if task.setpoint_weights is None:
            self.weights = [B, C] if self.derivative and task.derivative_weight is None else [B]
        sought = [_crossovers_sought(loop.plant) for loop in task.loops]
        self.low = min(low for low, _ in sought)
        self.high = max(high for _, high in sought)

    @abstractmethod
    def _decode(self, coordinates: Floats) -> Floats:
        """The free gains at these coordinates."""

    def rows(self, points: Floats) -> Floats:
        """A row (kp, ki, kd, tf, b, c) for each point."""
        split = len(self.gains)
        rows = np.zeros((len(points), C + 1))
        rows[:, self.gains] = self._decode(points[:, :split])
        rows[:, B:] = self._task.setpoint_weights or 1.0
        if self.weights:
            rows[:, self.weights] = points[:, split:]
        if self._task.derivative_weight is not None:
            rows[:, C] = self._task.derivative_weight
        device = self._task.device
        if self.derivative:
            rows = device.filtered(rows, self._task.filter)
        return device.in_parallel(rows)

    def _with_weights(self, gain_bounds: Floats) -> Floats:
        return np.array([*gain_bounds, *(_WEIGHT_RANGE for _ in self.weights)])


class BoxSpace(Space):
    """The gains themselves, within a given box."""

    def __init__(self, task: Task, controller: str, box: Floats) -> None:
        super().__init__(task, controller)
        ranges = box[self.gains]
        self.bounds = self._with_weights(ranges)
        holds_zero = ranges.prod(axis=1) <= 0
        self._negligible = np.where(holds_zero, _NEGLIGIBLE * np.abs(ranges).max(axis=1), 0.0)

    def _decode(self, coordinates: Floats) -> Floats:
        # An integral gain of 1e-20 would be a pole on the border of stability; it means zero.
        return np.where(np.abs(coordinates) < self._negligible, 0.0, coordinates)


class LogSpace(Space):
    """Logarithms of kp, ki and kd in the plant's own units, so that no scale of gain or time matters."""

    def __init__(self, task: Task, controller: str) -> None:
        super().__init__(task, controller)
        self.guards_filter = self.derivative and task.device.fixed_filter is None
        process = task.nominal.process
        bandwidth = task.limit("bandwidth")
        if bandwidth:
            self.low = min(self.low, bandwidth.value / _MARGIN)
            self.high = max(self.high, _MARGIN * bandwidth.value)
        if not process.plant.delay:
            self.high = max(self.high, _crossover_needed(task))
        top = self.high / _SEEDS_BELOW
        if process.h:
            top = min(top, _TOP_ANGLE / process.h)

        omega = working_frequency(process.plant)
        (response,) = process.response(np.array([_OFF_RESONANCE * min(omega, top)]))
        kp = process.plant.direction / abs(response)
        self._units = np.array([kp, kp * omega, kp / omega])[self.gains]

        with np.errstate(all="ignore"):
            gains = seed_gains(task, controller, self.low, top)
            seeds = np.log(gains[:, self.gains] / np.abs(self._units))
        seeds = seeds[np.isfinite(seeds).all(axis=1)]
        self.seeds = np.column_stack([seeds, np.full((len(seeds), len(self.weights)), _SEED_WEIGHT)])
        ranges = np.column_stack([seeds.min(axis=0) - _BEYOND_SEEDS, seeds.max(axis=0) + _BEYOND_SEEDS])
        self.bounds = self._with_weights(ranges)

    def _decode(self, coordinates: Floats) -> Floats:
        return np.exp(coordinates) * self._units

    def lowered(self, point: Floats, share: float) -> Floats:
        """The gains fall by about this share, and ki by twice that, so the integral time grows too."""
        drops = [2 * share if column == KI else share for column in self.gains]
        return point - np.pad(drops, (0, len(self.weights)))

    def is_at_top(self, point: Floats) -> bool:
        """Whether any gain is as high as this space allows."""
        _, highest = self.bounds.T
        return bool((point >= highest)[: len(self.gains)].any())


def space_for(task: Task, controller: str) -> Space:
    return LogSpace(task, controller) if task.box is None else BoxSpace(task, controller, task.box)
