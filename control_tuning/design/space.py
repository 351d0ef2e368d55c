"""The coordinates in which controllers are searched for."""

import itertools
import math

import numpy as np

from control_tuning.assess.task import Task
from control_tuning.model.controller import KD, KI, KP, TF, B, C
from control_tuning.model.scales import working_frequency
from eqsolve.core.arrays import Floats

# Controller shapes at the crossover w, as w Ti and w Td.
_INTEGRAL_TIMES = (0.003, 0.03, 0.15, 0.5, 1, 2, 4, 10, 40, 400)
_DERIVATIVE_TIMES = (0.005, 0.1, 0.25, 0.5, 1, 2, 5)
_LIGHTLY_FILTERED = (15, 40)  # these need a filter that is faster still
_QUIET_PEAK = 0.2  # of the loop's gain at a resonance


class Space:
    """Coordinates are those of the free gains, then of any free setpoint weights."""

    bounds: Floats

    def __init__(self, task: Task, controller: str) -> None:
        self.task = task
        self.integral, self.derivative = "i" in controller, "d" in controller
        self.gains = [KP] + [KI] * self.integral + [KD] * self.derivative
        self.weights = [B] + [C] * self.derivative if task.setpoint_weights is None else []
        plant, self.omega = task.process.plant, working_frequency(task.process.plant)
        # A loop that stays below a resonance's peak needs a crossover below its decay rate.
        decays = [-pole.real for pole in plant.in_s(plant.poles) if pole.real < -1e-6 * abs(pole)]
        self.low = min([self.omega / 30, *plant.corners[:1] / 30, *(decay / 3 for decay in decays)])
        self.high = 30 / plant.delay if plant.delay else 100 * max([self.omega, *plant.corners[-1:]])

    def _decode(self, coordinates: Floats) -> Floats:
        raise NotImplementedError

    def rows(self, coordinates: Floats) -> Floats:
        rows, split = np.zeros((len(coordinates), 6)), len(self.gains)
        rows[:, self.gains] = self._decode(coordinates[:, :split])
        rows[:, B:] = self.task.setpoint_weights or 1.0
        if self.weights:
            rows[:, self.weights] = coordinates[:, split:]
        if self.derivative and self.task.filter < math.inf:
            np.divide(
                np.abs(rows[:, KD]),
                np.abs(rows[:, KP]) * self.task.filter,
                rows[:, TF],
                where=rows[:, KP] != 0,
            )
        return rows


class BoxSpace(Space):
    """The gains themselves, within the experiment's box."""

    def __init__(self, task: Task, controller: str) -> None:
        super().__init__(task, controller)
        assert task.experiment
        self.bounds = np.array([*task.experiment.box[self.gains], *[(0.0, 1.0)] * len(self.weights)])
        ends = self.bounds[: len(self.gains)]
        self.negligible = 1e-6 * np.abs(ends).max(axis=1) * (ends.prod(axis=1) <= 0)

    def _decode(self, coordinates: Floats) -> Floats:
        # An integral gain of 1e-20 would be a pole on the border of stability; it means zero.
        return np.where(np.abs(coordinates) < self.negligible, 0.0, coordinates)


class LogSpace(Space):
    """Logarithms of kp, ki and kd in the plant's own units, so that no scale of gain or time matters."""

    def __init__(self, task: Task, controller: str) -> None:
        super().__init__(task, controller)
        process = task.process
        cap = min((limit.value for limit in task.limits if limit.name == "bandwidth"), default=math.inf)
        self.low, self.high = min(self.low, cap / 30), max(self.high, 30 * cap if cap < math.inf else 0)
        for limit in (limit for limit in task.limits if limit.name == "settling" and not process.plant.delay):
            self.high = max(self.high, 300 / limit.value)
        self.top = min(self.high / 10, 3 / process.h if process.h else math.inf)
        kp = process.plant.direction / abs(process.response(np.array([0.917 * min(self.omega, self.top)]))[0])
        self.units = np.array([kp, kp * self.omega, kp / self.omega])[self.gains]
        self.seeds = self._seeds(cap)
        split = len(self.gains)
        self.bounds = np.array([self.seeds.min(axis=0) - 1, self.seeds.max(axis=0) + 1]).T
        self.bounds[split:] = 0.0, 1.0

    def _decode(self, coordinates: Floats) -> Floats:
        return np.exp(coordinates) * self.units

    def _below_resonances(self, slowest: Floats) -> Floats:
        """The slowest seeds with less gain still, if a sharp resonance is too high for every one of them."""
        process = self.task.process
        poles = process.plant.in_s(process.plant.poles)
        ringing = poles[(poles.imag > -poles.real) & (poles.real < -1e-6 * np.abs(poles))]
        s = process.derivative(ringing.imag)
        kp, ki, kd = slowest.T[:, :, None]
        control = kp + ki / s + kd * s / (kd / (kp * self.task.filter) * s + 1)
        peaks = np.abs(control * process.response(ringing.imag)).max(axis=1, initial=0)
        if not peaks.min() > _QUIET_PEAK:
            return slowest[:0]
        return slowest * (_QUIET_PEAK / peaks[:, None])

    def _seeds(self, cap: float) -> Floats:
        """Controllers of many shapes, each with the gain that puts a crossover at one of many frequencies."""
        process = self.task.process
        decades = math.log10(self.top / self.low)
        omega = np.geomspace(self.low, self.top, 2 + int(min(10 * decades + 0.5, 70)))
        omega = np.append(omega, [0.99 * cap] if cap < self.top else [])
        derivative_times = [*_DERIVATIVE_TIMES, *(td for td in _LIGHTLY_FILTERED if td < self.task.filter)]
        shapes = itertools.product(
            _INTEGRAL_TIMES if self.integral else [math.inf],
            derivative_times if self.derivative else [0.0],
            [1.0]
            if self.integral
            else [1.0, 0.5, 0.2, 0.03],  # without an integrator there may be no crossover
        )
        ti, td, share = np.array(list(shapes)).T[:, :, None]
        shape = 1 - 1j / ti + 1j * td / (1 + 1j * td / self.task.filter)
        with np.errstate(all="ignore"):
            kp = share / np.abs(shape * process.response(omega))
            gains = np.stack([kp, kp * omega / ti, kp * td / omega], axis=-1).reshape(-1, 3)
            gains = np.vstack([gains, self._below_resonances(gains[:: len(omega)])])
            seeds = np.log(gains[:, self.gains] / np.abs(self.units))
        seeds = seeds[np.isfinite(seeds).all(axis=1)]
        return np.column_stack([seeds, np.full((len(seeds), len(self.weights)), 0.6)])
