"""Where a search starts: controllers of many shapes, each with a crossover at many frequencies."""

import itertools
import math

import numpy as np

from control_tuning.assess.task import Task
from control_tuning.model.plant import ON_AXIS
from eqsolve.core.arrays import Floats

# Controller shapes at the crossover w, as w Ti and w Td.
_INTEGRAL_TIMES = (0.003, 0.03, 0.15, 0.5, 1, 2, 4, 10, 40, 400)
_DERIVATIVE_TIMES = (0.005, 0.1, 0.25, 0.5, 1, 2, 5)
_LIGHTLY_FILTERED = (15, 40)  # these need a filter that is faster still
_GAINS_WITHOUT_INTEGRAL = (1.0, 0.5, 0.2, 0.03)  # of the loop at w, since it may have no crossover at all
_PER_DECADE = 10
_MOST_CROSSOVERS = 70
_JUST_WITHIN = 0.99  # of the limit on bandwidth, where the best controller often lies
_QUIET_PEAK = 0.2  # of the loop's gain at a resonance


def _crossovers(task: Task, low: float, top: float) -> Floats:
    decades = math.log10(top / low)
    between = int(min(_PER_DECADE * decades + 0.5, _MOST_CROSSOVERS))
    omega = np.geomspace(low, top, 2 + between)
    bandwidth = task.limit("bandwidth")
    if bandwidth and bandwidth.value < top:
        return np.append(omega, _JUST_WITHIN * bandwidth.value)
    return omega


def _shapes(task: Task, controller: str) -> Floats:
    """A row (w Ti, w Td, the loop's gain at w) for each."""
    integral_times = _INTEGRAL_TIMES if "i" in controller else (math.inf,)
    loop_gains = (1.0,) if "i" in controller else _GAINS_WITHOUT_INTEGRAL
    derivative_times = [0.0]
    if "d" in controller:
        derivative_times = [*_DERIVATIVE_TIMES, *(td for td in _LIGHTLY_FILTERED if td < task.filter)]
    return np.array(list(itertools.product(integral_times, derivative_times, loop_gains)))


def _below_resonances(task: Task, slowest: Floats) -> Floats:
    """The slowest seeds with less gain still, if a sharp resonance is too high for every one of them."""
    process = task.nominal.process
    poles = process.plant.in_s(process.plant.poles)
    rings = (poles.imag > -poles.real) & (poles.real < -ON_AXIS * np.abs(poles))
    omega = poles.imag[rings]
    s = process.derivative(omega)
    kp, ki, kd = slowest.T[:, :, None]
    tf = kd / (kp * task.filter)
    control = kp + ki / s + kd * s / (tf * s + 1)
    peaks = np.abs(control * process.response(omega)).max(axis=1, initial=0)
    if peaks.min() > _QUIET_PEAK:
        return slowest * (_QUIET_PEAK / peaks[:, None])
    return np.zeros((0, 3))


def seed_gains(task: Task, controller: str, low: float, top: float) -> Floats:
    """A row with the sizes of kp, ki and kd for each seed. Their crossovers run from `low` to `top`."""
    omega = _crossovers(task, low, top)
    ti, td, loop_gain = _shapes(task, controller).T[:, :, None]
    shape = 1 - 1j / ti + 1j * td / (1 + 1j * td / task.filter)  # the controller over kp, at its crossover
    kp = loop_gain / np.abs(shape * task.nominal.process.response(omega))
    gains = np.stack([kp, kp * omega / ti, kp * td / omega], axis=-1)  # by shape, crossover and gain
    return np.vstack([gains.reshape(-1, 3), _below_resonances(task, slowest=gains[:, 0])])
