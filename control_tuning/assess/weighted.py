"""The weighted cost J of Du, Duan, Liao and Li, over a short, saturating digital step response.

Candidates run along the last axis of every array, so that the inner loops are vectorised.
"""

from dataclasses import dataclass

import numpy as np

from control_tuning.assess.costs import HorizonCost
from control_tuning.model.controller import KD, KI, KP, TF, B, C
from control_tuning.model.loop import Actuator, Loop
from control_tuning.records.figures import Response
from control_tuning.simulate import law
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import kernel

_ERROR, _EFFORT, _TIME, _OVERSHOOT = range(4)  # the terms of J
_BAND = 0.05  # the time term ends once the error stays within this
_Y, _LAST_Y, _INTEGRAL, _DERIVATIVE, _PREVIOUS = range(5)  # the rows of the work space
_WORK_ROWS = 5


@kernel
def _simulate(
    system: Floats,
    h: float,
    samples: int,
    columns: Floats,
    actuator: Actuator,
    all_moves: bool,
    states: Floats,
    controls: Floats,
    work: Floats,
    sums: Floats,
) -> None:
    """Add up the four terms, without their weights, for a column of gains for each candidate.

    `system` is [[A, B], [C, D]]. The two `states` take turns as the present and the next. `controls` is a
    ring of the values of u that are within the dead time. All but the gains start at zero. The steps are
    not functions of their own, since calling them would take as long as their work.
    """
    n = len(system) - 1
    candidates = range(columns.shape[1])
    y = work[_Y]
    last_y = work[_LAST_Y]
    integral = work[_INTEGRAL]
    derivative = work[_DERIVATIVE]
    previous = work[_PREVIOUS]
    for k in range(samples):
        x = states[k % 2]
        next_x = states[(k + 1) % 2]
        u = controls[k % len(controls)]
        delayed = controls[(k + 1) % len(controls)]  # the oldest; without dead time, u itself

        # The plant's output.
        for p in candidates:
            y[p] = system[n, n] * delayed[p]
        for j in range(n):
            for p in candidates:
                y[p] += system[n, j] * x[j, p]

        # The controller.
        for p in candidates:
            gains = law.Gains(
                columns[KP, p], columns[KI, p], columns[KD, p], columns[TF, p], columns[B, p], columns[C, p]
            )
            memory = law.Memory(integral[p], derivative[p], previous[p])
            u[p], memory = law.step(gains, actuator, h, memory, 1.0, y[p])
            integral[p], derivative[p], previous[p] = memory

        # The cost.
        for p in candidates:
            error = abs(1 - y[p])
            fall = last_y[p] - y[p]
            sums[_ERROR, p] += error
            sums[_EFFORT, p] += u[p] * u[p]
            sums[_TIME, p] = h * (k + 1) if error > _BAND else sums[_TIME, p]
            sums[_OVERSHOOT, p] += abs(fall) if all_moves else max(fall, 0.0)
            last_y[p] = y[p]

        # The plant's next state.
        for i in range(n):
            for p in candidates:
                next_x[i, p] = system[i, n] * delayed[p]
            for j in range(n):
                for p in candidates:
                    next_x[i, p] += system[i, j] * x[j, p]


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

    def of_response(self, response: Response, h: float) -> float:
        error = np.abs(1 - response.output)
        falls = -np.diff(response.output, prepend=0.0)
        outside = np.flatnonzero(error > _BAND).max(initial=-1)
        moves = np.abs(falls) if self.all_moves else np.maximum(falls, 0)
        return float(
            np.dot(self.weights, [error.sum(), (response.control**2).sum(), h * (outside + 1), moves.sum()])
        )

    def terms(self, loop: Loop, rows: Floats) -> Floats:
        process = loop.process
        count = len(rows)
        sums = np.zeros((len(self.weights), count))
        _simulate(
            system=process.packed,
            h=process.h,
            samples=self.samples,
            columns=rows.T.copy(),
            actuator=loop.unit_actuator,
            all_moves=self.all_moves,
            states=np.zeros((2, len(process.packed), count)),
            controls=np.zeros((process.lag + 1, count)),
            work=np.zeros((_WORK_ROWS, count)),
            sums=sums,
        )
        with np.errstate(invalid="ignore", over="ignore"):
            return sums * np.array(self.weights)[:, None]
