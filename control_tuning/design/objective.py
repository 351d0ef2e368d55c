"""One number for each candidate: unstable is worst, then a broken limit, and only then the cost counts."""

import math
from collections.abc import Sequence

import numpy as np

from control_tuning.assess import weighted
from control_tuning.assess.costs import cost_of
from control_tuning.design.space import Space
from control_tuning.frequency.screening import COLUMNS, STABLE, Screen
from control_tuning.model.controller import TF, noise_gains
from control_tuning.model.limits import Limit
from control_tuning.simulate import traces
from control_tuning.simulate.simulator import SEARCH, UNSATURATED, Outcome, Simulator
from control_tuning.simulate.smaller_steps import overshoot_at
from eqsolve.core.arrays import Floats

# Costs are ranked by their asinh, which stays below 711.
BREAKS_TIME, BREAKS_FREQUENCY, UNSTABLE = 1e3, 2e3, 3e3
_BETWEEN_STEPS = 1.005  # leaves room for the sizes of step that are not simulated


def _time_figure(limit: Limit, setpoint: Outcome, smaller_overshoots: list[float]) -> float:
    """Settling time jumps when a ripple leaves the band, so it is blended with the ripple's excess."""
    if limit.name == "overshoot":
        return max(
            [
                float(setpoint.figures[traces.OVERSHOOT]),
                *(_BETWEEN_STEPS * each for each in smaller_overshoots),
            ]
        )
    time, error = (
        setpoint.trace[:, traces.TIME],
        np.abs(setpoint.trace[:, traces.OUTPUT] / setpoint.final - 1),
    )
    ripple = np.maximum.accumulate(error[::-1])[::-1] / (0.98 * traces.SETTLED)
    later = (time * np.maximum(ripple, 1))[time > limit.value].min(initial=math.inf)
    return float(min(later, limit.value * max(np.interp(limit.value, time, ripple), 1)))


def _penalty(tier: float, excess: float) -> float:
    return tier + math.log1p(excess if excess < 1e300 else 1e300)


class Objective:
    """With a `goal`, that limit's figure is minimised in place of the cost."""

    def __init__(self, space: Space) -> None:
        self.space, self.task = space, space.task
        self.limits: Sequence[Limit] = self.task.limits
        self.goal: Limit | None = None
        self.screen = Screen(self.task.process, space.integral, space.low, space.high)
        self.simulator = Simulator(self.task, SEARCH)
        # The smaller steps whose overshoot counts too, as shares of the task's step.
        self.shares = [UNSATURATED] if self.task.saturates else []
        self.evaluations = 0

    def _frequency_figure(self, limit: Limit, rows: Floats, figures: Floats) -> Floats:
        return (
            noise_gains(rows, self.task.process.h)
            if limit.name == "noise_gain"
            else figures[:, COLUMNS[limit.name]]
        )

    def screened(self, rows: Floats) -> tuple[Floats, Floats]:
        """The score so far, which is zero where the frequency limits hold, and the frequency figures."""
        figures, excess = self.screen(rows), np.zeros(len(rows))
        if self.space.derivative and not self.task.experiment:
            # A filter slower than the loop would turn the derivative into a second proportional gain.
            excess += np.maximum(
                rows[:, TF] * np.fmin(figures[:, COLUMNS["bandwidth"]], self.space.high) - 1, 0
            )
        for limit in self.limits:
            if not limit.kind.in_time:
                excess += np.maximum(limit.excess(self._frequency_figure(limit, rows, figures)), 0)
        scores = np.where(excess <= 0, 0.0, BREAKS_FREQUENCY + np.log1p(np.fmin(excess, 1e300)))
        return np.where(figures[:, STABLE] > 0, scores, UNSTABLE), figures

    def _in_time(self, row: Floats, crossover: float, cost: float | None, timed: list[Limit]) -> float:
        goal = self.goal if self.goal and self.goal.kind.in_time else None
        setpoint, excess = None, 0.0
        if timed or goal or (self.task.saturates and not self.task.experiment):
            limited = any(limit and limit.name == "overshoot" for limit in (*timed, goal))
            # These come first, since each run overwrites the trace of the last.
            smaller = [
                overshoot_at(self.simulator, row, crossover, share) for share in self.shares if limited
            ]
            setpoint = self.simulator.run(row, crossover, load=False)
            figures = setpoint.figures
            if not figures[traces.SETTLING] < math.inf and (timed or self.task.saturates):
                late = (
                    abs(setpoint.trace[-1, traces.OUTPUT] - setpoint.final)
                    if len(setpoint.trace)
                    else math.inf
                )
                return _penalty(BREAKS_TIME + 100, late)
            excess = sum(max(limit.excess(_time_figure(limit, setpoint, smaller)), 0) for limit in timed)
            cost = goal.excess(_time_figure(goal, setpoint, smaller)) if goal else cost
        if not excess <= 0:
            return _penalty(BREAKS_TIME, excess)
        if cost is None:
            cost = cost_of(self.simulator, row, crossover, setpoint)
            if self.space.weights and self.task.cost == "load-iae":  # which the weights do not affect
                cost *= self.simulator.run(row, crossover, load=False).figures[traces.IAE] ** 0.002
        return math.asinh(cost) if abs(cost) < math.inf else BREAKS_TIME - 1

    def weighted(self, coordinates: Floats) -> Floats:
        """J alone, with no test of stability."""
        task, rows = self.task, self.space.rows(coordinates)
        assert task.experiment
        self.evaluations += len(rows)
        return np.fmin(
            weighted.terms(task.process, task.experiment, task.unit_actuator, rows).sum(axis=0), np.inf
        )

    def __call__(self, coordinates: Floats) -> Floats:
        rows, costs = self.space.rows(coordinates), None
        scores, figures = self.screened(rows)
        if self.task.experiment and not self.goal:
            costs = self.weighted(coordinates)
        else:
            self.evaluations += len(rows)
        if self.goal and not self.goal.kind.in_time:
            costs = self.goal.excess(self._frequency_figure(self.goal, rows, figures))
        timed = [limit for limit in self.limits if limit.kind.in_time]
        crossovers = figures[:, COLUMNS["bandwidth"]].tolist()
        for i in (scores == 0).nonzero()[0].tolist():
            scores[i] = self._in_time(
                rows[i], crossovers[i], None if costs is None else float(costs[i]), timed
            )
        return scores
