"""`tune` and `evaluate`."""

from collections.abc import Callable, Mapping
from typing import Any

from control_tuning.advice import notes_on
from control_tuning.assessment import Assessment, assess
from control_tuning.controller import PID
from control_tuning.result import Tuning
from control_tuning.search import Search
from control_tuning.task import Task, read_task
from eqsolve.arrays import Seed, generator
from eqsolve.errors import InputError, one_of
from eqsolve.optimize.driver import METHODS
from eqsolve.present.display import recorded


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
    filter: N in tf = kd / (kp N); 10 by default.
    options: the optimiser's settings, as in `eqsolve.optimize.minimize`.

    Further keywords: phase_margin, gain_margin, noise_gain (limits); sample_time; limit, anti_windup, step
    (the actuator); setpoint_weights; and weights, box, horizon, penalty (the cost "weighted").
    """
    named = {"ms": ms, "mt": mt, "overshoot": overshoot, "settling": settling, "bandwidth": bandwidth}
    task = read_task(
        plant, {"preset": preset, "controller": controller, "cost": cost, "filter": filter, **named, **more}
    )
    return solve_task(task, method, polish, options, rng)


def _rank(search: Search, found: Assessment) -> tuple[Any, ...]:
    """Lower is better: stable, then within the user's limits, then within the defaults, then cheap."""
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


def solve_task(task: Task, method: str, polish: bool, options: Mapping[str, Any] | None, rng: Seed) -> Tuning:
    one_of("method", method, METHODS)
    if options is not None and not isinstance(options, Mapping):
        raise InputError(f"options must be a dict, not {type(options).__name__}.")
    plant, random, forms = task.process.plant, generator(rng), [task.controller]
    noise_matters = len(plant.num) == len(plant.den) or any(
        limit.name == "noise_gain" for limit in task.limits
    )
    if "d" in task.controller and noise_matters and not task.experiment:
        # Any derivative at all multiplies the high-frequency gain by 1 + N, so none is a case of its own.
        forms.append(task.controller.replace("d", ""))
    searches = [Search(task, form, method, polish, options or {}, random) for form in forms]
    search, found = min(((search, search.run()) for search in searches), key=lambda pair: _rank(*pair))
    advice = list(notes_on(task, found, search.limits, searched=True))
    notes = search.notes + advice if all(map(found.meets, search.limits)) else advice + search.notes
    if search is not searches[0]:
        notes.append("Derivative action does not help here, so kd is zero.")
    evaluations = sum(each.objective.evaluations for each in searches)
    record = {"method": method, "polished": bool(polish), "evaluations": evaluations, **search.progress}
    return Tuning(task, found, search.limits, notes, record)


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
