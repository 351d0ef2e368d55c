"""The weighted cost J of Du, Duan, Liao and Li, over a short, saturating digital step response.

Candidates run along the last axis of every array, so that the inner loops are vectorised.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from control_tuning.assess.costs import HorizonCost
from control_tuning.model.controller import KD, KI, KP, TF, B, C
from control_tuning.model.loop import Actuator, Loop
from control_tuning.simulate import law
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel

_ERROR, _EFFORT, _TIME, _OVERSHOOT = range(4)  # the terms of J
_BAND = 0.05  # the time term ends once the error stays within this


class _Work(NamedTuple):
    """The kernel's work space, all zero at the start."""

    states: Floats  # two sets, which take turns as the present and the next
    controls: Floats  # a ring of the values of u that are within the dead time
    y: Floats
    last_y: Floats
    integral: Floats
    derivative: Floats
    previous: Floats


@helper
def _apply_row(row: Floats, x: Floats, v: Floats, out: Floats) -> None:
    """One row of [[A, B], [C, D]] times each candidate's state and input."""
    n = len(row) - 1
    for p in range(len(out)):
        out[p] = row[n] * v[p]
    for j in range(n):
        for p in range(len(out)):
            out[p] += row[j] * x[j, p]


@helper
def _control(columns: Floats, actuator: Actuator, h: float, work: _Work, u: Floats) -> None:
    for p in range(len(u)):
        gains = law.Gains(
            columns[KP, p], columns[KI, p], columns[KD, p], columns[TF, p], columns[B, p], columns[C, p]
        )
        memory = law.Memory(work.integral[p], work.derivative[p], work.previous[p])
        u[p], memory = law.step(gains, actuator, h, memory, 1.0, work.y[p])
        work.integral[p] = memory.integral
        work.derivative[p] = memory.derivative
        work.previous[p] = memory.previous


@helper
def _charge(work: _Work, u: Floats, time: float, all_moves: bool, sums: Floats) -> None:
    for p in range(len(u)):
        error = abs(1 - work.y[p])
        fall = work.last_y[p] - work.y[p]
        sums[_ERROR, p] += error
        sums[_EFFORT, p] += u[p] * u[p]
        sums[_TIME, p] = time if error > _BAND else sums[_TIME, p]
        sums[_OVERSHOOT, p] += abs(fall) if all_moves else max(fall, 0.0)
        work.last_y[p] = work.y[p]


@kernel
def _simulate(
    system: Floats,
    h: float,
    samples: int,
    columns: Floats,
    actuator: Actuator,
    all_moves: bool,
    work: _Work,
    sums: Floats,
) -> None:
    """Add up the four terms, without their weights, for a column of gains for each candidate."""
    n = len(system) - 1
    ring = len(work.controls)
    for k in range(samples):
        x = work.states[k % 2]
        next_x = work.states[(k + 1) % 2]
        u = work.controls[k % ring]
        delayed = work.controls[(k + 1) % ring]  # the oldest; without dead time, u itself
        _apply_row(system[n], x, delayed, work.y)
        _control(columns, actuator, h, work, u)
        _charge(work, u, h * (k + 1), all_moves, sums)
        for i in range(n):
            _apply_row(system[i], x, delayed, next_x[i])


@dataclass(frozen=True)
class WeightedCost(HorizonCost):
    samples: int
    weights: tuple[float, ...]  # w1 to w4
    all_moves: bool  # charge every change of y, as the paper prints it, and not only falls

    name = "J"

    @property
    def title(self) -> str:
        return f"Weighted cost over {self.samples} samples"

    @property
    def labels(self) -> dict[str, str]:
        return {
            "error": "w1 sum |e|",
            "effort": "w2 sum u^2",
            "time": "w3 tu",
            "overshoot": "w4 sum |change of y|" if self.all_moves else "w4 sum of falls of y",
        }

    def terms(self, loop: Loop, rows: Floats) -> Floats:
        process = loop.process
        count = len(rows)
        work = _Work(
            states=np.zeros((2, len(process.packed), count)),
            controls=np.zeros((process.lag + 1, count)),
            y=np.zeros(count),
            last_y=np.zeros(count),
            integral=np.zeros(count),
            derivative=np.zeros(count),
            previous=np.zeros(count),
        )
        columns = rows.T.copy()
        sums = np.zeros((len(self.weights), count))
        _simulate(
            process.packed, process.h, self.samples, columns, loop.unit_actuator, self.all_moves, work, sums
        )
        with np.errstate(invalid="ignore", over="ignore"):
            return sums * np.array(self.weights)[:, None]
