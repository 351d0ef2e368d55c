"""The weighted cost J of Du, Duan, Liao and Li, over a short, saturating digital step response."""

from dataclasses import dataclass

import numpy as np

from control_tuning.model.process import Process
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import kernel

TERMS = ("error", "effort", "time", "overshoot")
_BAND = 0.05


@dataclass(frozen=True)
class Experiment:
    samples: int
    weights: tuple[float, ...]
    box: Floats  # a row (low, high) for each of kp, ki and kd
    all_moves: bool  # charge every change of y, as the paper prints it, and not only falls


@kernel
def _simulate(
    system: Floats,
    lag: int,
    h: float,
    samples: int,
    gains: Floats,
    rule: tuple[float, float, bool, bool],
    state: Floats,
    work: Floats,
    line: Floats,
    sums: Floats,
) -> None:
    """Candidates run along the last axis of every array, so that the inner loops are vectorised."""
    n, count = len(system) - 1, gains.shape[1]
    low, high, anti_windup, all_moves = rule
    y, last, integral, derivative, previous = work[0], work[1], work[2], work[3], work[4]
    for k in range(samples):
        x, ahead = state[k % 2], state[1 - k % 2]
        u, v = line[k % (lag + 1)], line[(k + 1) % (lag + 1)]
        for p in range(count):
            y[p] = system[n, n] * v[p]
        for j in range(n):
            for p in range(count):
                y[p] += system[n, j] * x[j, p]
        for p in range(count):
            change = gains[5, p] - y[p] - previous[p]
            derivative[p] = (gains[3, p] * derivative[p] + gains[2, p] * change) / (gains[3, p] + h)
            previous[p] = gains[5, p] - y[p]
        for p in range(count):
            direct = gains[0, p] * (gains[4, p] - y[p]) + derivative[p]
            wanted = integral[p] + gains[1, p] * h * (1 - y[p])
            if anti_windup:
                wanted = min(max(wanted, min(integral[p], low - direct)), max(integral[p], high - direct))
            integral[p] = wanted
            u[p] = min(max(direct + wanted, low), high)
        for p in range(count):
            error, fall = abs(1 - y[p]), last[p] - y[p]
            sums[0, p] += error
            sums[1, p] += u[p] * u[p]
            sums[2, p] = h * (k + 1) if error > _BAND else sums[2, p]
            sums[3, p] += abs(fall) if all_moves else max(fall, 0.0)
            last[p] = y[p]
        for i in range(n):
            for p in range(count):
                ahead[i, p] = system[i, n] * v[p]
            for j in range(n):
                for p in range(count):
                    ahead[i, p] += system[i, j] * x[j, p]


def terms(
    process: Process, experiment: Experiment, actuator: tuple[float, float, bool], rows: Floats
) -> Floats:
    """The four terms of J, with a column for each candidate."""
    system, count = process.packed, len(rows)
    sums, state = np.zeros((4, count)), np.zeros((2, len(system), count))
    work, line = np.zeros((5, count)), np.zeros((process.lag + 1, count))
    rule = (*actuator, experiment.all_moves)
    _simulate(
        system, process.lag, process.h, experiment.samples, rows.T.copy(), rule, state, work, line, sums
    )
    with np.errstate(invalid="ignore", over="ignore"):
        return sums * np.array(experiment.weights)[:, None]
