"""One packed score for each candidate: the worst over the task's loops."""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from control_tuning.assess.costs import Cost, HorizonCost, ResponseCost, Trial
from control_tuning.design import score
from control_tuning.design.space import Space
from control_tuning.frequency.screening import COARSE, FINE, Screen, Screened
from control_tuning.model.controller import TF
from control_tuning.model.limits import Limit
from control_tuning.model.loop import Loop
from control_tuning.simulate import traces
from control_tuning.simulate.simulator import CLOSE_SEARCH, SEARCH, UNSATURATED, Accuracy, Outcome, Simulator
from eqsolve.core.arrays import Floats

_BETWEEN_STEPS = 1.005  # leaves room for the sizes of step that are not simulated
_SETTLED = 0.98 * traces.SETTLED  # the search's band is narrower, to cover its coarser simulation
# A cost that is blind to the setpoint leaves its weights open. This power of the setpoint IAE settles
# them, and is too small to move the gains: doubling that IAE costs 0.14%.
_TIE_BREAK = 0.002


class Aim:
    """Limits to keep. With a `goal`, that limit's excess is minimised in place of the cost."""

    def __init__(self, limits: Iterable[Limit], goal: Limit | None = None) -> None:
        self.limits = tuple(limits)
        self.goal = goal
        self.in_time = [limit for limit in self.limits if limit.kind.in_time]
        self.in_frequency = [limit for limit in self.limits if not limit.kind.in_time]
        self.goal_in_time = goal if goal and goal.kind.in_time else None
        self.with_goal = (*self.limits, goal) if goal else self.limits
        self.minds_overshoot = any(limit.name == "overshoot" for limit in self.with_goal)
        self.minds_load = any(limit.name == "load_peak" for limit in self.with_goal)


class _Runs(NamedTuple):
    stated: Outcome  # after the setpoint step
    smaller_overshoots: list[float]  # after the smaller steps that are tried
    load_peak: float
    trial: Trial

    def figure(self, limit: Limit) -> float:
        match limit.name:
            case "overshoot":
                smaller = [_BETWEEN_STEPS * overshoot for overshoot in self.smaller_overshoots]
                return max([self.stated.figures.overshoot, *smaller])
            case "rise_time":
                return self.stated.figures.rise_time
            case "load_peak":
                return self.load_peak
            case "max_control":
                return self.trial.simulator.peak_control(self.trial.row, self.stated)
        return _smooth_settling_time(self.stated, limit.value)


def _smooth_settling_time(setpoint: Outcome, allowed: float) -> float:
    """Settling time jumps when a ripple leaves the band, so it is blended with the ripple's excess."""
    time = setpoint.trace[:, traces.TIME]
    error = np.abs(setpoint.trace[:, traces.OUTPUT] / setpoint.final - 1)
    ripple = np.maximum.accumulate(error[::-1])[::-1] / _SETTLED  # the largest error to come, in bands
    on_time = allowed * max(np.interp(allowed, time, ripple), 1)
    later = (time * np.maximum(ripple, 1))[time > allowed].min(initial=math.inf)
    return float(min(later, on_time))


def _last_error(setpoint: Outcome) -> float:
    if not len(setpoint.trace):
        return math.inf
    return abs(setpoint.trace[-1, traces.OUTPUT] - setpoint.final)


class _Screening(NamedTuple):
    figures: Screened
    scores: Floats


