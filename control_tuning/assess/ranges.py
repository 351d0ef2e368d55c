"""The worst case of one controller over the ranges of a plant's constants. It is a search, and no proof."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from typing import TypeAlias

import numpy as np

from control_tuning.assess.assessment import assess, assess_loop
from control_tuning.assess.task import Task
from control_tuning.model.controller import PID
from control_tuning.model.family import Family
from control_tuning.model.limits import Limit
from control_tuning.model.loop import Loop
from control_tuning.model.process import Process
from control_tuning.records.figures import FREQUENCY_OF, Assessment, Figures, WorstCase
from eqsolve.core import progress

Point: TypeAlias = tuple[float, ...]  # a share of each range
Badness: TypeAlias = Callable[[Assessment], float]

_GRID = {1: 33, 2: 7, 3: 4}  # points along each range, by the number of ranges
_SCATTERED = 64  # points inside, where there are more ranges than that
_FINEST = 1 / 128  # share of a range at which a climb ends
_MOST_MOVES = 30
_WORSE = 1e-3  # a figure must grow by this share to count as worse, since the simulation is rough
_MOST_LISTED_CORNERS = 8
_SEED = 0


def _corners(family: Family) -> list[Point]:
    return list(itertools.product((0.0, 1.0), repeat=len(family.ranges)))


def _inside(count: int) -> list[Point]:
    if count in _GRID:
        return list(itertools.product(np.linspace(0, 1, _GRID[count]).tolist(), repeat=count))
    from scipy.stats.qmc import Sobol

    return [tuple(point) for point in Sobol(count, rng=_SEED).random(_SCATTERED).tolist()]


def _loop_at(task: Task, family: Family, point: Point) -> Loop:
    return replace(task.nominal, process=Process(family.at(point), task.nominal.process.h))


def _is_worse(value: float, than: float) -> bool:
    return value > than + _WORSE * abs(than) if math.isfinite(than) else value > than


class _Survey:
    """Rough figures of one controller at points of one family."""

    def __init__(self, task: Task, family: Family, gains: PID) -> None:
        self._task = task
        self._family = family
        self._gains = gains
        self._count = len(family.ranges)
        self._seen: dict[Point, Assessment] = {}
        for point in (*_corners(family), *_inside(self._count)):  # corners come first, and so win ties
            self._at(point)

    def _at(self, point: Point) -> Assessment:
        if point not in self._seen:
            found = assess_loop(
                self._task, _loop_at(self._task, self._family, point), self._gains, roughly=True
            )
            self._seen[point] = replace(found, setpoint=None, load=None)  # responses take much memory
        return self._seen[point]

    def _worst_of(self, points: Iterable[Point], badness: Badness) -> Point:
        worst, *others = points
        for point in others:
            if _is_worse(badness(self._at(point)), badness(self._at(worst))):
                worst = point
        return worst

    def _neighbours(self, point: Point, reach: float) -> Iterable[Point]:
        for k, move in itertools.product(range(self._count), (-reach, reach)):
            yield (*point[:k], min(max(point[k] + move, 0.0), 1.0), *point[k + 1 :])

    def worst(self, badness: Badness, climbs: bool) -> Point:
        """The worst point so far, from which a compass search may climb further."""
        point = self._worst_of(list(self._seen), badness)
        reach = 0.5 / (_GRID.get(self._count, 3) - 1)
        for _ in range(_MOST_MOVES if climbs else 0):
            if reach < _FINEST or badness(self._at(point)) == math.inf:
                break
            best = self._worst_of([point, *self._neighbours(point, reach)], badness)
            if best == point:
                reach /= 2
            point = best
        return point

    def unstable_point(self) -> Point | None:
        return next((point for point, found in self._seen.items() if not found.stable), None)


def _of_figure(name: str) -> Badness:
    return lambda found: found.badness(name)


def _of_limit(limit: Limit) -> Badness:
    return lambda found: 1 + found.excess(limit)


def _telling_points(task: Task, family: Family, gains: PID, limits: Sequence[Limit]) -> list[Point]:
    """Where the loop is unstable; or else where each limit and each figure is at its worst."""
    progress.report("Searching the ranges for the worst case")
    survey = _Survey(task, family, gains)
    points = []
    if survey.unstable_point() is None:
        # Ms grows without bound towards instability, so its climb also looks for that.
        decisive = [_of_figure("ms"), _of_figure("cost"), *map(_of_limit, limits)]
        points += [survey.worst(badness, climbs=True) for badness in decisive]
        names = [field.name for field in fields(Figures) if field.name not in FREQUENCY_OF]
        points += [survey.worst(_of_figure(name), climbs=False) for name in names]
    if unstable := survey.unstable_point():
        points = [unstable]
    return sorted({*points, *_few_corners(family)})


def _few_corners(family: Family) -> list[Point]:
    listed = _corners(family)
    return listed if len(listed) <= _MOST_LISTED_CORNERS else []


def _identity(loop: Loop) -> tuple[object, ...]:
    plant = loop.plant
    return (*plant.num.tolist(), "/", *plant.den.tolist(), plant.delay)


def _extended(task: Task, found: WorstCase, points_of: Callable[[Family, PID], list[Point]]) -> WorstCase:
    gains = found.gains
    if gains is None:
        return found
    known = {_identity(each.loop) for each in found.loops if each.loop}
    added = []
    for family in task.families:
        for point in points_of(family, gains):
            loop = _loop_at(task, family, point)
            if _identity(loop) not in known:
                known.add(_identity(loop))
                added.append(assess_loop(task, loop, gains))
    return WorstCase(gains, (*found.loops, *added))


def with_corners(task: Task, found: WorstCase) -> WorstCase:
    """A quick look, where the corners are few."""
    return _extended(task, found, lambda family, _: _few_corners(family))


def over_ranges(task: Task, found: WorstCase, limits: Sequence[Limit]) -> WorstCase:
    """An assessment, with those members of the task's families that are worst."""
    return _extended(task, found, lambda family, gains: _telling_points(task, family, gains, limits))


def worst_case(task: Task, gains: PID, limits: Sequence[Limit]) -> WorstCase:
    return over_ranges(task, assess(task, gains), limits)
