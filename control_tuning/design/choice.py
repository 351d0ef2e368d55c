"""The best controller for a task: a search for each structure and filter that may win, and the choice."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from control_tuning.assess.advice import advice_on, cautions
from control_tuning.assess.ranges import over_ranges, with_corners
from control_tuning.assess.task import Task
from control_tuning.design.minimiser import Settings
from control_tuning.design.search import Attempt, Search
from control_tuning.model.forms import FILTERS
from control_tuning.model.limits import TOLERANCE, Limit
from control_tuning.model.loop import Loop
from control_tuning.model.plant import Plant
from control_tuning.records import notes
from control_tuning.records.figures import WorstCase
from control_tuning.records.verdict import SearchRecord, Verdict

_LIGHT_DAMPING = 0.05
_LIGHTER_FILTERS = (30.0, 100.0, 1000.0)
_HEAVIER_FILTERS = (5.0, 2.0)
_MOST_ROUNDS = 12  # of tuning, each with the plants that the last round's gains served worst
_COSTLIER = 1.005  # a plant joins the search if its cost is this many times that on the others


class _Rank(NamedTuple):
    """Lower is better, and each field counts only where those before it tie."""

    unstable: bool
    restless: bool = False
    stated_excess: float = 0.0
    default_excess: float = 0.0
    cost: float = 0.0


def _total_excess(found: WorstCase, limits: Iterable[Limit]) -> float:
    return sum(max(found.excess(limit) - TOLERANCE, 0) for limit in limits)


def _rank(attempt: Attempt) -> _Rank:
    found = attempt.found
    if not found.stable:
        return _Rank(unstable=True)
    defaults = [limit for limit in attempt.task.limits if not limit.stated]
    return _Rank(
        unstable=False,
        restless=not found.settles,
        stated_excess=_total_excess(found, attempt.task.stated_limits),
        default_excess=_total_excess(found, defaults),
        cost=found.cost,
    )


def _suffers_from_high_gain(plant: Plant) -> bool:
    """Whether the plant passes high frequencies, or rings."""
    rings = any(abs(pole.real) < _LIGHT_DAMPING * abs(pole.imag) for pole in plant.poles)
    return rings or len(plant.num) == len(plant.den)


def _limits_high_gain(task: Task) -> bool:
    return task.states("noise_gain") or task.states("max_control")


def _controllers(task: Task) -> list[str]:
    """Any derivative at all multiplies the high-frequency gain by 1 + N, so none can be a case of its own."""
    if "d" not in task.controller or task.box is not None:  # a box can hold kd = 0 itself
        return [task.controller]
    if _limits_high_gain(task) or any(_suffers_from_high_gain(loop.plant) for loop in task.loops):
        return [task.controller, task.controller.replace("d", "")]
    return [task.controller]


def _other_filters(task: Task) -> tuple[float, ...]:
    """The values of N to try, in order, if the default one does not meet the user's limits."""
    is_free = "d" in task.controller and not task.filter_stated and task.box is None
    if (
        not is_free
        or not task.device.form.has(*FILTERS)
        or not all(task.is_reachable(loop) for loop in task.loops)
    ):
        return ()
    if _limits_high_gain(task):
        return _HEAVIER_FILTERS + _LIGHTER_FILTERS
    return _LIGHTER_FILTERS


def _probe_filters(task: Task, settings: Settings) -> tuple[Search | None, list[Search]]:
    """The most promising search with another filter, and all that were started.

    That is the first which can meet the user's limits and the default Ms, or else the nearest to that Ms.
    """
    started = []
    scores = {}
    for ratio in _other_filters(task):
        search = Search(replace(task, filter=ratio), task.controller, settings)
        started.append(search)
        score = search.probe()
        if score.breaks_limits:
            continue
        if score.value <= 0:
            return search, started
        scores[search] = score
    return min(scores, key=lambda search: scores[search], default=None), started


def _notes(task: Task, best: Attempt) -> tuple[notes.Note, ...]:
    listed: list[notes.Note] = []
    if best.task.filter != task.filter:
        listed.append(notes.FilterRelaxed(task.filter, best.task.filter))
    advice = advice_on(best.task, best.found, best.limits, searched=True)
    if best.found.meets_all(best.limits):
        listed += [*best.notes, *advice]
    else:  # the bad news comes first
        listed += [*advice, *best.notes]
    if "d" in task.controller and not best.has_derivative:
        listed.append(notes.DerivativeUnused())
    return (*listed, *cautions(task, best.found))


def _on_given_loops(task: Task, settings: Settings) -> tuple[Attempt, int]:
    """The best attempt, and the evaluations of all."""
    searches = [Search(task, controller, settings) for controller in _controllers(task)]
    best = min((search.run() for search in searches), key=_rank)
    if not best.found.meets_all(task.stated_limits):
        promising, probed = _probe_filters(task, settings)
        searches += probed
        if promising:
            other = promising.run()
            if other.found.meets_all(task.stated_limits):
                best = other
    return best, sum(search.evaluations for search in searches)


def _overlooked(tuned: WorstCase, everywhere: WorstCase, limits: Sequence[Limit]) -> list[Loop]:
    """The loops that the search did not have, and that would have changed its answer."""
    if not tuned.stable:
        return []
    worst = [everywhere.worst_for(limit) for limit in limits if not everywhere.meets(limit)]
    if tuned.settles and not everywhere.settles:
        worst.append(next(found for found in everywhere.loops if not found.settles))
    if not everywhere.cost <= _COSTLIER * tuned.cost:
        worst.append(everywhere.worst_in("cost"))
    added = everywhere.loops[len(tuned.loops) :]
    return [found.loop for found in added if found.loop and any(found is each for each in worst)]


def design(task: Task, settings: Settings) -> Verdict:
    """With ranges, it tunes on a few plants, looks for worse ones, and tunes again until there are none."""
    evaluations = 0
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        best, spent = _on_given_loops(task, settings)
        evaluations += spent
        everywhere = with_corners(task, best.found)
        if not (rounds_left and _overlooked(best.found, everywhere, best.limits)):
            everywhere = over_ranges(task, everywhere, best.limits)
        overlooked = _overlooked(best.found, everywhere, best.limits)
        best = replace(best, found=everywhere if everywhere.stable else WorstCase())
        if not overlooked:
            break
        task = replace(task, loops=(*task.loops, *overlooked))
    record = SearchRecord(
        method=settings.method,
        polished=settings.polished,
        evaluations=evaluations,
        filter=best.task.filter,
        history=best.history,
    )
    return Verdict(best.found, best.limits, _notes(task, best), record)
