"""Everything that is reported about one controller on one plant, at full accuracy."""

import math
from dataclasses import dataclass, field

import numpy as np

from control_tuning.assess import weighted
from control_tuning.assess.costs import cost_of
from control_tuning.assess.task import Task
from control_tuning.exchange import precision
from control_tuning.frequency.margins import margins
from control_tuning.frequency.nyquist import Nyquist
from control_tuning.frequency.stability import is_stable
from control_tuning.model.controller import PID, as_row, noise_gains
from control_tuning.model.limits import Limit
from control_tuning.simulate import traces
from control_tuning.simulate.simulator import LONG, REPORT, Simulator
from control_tuning.simulate.smaller_steps import WorstStep, worst_step
from control_tuning.simulate.traces import Response

FIGURES = (
    *("cost", "ms", "mt", "phase_margin", "gain_margin", "gain_margin_low", "delay_margin", "crossover"),
    *(
        "phase_crossover",
        "bandwidth",
        "roll_off",
        "noise_gain",
        "overshoot",
        "rise_time",
        "settling_time",
        "iae",
        "load_iae",
    ),
    *("steady_state_error", "peak_control"),
)


@dataclass
class Assessment:
    """A figure that does not apply is NaN."""

    gains: PID | None = None
    stable: bool = False
    figures: dict[str, float] = field(default_factory=lambda: dict.fromkeys(FIGURES, math.nan))
    terms: dict[str, float] | None = None
    setpoint: Response | None = None
    load: Response | None = None
    settles: bool = False
    worst_step: WorstStep | None = None  # if the actuator has limits, and the overshoot has one
    notes: list[str] = field(default_factory=list)

    def figure(self, limit: Limit) -> float:
        if limit.name == "gain_margin":  # in whichever direction is nearer
            return min(self.figures["gain_margin"], 1 / (self.figures["gain_margin_low"] or 1e-300))
        if limit.name == "overshoot" and self.worst_step:
            return self.worst_step.overshoot
        return self.figures[limit.kind.figure]

    def meets(self, limit: Limit) -> bool:
        return self.stable and limit.excess(self.figure(limit)) <= 1e-7


def _add_responses(task: Task, found: Assessment) -> None:
    assert found.gains
    row, figures = as_row(found.gains)[0], found.figures
    for accuracy in (REPORT, LONG):
        simulator = Simulator(task, accuracy)
        load = simulator.run(row, figures["bandwidth"], load=True)
        found.load = load.response()
        setpoint = simulator.run(row, figures["bandwidth"], load=False)
        found.setpoint = setpoint.response(task.step)
        if load.rested and (setpoint.rested or not task.reachable):
            break
    found.settles = setpoint.rested or not (task.saturates and load.rested)
    if load.rested:
        figures["load_iae"] = math.inf if load.final else float(load.figures[traces.IAE])
    if setpoint.rested:
        iae, _, _, overshoot, rise, settling, peak = setpoint.figures.tolist()
        impulse = found.gains.kd * found.gains.c and not (found.gains.tf or task.process.h or task.saturates)
        figures.update(overshoot=overshoot, rise_time=rise, settling_time=settling)
        figures.update(iae=iae if setpoint.final == 1 else math.inf, steady_state_error=1 - setpoint.final)
        figures["peak_control"] = math.inf if impulse else peak * abs(task.step)
    if not task.reachable:
        found.settles = False
        found.notes.append(
            f"Holding the setpoint after a step of {task.step:g} needs u = {task.steady_control:.4g}, "
            "which is beyond the actuator's limits. Widen the limits, or take a smaller step."
        )
    elif not found.settles:
        found.notes.append(
            "The loop is stable for small signals, but with the actuator's limits it does not come to rest "
            "at the setpoint after this step. Widen the limits, or take a smaller step."
        )
    elif not (load.rested and setpoint.rested):
        found.notes.append(
            "The response dies out too slowly to be simulated to its end, so some figures are missing."
        )
    elif not task.experiment:
        figures["cost"] = cost_of(simulator, row, figures["bandwidth"], setpoint)
    limited = any(limit.name == "overshoot" for limit in task.limits)
    if limited and task.saturates and figures["overshoot"] >= 0:
        found.worst_step = worst_step(simulator, row, figures["bandwidth"])


def assess(task: Task, gains: PID) -> Assessment:
    with np.errstate(all="ignore"):
        nyquist = Nyquist(task.process, gains)
        found = Assessment(gains, is_stable(nyquist))
        found.figures.update(margins(nyquist, found.stable)._asdict())
        found.figures["noise_gain"] = float(noise_gains(as_row(gains), task.process.h)[0])
        found.notes += precision.caution(nyquist, found.stable)
        if found.stable:
            _add_responses(task, found)
        if task.experiment:
            values = weighted.terms(task.process, task.experiment, task.unit_actuator, as_row(gains))[:, 0]
            found.terms = dict(zip(weighted.TERMS, values.tolist(), strict=True))
            found.figures["cost"] = float(values.sum())
    return found
