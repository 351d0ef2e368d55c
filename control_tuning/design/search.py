"""The search for gains: seeds, a swarm, a polish, and an exact check that has the last word."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from control_tuning.assess.assessment import Assessment, assess
from control_tuning.assess.task import Task
from control_tuning.design.objective import BREAKS_FREQUENCY, BREAKS_TIME, UNSTABLE, Objective
from control_tuning.design.polish import polish
from control_tuning.design.space import BoxSpace, LogSpace
from control_tuning.frequency.screening import Screen
from control_tuning.model.controller import KI, KP, PID
from control_tuning.model.limits import Limit
from eqsolve.core import progress
from eqsolve.core.arrays import Floats
from eqsolve.optimize.driver import Optimizer, drive, history

_SIMULATED_SEEDS = 120
_REACH = 1.2  # of the swarm around its seed, in logarithms of the gains
_STARTS = 4  # for limits on the response in time, whose feasible region may be small
_STEP_ROUNDS = 4  # searches, each of which tries one more size of step on a saturating loop
_SLACK = 2e-4  # the search keeps this far inside each limit, to cover its own coarser figures
_RELAXING_ORDER = ("ms", "bandwidth", "roll_off", "overshoot")


def _tightened(limit: Limit, share: float) -> Limit:
    change = share * limit.unit * (1 if limit.kind.is_floor else -1)
    return dataclasses.replace(
        limit, value=max(limit.value + change, 0.0 if limit.name == "overshoot" else limit.value / 2)
    )


def _rounded_up(value: float) -> float:
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return float(f"{math.ceil(value / unit) * unit:.3g}")


class Search:
    def __init__(
        self,
        task: Task,
        controller: str,
        method: str,
        polished: bool,
        options: Mapping[str, Any],
        rng: np.random.Generator,
    ) -> None:
        self.task, self.method, self.polished, self.options, self.rng = task, method, polished, options, rng
        if not task.reachable:  # no gains can help, so the loop is tuned for small signals
            task = dataclasses.replace(task, actuator=(-math.inf, math.inf, True))
        self.space = BoxSpace(task, controller) if task.experiment else LogSpace(task, controller)
        self.objective = Objective(self.space)
        self.limits = list(task.limits)
        self.notes: list[str] = []
        self.progress: dict[str, Any] = {}  # the swarm's best cost and gains after each iteration
        self.x = self.space.bounds.mean(axis=1)
        self.visited = [self.x]  # where each search ended; later ones may start there

    def _starts(self, space: LogSpace) -> Iterator[Floats]:
        """The best seed, and then the best ones that lie away from all before.

        Of the seeds within the frequency limits, the boldest and a spread of the rest are simulated.
        """
        rows = space.rows(space.seeds)
        scores = self.objective.screened(rows)[0]
        self.objective.evaluations += len(rows)
        order = np.lexsort((-np.abs(rows[:, KI if space.integral else KP]).astype(np.float32), scores))
        passing, half = order[: max(int((scores == 0).sum()), 1)], _SIMULATED_SEEDS // 2
        seeds = np.vstack(
            [space.seeds[np.union1d(passing[:half], passing[:: 1 + len(passing) // half])], *self.visited]
        )
        seeds = seeds[np.argsort(self.objective(seeds), kind="stable")]
        while len(seeds):
            yield seeds[0]
            seeds = seeds[np.abs(seeds - seeds[0]).max(axis=1) > _REACH]

    def _minimise(self, limits: Sequence[Limit], goal: Limit | None = None, checked: bool = True) -> float:
        """Leave the best point in `x`, and return its score."""
        objective, space = self.objective, self.space
        objective.limits, objective.goal = [_tightened(limit, _SLACK) for limit in limits], goal
        progress.report(f"Searching for the least {goal.kind.label if goal else 'cost'}")
        score = objective if checked else objective.weighted
        if isinstance(space, LogSpace):
            ends: list[tuple[float, Floats]] = []
            hard = any(limit.stated and limit.kind.in_time for limit in limits)
            for seed in itertools.islice(self._starts(space), _STARTS if hard else 1):
                box = np.clip(seed[:, None] + [-_REACH, _REACH], space.bounds[:, :1], space.bounds[:, 1:])
                ends.append(self._fly(score, box, {"x0": seed, "iterations": 8 if self.polished else 60}))
                if not BREAKS_TIME <= ends[-1][0] < BREAKS_FREQUENCY:
                    break
            least, self.x = min(ends, key=lambda end: end[0])
        else:
            paper = {"settings": "paper", "iterations": 100, "population": 30}
            least, self.x = self._fly(score, space.bounds, paper)
        self.visited.append(self.x)
        return least

    def _fly(
        self, score: Callable[[Floats], Floats], box: Floats, options: dict[str, Any]
    ) -> tuple[float, Floats]:
        """One swarm and its polish."""
        space, goal, checked = self.space, self.objective.goal, score is self.objective
        target = -0.01 if goal else -math.inf
        swarm = Optimizer(
            box, method=self.method, rng=self.rng, options={**options, "target": target, **self.options}
        )
        drive(swarm, score)
        x, least = swarm.x, swarm.fun
        if not goal:
            past = history(swarm)
            costs = np.where(past["fun"] < BREAKS_TIME - 1, np.sinh(np.fmin(past["fun"], 710)), np.nan)
            self.progress = past | {"fun": costs if checked else past["fun"], "x": space.rows(past["x"])}
        # Stopping much sooner would let the gains wander by 1% along a flat optimum.
        share, shrink = (0.06, 0.004) if isinstance(space, LogSpace) else (0.003, 0.002)
        self.spread = (box[:, 1] - box[:, 0]) * share
        if self.polished and (least < UNSTABLE or not checked):
            x, least = polish(score, x, self.spread, space.bounds, self.rng, shrink=shrink, target=target)
        return least, x

    def _assess(self) -> Assessment:
        return assess(self.task, PID(*self.space.rows(self.x[None])[0]))

    def _relax(self) -> bool:
        """Keep each default limit that can be kept, in order of importance. False if the stated ones fail."""
        kept = [limit for limit in self.limits if limit.stated]
        defaults = {limit.name: limit for limit in self.limits if not limit.stated}
        if kept and self._minimise(kept) >= BREAKS_TIME:
            return False
        for limit in (defaults[name] for name in _RELAXING_ORDER if name in defaults):
            score = self._minimise(kept, limit)
            if score == BREAKS_TIME - 1:  # the figure is infinite
                self.notes.append(
                    f"The default limit {limit} is relaxed altogether: no loop found comes near it."
                )
                continue
            if score >= BREAKS_TIME:
                return False
            least = limit.value + math.sinh(score) * limit.unit
            if score > -0.005:
                # Right at the least figure the loop would hardly act at all, so some room is left.
                relaxed = dataclasses.replace(limit, value=_rounded_up(1.08 * least + 2 * limit.kind.in_time))
                others = f" under {', '.join(map(str, kept))}" if kept else ""
                self.notes.append(
                    f"The default limit {limit} is relaxed to {relaxed.value:g}{limit.kind.unit}: a search "
                    f"for the least {limit.kind.label}{others} reached {least:.3g}{limit.kind.unit}."
                    + " Setpoint weights can remove overshoot."
                    * (limit.kind.in_time and not self.space.weights)
                )
                limit = relaxed
            kept.append(limit)
        self.limits = kept
        return True

    def _confirm(self) -> Assessment:
        """Where the exact figures break a limit that the search kept, tighten it and polish again."""
        objective = self.objective
        for attempt in range(5):
            found = self._assess()
            if found.stable and all(found.meets(limit) for limit in self.limits):
                break
            gaps = [limit.excess(found.figure(limit)) if found.stable else math.nan for limit in self.limits]
            if attempt == 0 and not (found.stable and all(gap < 0.01 for gap in gaps)):
                objective.screen = Screen(
                    self.task.process, self.space.integral, self.space.low, self.space.high, 200
                )
                self._minimise(self.limits)
                continue
            objective.limits = [
                _tightened(held, min(1.5 * gap, 0.05) + _SLACK * 2**attempt) if gap > 0 else held
                for held, gap in zip(objective.limits, gaps, strict=True)
            ]
            self.x = polish(objective, self.x, self.spread / 20, self.space.bounds, self.rng, rounds=25)[0]
        return found

    def _within_limits(self) -> Assessment:
        """One whole search, which relaxes the default limits if it must."""
        self.limits = list(self.task.limits)
        self.notes = []
        score = self._minimise(self.limits)
        if BREAKS_TIME <= score < UNSTABLE and not all(limit.stated for limit in self.limits):
            if not self._relax():
                self.notes = ["The default limits are set aside, so as to come as near as can be to yours."]
                self.limits = [limit for limit in self.limits if limit.stated]
            score = self._minimise(self.limits)
        return self._confirm() if score < BREAKS_TIME else self._assess()

    def _add_worst_step(self, found: Assessment) -> bool:
        """If a step of a size that the search did not try breaks the overshoot limit, try it from now on."""
        if all(found.meets(limit) for limit in self.limits if limit.name == "overshoot"):
            return False
        if not found.worst_step or found.worst_step.share in (1.0, *self.objective.shares):
            return False
        self.objective.shares.append(found.worst_step.share)
        return True

    def probe(self) -> float:
        """A short search within the user's limits alone, for an Ms that is within its limit.

        Returns a score that is at most zero if it finds one, and infinite if the user's limits fail.
        """
        stated = [limit for limit in self.task.limits if limit.stated]
        goal = next((limit for limit in self.task.limits if limit.name == "ms"), None)
        with np.errstate(all="ignore"):
            score = self._minimise(stated, goal)
        if score >= BREAKS_TIME:
            return math.inf
        return score if goal else 0.0

    def run(self) -> Assessment:
        with np.errstate(all="ignore"):
            if self.task.experiment and not self.limits:
                # J is cheap and the test of stability is not, so it is first made on the answer alone.
                self._minimise((), checked=False)
                if (found := self._assess()).stable:
                    return found
            for _ in range(_STEP_ROUNDS):
                found = self._within_limits()
                if not self._add_worst_step(found):
                    break
        if not found.stable:
            self.notes.clear()
            return Assessment()
        if all(found.meets(limit) for limit in self.limits if limit.stated):
            self.limits = [self._conceded(limit, found) for limit in self.limits]
        if (
            isinstance(self.space, LogSpace)
            and (self.x >= self.space.bounds[:, 1])[: len(self.space.gains)].any()
        ):
            self.notes.append(
                "Nothing limits the gain on this plant, so it ran to the edge of the search. "
                "State a bandwidth."
            )
        return found

    def _conceded(self, limit: Limit, found: Assessment) -> Limit:
        figure = found.figure(limit)
        if found.meets(limit) or not figure < math.inf:
            return limit
        relaxed = dataclasses.replace(limit, value=_rounded_up(figure))
        self.notes.append(
            f"The limit {limit} is relaxed to {relaxed.value:g}{limit.kind.unit}, the figure reached."
        )
        return relaxed