class LoopObjective:
    """Scores rows of gains on one loop: all in frequency, and then in time those that pass."""

    def __init__(self, loop: Loop, cost: Cost, space: Space) -> None:
        self._loop = loop
        self._cost = cost
        self._space = space
        self.use_screen(COARSE)
        self.use_simulation(SEARCH)
        self._whole_response = cost if isinstance(cost, ResponseCost) else None
        # The smaller steps whose overshoot counts too, as shares of the loop's step.
        self.shares = [UNSATURATED] if loop.saturates else []

    def use_screen(self, per_decade: int) -> None:
        space = self._space
        self._screen = Screen(self._loop.process, space.integral, space.low, space.high, per_decade)

    def use_simulation(self, accuracy: Accuracy) -> None:
        self._simulator = Simulator(self._loop, accuracy)

    def horizon_costs(self, rows: Floats) -> Floats:
        assert isinstance(self._cost, HorizonCost)
        return np.fmin(self._cost.terms(self._loop, rows).sum(axis=0), np.inf)  # NaN becomes infinite

    def screen(self, rows: Floats, aim: Aim) -> _Screening:
        screened = self._screen(rows, aim.with_goal)
        return _Screening(screened, self._frequency_scores(rows, screened, aim))

    def time_scores(self, rows: Floats, screened: Screened, aim: Aim, places: list[int]) -> list[float]:
        """For the rows at these places, which have passed the screen."""
        known = self._known_values(rows, screened, aim)
        crossovers = screened.bandwidth.tolist()
        scores = []
        for i in places:
            trial = Trial(self._simulator, rows[i], crossovers[i])
            scores.append(self._time_score(trial, aim, None if known is None else float(known[i])))
        return scores

    def _frequency_scores(self, rows: Floats, screened: Screened, aim: Aim) -> Floats:
        excess = np.zeros(len(rows))
        if self._space.guards_filter:
            # A filter slower than the loop would turn the derivative into a second proportional gain.
            bandwidth = np.fmin(screened.bandwidth, self._space.high)
            excess += np.maximum(rows[:, TF] * bandwidth - 1, 0)
        for limit in aim.in_frequency:
            excess += np.maximum(limit.excess(self._screen.figure(limit, rows, screened)), 0)
        return score.in_frequency(screened.stable, excess)

    def _known_values(self, rows: Floats, screened: Screened, aim: Aim) -> Floats | None:
        """What is minimised, if it can be had for all candidates at once."""
        if aim.goal_in_time:
            return None
        if aim.goal:
            return aim.goal.excess(self._screen.figure(aim.goal, rows, screened))
        return None if self._whole_response else self.horizon_costs(rows)

    def _time_score(self, trial: Trial, aim: Aim, value: float | None) -> float:
        # Saturation can keep a stable loop from settling, which a cost over a horizon need not mind.
        must_settle = self._loop.saturates and self._whole_response
        setpoint = None
        if aim.in_time or aim.goal_in_time or must_settle:
            runs = self._runs(trial, aim)
            setpoint = runs.stated
            settles = setpoint.figures.settling_time < math.inf
            if not settles and (aim.in_time or self._loop.saturates):
                return score.never_settles(_last_error(setpoint))
            excess = sum(max(limit.excess(runs.figure(limit)), 0) for limit in aim.in_time)
            if not excess <= 0:
                return score.breaks_time(excess)
            if aim.goal_in_time:
                value = aim.goal_in_time.excess(runs.figure(aim.goal_in_time))
        if value is None:
            value = self._response_cost(trial, setpoint)
        return score.within_limits(value)

    def _runs(self, trial: Trial, aim: Aim) -> _Runs:
        # The stated step comes last, since each run overwrites the trace of the one before.
        shares = self.shares if aim.minds_overshoot else []
        smaller = [trial.setpoint_step(share).figures.overshoot for share in shares]
        load_peak = trial.load_step().figures.peak_output if aim.minds_load else math.nan
        return _Runs(trial.setpoint_step(), smaller, load_peak, trial)

    def _response_cost(self, trial: Trial, setpoint: Outcome | None) -> float:
        assert self._whole_response
        cost = self._whole_response.of(trial, setpoint)
        if self._space.weights and not self._whole_response.sees_setpoint:
            cost *= trial.setpoint_step().figures.iae ** _TIE_BREAK
        return cost


def _worst(scores: Iterable[Floats]) -> Floats:
    return functools.reduce(np.maximum, scores)


class Objective:
    """Scores points of a space on a set of loops, and counts them."""

    def __init__(self, loops: Iterable[Loop], cost: Cost, space: Space) -> None:
        self.loops = [LoopObjective(loop, cost, space) for loop in loops]
        self.evaluations = 0
        self._space = space

    def scores(self, points: Floats, aim: Aim) -> Floats:
        rows = self._counted_rows(points)
        screenings = [loop.screen(rows, aim) for loop in self.loops]
        scores = _worst(screening.scores for screening in screenings)
        places = np.flatnonzero(score.passed(scores)).tolist()  # only these are worth simulating
        scores[places] = _worst(
            np.array(loop.time_scores(rows, screening.figures, aim, places))
            for loop, screening in zip(self.loops, screenings, strict=True)
        )
        return scores

    def screen_scores(self, points: Floats, aim: Aim) -> Floats:
        """The scores as far as they need no simulation."""
        rows = self._counted_rows(points)
        return _worst(loop.screen(rows, aim).scores for loop in self.loops)

    def horizon_costs(self, points: Floats) -> Floats:
        """A `HorizonCost` itself, unpacked and with no test of stability."""
        rows = self._counted_rows(points)
        return _worst(loop.horizon_costs(rows) for loop in self.loops)

    def use_fine_screen(self) -> None:
        for loop in self.loops:
            loop.use_screen(FINE)

    def use_close_simulation(self) -> None:
        for loop in self.loops:
            loop.use_simulation(CLOSE_SEARCH)

    def _counted_rows(self, points: Floats) -> Floats:
        self.evaluations += len(points)
        return self._space.rows(points)
