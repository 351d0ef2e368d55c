"""`tune` and `evaluate`."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from control_tuning.api.result import Tuning
from control_tuning.assess.advice import filter_note, notes_on
from control_tuning.assess.assessment import Assessment, assess
from control_tuning.assess.task import Task, read_task
from control_tuning.design.search import Search
from control_tuning.model.controller import PID
from eqsolve.core.arrays import Seed, generator
from eqsolve.core.errors import InputError, one_of
from eqsolve.optimize.driver import METHODS
from eqsolve.present.display import recorded

_LIGHT_DAMPING = 0.05
_LIGHTER_FILTERS = (30.0, 100.0, 1000.0)
_HEAVIER_FILTERS = (5.0, 2.0)


@recorded
def tune(
    plant: Any = None,
    *,
    preset: str | None = None,
    controller: str = "pid",
    cost: str | Callable[..., float] = "balanced",
    method: str = "bqpso",
    polish: bool = True,
    ms: float | None = None,
    mt: float | None = None,
    overshoot: float | None = None,
    settling: float | None = None,
    bandwidth: float | None = None,
    filter: float | None = None,
    rng: Seed = 0,
    options: Mapping[str, Any] | None = None,
    **more: Any,
) -> Tuning:
    """Find PID gains that are stable and within the limits, at the least cost.

    plant: text in s, (num, den) lists, a python-control system or a fitted model. `delay=` adds dead time.
    controller: "pid", "pi", "pd" or "p".
    cost: "balanced", "weighted", "iae", "ise", "itae", "load-iae", or a function of `Responses`.
    ms, mt, overshoot (%), settling (s), bandwidth (rad/s): upper limits. math.inf lifts a default one.
    filter: N in tf = kd / (kp N); 10 by default, unless your limits need another.
    options: the optimiser's settings, as in `eqsolve.optimize.minimize`.

    Further keywords: phase_margin, gain_margin, noise_gain (limits); sample_time; limit, anti_windup, step
    (the actuator); setpoint_weights; and weights, box, horizon, penalty (the cost "weighted").
    """
    named = {"ms": ms, "mt": mt, "overshoot": overshoot, "settling": settling, "bandwidth": bandwidth}
    task = read_task(
        plant, {"preset": preset, "controller": controller, "cost": cost, "filter": filter, **named, **more}
    )
    return solve_task(task, method, polish, options, rng)


class _Attempt(NamedTuple):
    search: Search
    found: Assessment


def _attempt(search: Search) -> _Attempt:
    return _Attempt(search, search.run())


def _rank(attempt: _Attempt) -> tuple[Any, ...]:
    """Lower is better: stable, then within the user's limits, then within the defaults, then cheap."""
    search, found = attempt
    if not found.stable:
        return (2,)
    excess = [
        sum(
            max(limit.excess(found.figure(limit)) - 1e-7, 0)
            for limit in search.task.limits
            if limit.stated == stated
        )
        for stated in (True, False)
    ]
    return not found.settles, *excess, found.figures["cost"]


def _forms(task: Task) -> list[str]:
    plant = task.process.plant
    noise_matters = len(plant.num) == len(plant.den) or task.states("noise_gain")
    rings = any(abs(pole.real) < _LIGHT_DAMPING * abs(pole.imag) for pole in plant.poles)
    if "d" in task.controller and (noise_matters or rings) and not task.experiment:
        # Any derivative at all multiplies the high-frequency gain by 1 + N, so none is a case of its own.
        return [task.controller, task.controller.replace("d", "")]
    return [task.controller]


def _other_filters(task: Task) -> tuple[float, ...]:
    """The values of N to try, in order, if the default one does not meet the user's limits."""
    if task.filter_stated or task.experiment or "d" not in task.controller or not task.reachable:
        return ()
    return _HEAVIER_FILTERS + _LIGHTER_FILTERS if task.states("noise_gain") else _LIGHTER_FILTERS


def _meets_stated(task: Task, found: Assessment) -> bool:
    return all(found.meets(limit) for limit in task.limits if limit.stated)


def _most_promising(searches: Iterable[Search]) -> Search | None:
    """The first that can meet the user's limits and the default Ms, or else the nearest to that Ms."""
    nearest = None
    least = math.inf
    for search in searches:
        score = search.probe()
        if score <= 0:
            return search
        if score < least:
            nearest = search
            least = score
    return nearest


def solve_task(task: Task, method: str, polish: bool, options: Mapping[str, Any] | None, rng: Seed) -> Tuning:
    one_of("method", method, METHODS)
    if options is not None and not isinstance(options, Mapping):
        raise InputError(f"options must be a dict, not {type(options).__name__}.")
    random = generator(rng)
    searches: list[Search] = []

    def start(form: str, ratio: float) -> Search:
        variant = dataclasses.replace(task, filter=ratio)
        searches.append(Search(variant, form, method, polish, options or {}, random))
        return searches[-1]

    best = min((_attempt(start(form, task.filter)) for form in _forms(task)), key=_rank)
    if not _meets_stated(task, best.found):
        other = _most_promising(start(task.controller, ratio) for ratio in _other_filters(task))
        if other and _meets_stated(task, (relaxed := _attempt(other)).found):
            best = relaxed
    search, found = best
    advice = list(notes_on(search.task, found, search.limits, searched=True))
    notes = search.notes + advice if all(map(found.meets, search.limits)) else advice + search.notes
    if search.task.filter != task.filter:
        notes.insert(0, filter_note(task.filter, search.task.filter))
    if "d" in task.controller and not search.space.derivative:
        notes.append("Derivative action does not help here, so kd is zero.")
    evaluations = sum(each.objective.evaluations for each in searches)
    record = {"method": method, "polished": bool(polish), "evaluations": evaluations, **search.progress}
    return Tuning(search.task, found, search.limits, notes, record)


def judge(task: Task, gains: PID) -> Tuning:
    found, limits = assess(task, gains), [limit for limit in task.limits if limit.stated]
    return Tuning(task, found, limits, list(notes_on(task, found, limits, searched=False)))


@recorded
def evaluate(plant: Any = None, gains: PID | None = None, **options: Any) -> Tuning:
    """Judge your own gains by the same measures. The keywords that describe the loop are those of `tune`.

    `feasible` refers to the limits that you state; the defaults of `tune` do not apply.
    """
    if not isinstance(gains, PID):
        raise InputError("Give the gains as control_tuning.PID(kp, ki, kd, tf).")
    for name in sorted(options.keys() & {"filter", "setpoint_weights"}):
        if options[name] is not None:
            raise InputError(f"{name} is for tuning. Put tf, b and c in the PID itself.")
    return judge(read_task(plant, options), gains)
