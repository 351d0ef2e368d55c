"""The cost of one controller, from its simulated responses."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from control_tuning.model.controller import KI, PID
from control_tuning.simulate import traces
from control_tuning.simulate.simulator import Outcome, Simulator
from control_tuning.simulate.traces import Response
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

# A loop with a steady error has infinite integrals, so that error is charged for this many time scales.
_OFFSET_TIME = 20


@dataclass(frozen=True)
class Responses:
    """What a cost function of your own receives. Each response has the arrays time, output and control."""

    gains: PID
    setpoint: Response
    load: Response


def _integral(outcome: Outcome, target: float, which: int, omega: float) -> float:
    offset, time = abs(outcome.final - target), _OFFSET_TIME / omega
    if not outcome.rested:  # cut short: what is left is taken to last as long again
        late = outcome.trace[-len(outcome.trace) // 8 :]
        left = float(abs(late[:, traces.OUTPUT] - outcome.final).mean()) if len(late) else math.inf
        offset, time = offset + left, max(time, float(late[-1, traces.TIME])) if len(late) else time
    charge = offset * time * (offset if which == traces.ISE else time / 2 if which == traces.ITAE else 1)
    return float(outcome.figures[which]) + charge


def _load_iae(simulator: Simulator, row: Floats, crossover: float) -> float:
    """The error's own integral is exactly 1/ki, which catches a tail too slow to be simulated."""
    simulated = _integral(simulator.run(row, crossover, load=True), 0, traces.IAE, simulator.omega)
    return max(simulated, 1 / abs(float(row[KI]))) if row[KI] else simulated


def _own(function: Callable[..., float], responses: Responses) -> float:
    value = function(responses)
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"The cost function must return one number, not {type(value).__name__}.") from None


def cost_of(simulator: Simulator, row: Floats, crossover: float, setpoint: Outcome | None) -> float:
    """`setpoint` is the simulator's latest run, if the caller has made it already."""
    task, omega = simulator.task, simulator.omega
    if task.cost == "load-iae":
        return _load_iae(simulator, row, crossover)
    setpoint = setpoint or simulator.run(row, crossover, load=False)
    if callable(task.cost):
        response = setpoint.response()
        return _own(
            task.cost, Responses(PID(*row), response, simulator.run(row, crossover, load=True).response())
        )
    which = {"ise": traces.ISE, "itae": traces.ITAE}.get(task.cost, traces.IAE)
    cost = _integral(setpoint, 1, which, omega)
    if task.cost == "balanced":  # the geometric mean needs no weights, whatever the units
        return math.sqrt(cost * _load_iae(simulator, row, crossover))
    return cost
