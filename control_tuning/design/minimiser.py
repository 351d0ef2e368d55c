"""One minimisation of an objective: seeds, a swarm, and a polish."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from control_tuning.design import score
from control_tuning.design.objective import Aim, Objective
from control_tuning.design.polish import polish
from control_tuning.design.score import Score, Tier
from control_tuning.design.space import LogSpace, Space
from control_tuning.model.controller import KI, KP, PID
from control_tuning.records.verdict import History
from eqsolve.core import progress
from eqsolve.core.arrays import Floats
from eqsolve.optimize.driver import Optimizer, drive, history

_BOLDEST_SEEDS = 60  # that are simulated, with as many again from across the rest
_REACH = 1.2  # of the swarm around its seed, in logarithms of the gains
_STARTS = 4  # for limits on the response in time, whose feasible region may be small
_ITERATIONS_BEFORE_POLISH = 8
_ITERATIONS_ALONE = 60
_BOX_SWARM = {"settings": "paper", "iterations": 100, "population": 30}  # a box comes without seeds
_GOAL_MET = -0.01  # a goal's excess: the search for it stops once it is this far inside
_NUDGE_SHRINK = 20  # a nudge's steps are this many times shorter than the polish's
_NUDGE_ROUNDS = 25

Scoring = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Settings:
    """How to search."""

    method: str
    polished: bool
    options: Mapping[str, Any]  # the optimiser's, which override ours
    rng: np.random.Generator


class _PolishSteps(NamedTuple):
    first: float  # as a share of the swarm's box
    last: float  # as a share of the first


# Stopping much sooner would let the gains wander by 1% along a flat optimum.
_AFTER_SHORT_SWARM = _PolishSteps(first=0.06, last=0.004)
_AFTER_LONG_SWARM = _PolishSteps(first=0.003, last=0.002)


class _End(NamedTuple):
    point: Floats
    score: Score


class Minimiser:
    """Keeps the latest answer in `point`. Later minimisations may start from any earlier answer."""

    history: History  # of the latest swarm that minimised the cost

    def __init__(self, objective: Objective, space: Space, settings: Settings) -> None:
        self._objective = objective
        self._space = space
        self._settings = settings
        self._steps = _AFTER_SHORT_SWARM if isinstance(space, LogSpace) else _AFTER_LONG_SWARM
        self._spread = np.zeros(len(space.bounds))  # the first steps of the latest polish
        self.point = space.bounds.mean(axis=1)
        self._visited = [self.point]

    @property
    def gains(self) -> PID:
        return self.gains_at(self.point)

    def gains_at(self, point: Floats) -> PID:
        (row,) = self._space.rows(point[None])
        return PID(*row)

    def minimise(self, aim: Aim) -> Score:
        progress.report(f"Searching for the least {aim.goal.kind.label if aim.goal else 'cost'}")
        if isinstance(self._space, LogSpace):
            end = self._from_seeds(self._space, aim)
        else:
            end = self._swarm_and_polish(aim, self._space.bounds, _BOX_SWARM)
        self._move_to(end.point)
        return end.score

    def minimise_unchecked(self) -> None:
        """Minimise a `HorizonCost` over the whole space, with no limits and no test of stability."""
        progress.report("Searching for the least cost")
        costs = self._objective.horizon_costs
        swarm = self._swarm(costs, self._space.bounds, _BOX_SWARM, target=-math.inf)
        self.history = self._history(swarm)
        point = swarm.x
        if self._settings.polished:
            point, _ = self._polish(costs, point, target=-math.inf)
        self._move_to(point)

    def nudge(self, aim: Aim) -> None:
        """A short polish of the latest answer, for limits that have moved a little."""
        scoring = functools.partial(self._objective.scores, aim=aim)
        spread = self._spread / _NUDGE_SHRINK
        self.point, _ = polish(
            scoring, self.point, spread, self._space.bounds, self._settings.rng, rounds=_NUDGE_ROUNDS
        )

    def _move_to(self, point: Floats) -> None:
        self.point = point
        self._visited.append(point)

    def _from_seeds(self, space: LogSpace, aim: Aim) -> _End:
        starts = _STARTS if any(limit.stated for limit in aim.in_time) else 1
        iterations = _ITERATIONS_BEFORE_POLISH if self._settings.polished else _ITERATIONS_ALONE
        ends = []
        for seed in itertools.islice(self._starts(space, aim), starts):
            box = np.clip(seed[:, None] + [-_REACH, _REACH], space.bounds[:, :1], space.bounds[:, 1:])
            end = self._swarm_and_polish(aim, box, {"x0": seed, "iterations": iterations})
            ends.append(end)
            if end.score.tier is not Tier.BREAKS_TIME:
                break
        return min(ends, key=lambda end: end.score)

    def _starts(self, space: LogSpace, aim: Aim) -> Iterator[Floats]:
        """The best seed, and then the best ones that lie away from all before."""
        seeds = np.vstack([self._promising_seeds(space, aim), *self._visited])
        seeds = seeds[np.argsort(self._objective.scores(seeds, aim), kind="stable")]
        while len(seeds):
            yield seeds[0]
            seeds = seeds[np.abs(seeds - seeds[0]).max(axis=1) > _REACH]

    def _promising_seeds(self, space: LogSpace, aim: Aim) -> Floats:
        """Of the seeds within the frequency limits, the boldest and a spread of the rest."""
        scores = self._objective.screen_scores(space.seeds, aim)
        main_gain = space.rows(space.seeds)[:, KI if space.integral else KP]
        boldness = np.abs(main_gain).astype(np.float32)  # rounded, so that equal gains tie on any scale
        order = np.lexsort((-boldness, scores))
        passing = order[: max(int(score.passed(scores).sum()), 1)]
        stride = 1 + len(passing) // _BOLDEST_SEEDS
        return space.seeds[np.union1d(passing[:_BOLDEST_SEEDS], passing[::stride])]

    def _swarm_and_polish(self, aim: Aim, box: Floats, options: Mapping[str, Any]) -> _End:
        scoring = functools.partial(self._objective.scores, aim=aim)
        target = _GOAL_MET if aim.goal else -math.inf  # so near zero, packing leaves a value as it is
        swarm = self._swarm(scoring, box, options, target)
        if not aim.goal:
            packed = self._history(swarm)
            self.history = packed._replace(costs=score.values(packed.costs))
        end = _End(swarm.x, Score.unpack(swarm.fun))
        if not self._settings.polished or end.score.tier is Tier.UNSTABLE:
            return end
        point, least = self._polish(scoring, swarm.x, target)
        return _End(point, Score.unpack(least))

    def _swarm(self, scoring: Scoring, box: Floats, options: Mapping[str, Any], target: float) -> Optimizer:
        settings = self._settings
        options = {**options, "target": target, **settings.options}
        swarm = Optimizer(box, method=settings.method, rng=settings.rng, options=options)
        drive(swarm, scoring)
        low, high = box.T
        self._spread = (high - low) * self._steps.first
        return swarm

    def _polish(self, scoring: Scoring, start: Floats, target: float) -> tuple[Floats, float]:
        bounds = self._space.bounds
        rng = self._settings.rng
        return polish(scoring, start, self._spread, bounds, rng, shrink=self._steps.last, target=target)

    def _history(self, swarm: Optimizer) -> History:
        past = history(swarm)
        return History(past["nit"], past["nfev"], past["fun"], self._space.rows(past["x"]))
