"""The arguments of `tune`, `evaluate` and `compare`, checked and completed with defaults."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from control_tuning.api import servo
from control_tuning.api.devices import read_device, read_form, read_weights
from control_tuning.api.fit import Fit, record_of
from control_tuning.api.keywords import Keywords, checked_sample_time, given_or, numbers
from control_tuning.assess.costs import NAMED_COSTS, Cost, OwnCost
from control_tuning.assess.task import Task
from control_tuning.design.minimiser import Settings
from control_tuning.exchange.reading import read_family
from control_tuning.model.family import Family
from control_tuning.model.forms import Form, Meaning
from control_tuning.model.limits import KINDS, Limit
from control_tuning.model.loop import UP_TO_LIMIT, WINDS_UP, Actuator, Loop
from control_tuning.model.plant import Plant
from control_tuning.model.process import Process
from control_tuning.model.scales import default_bandwidth
from eqsolve.core.arrays import Seed, generator
from eqsolve.core.errors import InputError, one_of, real
from eqsolve.optimize.driver import METHODS

COSTS = ("balanced", "weighted", "iae", "ise", "itae", "load-iae")
CONTROLLERS = ("pid", "pi", "pd", "p")
_MS = 1.6
_OVERSHOOT = 10.0  # percent
_ROLL_OFF = 3  # times the bandwidth
_FILTER = 10.0
_MOST_PLANTS = 100
# The range of each limit that is not simply above zero.
_RANGES: dict[str, dict[str, Any]] = {
    "ms": {"least": 1.0},
    "gain_margin": {"least": 1.0},
    "overshoot": {"least": 0.0},
    "phase_margin": {"above": 0, "most": 180},
}


def _actuator(keywords: Keywords, form: Form) -> Actuator:
    limit = given_or(keywords.limit, math.inf)
    if np.ndim(limit) == 0:
        high = real("limit", limit, above=0, infinite=True)
        low = -high
    else:
        low, high = numbers("limit", limit, (2,), "a number or a pair (low, high)", infinite=True).tolist()
    if not (low <= 0 <= high and low < high):
        raise InputError(
            "limit is measured from the operating point, so it needs low <= 0 <= high and low < high."
        )
    usual = UP_TO_LIMIT if given_or(keywords.anti_windup, True) else WINDS_UP
    return Actuator(low, high, given_or(form.anti_windup, usual))


def _further_plants(also: Any) -> list[Any]:
    if also is None:
        return []
    if not isinstance(also, list | tuple):
        return [also]
    if len(also) >= _MOST_PLANTS:
        raise InputError(f"There can be at most {_MOST_PLANTS} plants. Give the constants ranges instead.")
    return list(also)


def _families(plant: Any, keywords: Keywords, sample_time: float | None) -> list[Family]:
    families = [read_family(plant, keywords.delay, sample_time)]
    if isinstance(plant, Fit):
        families += [read_family(variant, keywords.delay) for variant in record_of(plant).variants]
    for number, other in enumerate(_further_plants(keywords.also), 2):
        try:
            families.append(read_family(other, keywords.delay, sample_time))
        except InputError as error:
            raise InputError(f"Plant {number} (also): {error}") from None
    return families


def _loops(plants: list[Plant], keywords: Keywords, form: Form, h: float) -> tuple[Loop, ...]:
    step = real("step", given_or(keywords.step, 1.0))
    if step == 0:
        raise InputError("step is the size of the setpoint change, and must not be zero.")
    actuator = _actuator(keywords, form)
    return tuple(Loop(Process(plant, h), actuator, step) for plant in plants)


def _controller(keywords: Keywords) -> str:
    controller = given_or(keywords.controller, "pid")
    if isinstance(controller, str):
        controller = controller.lower()
    return one_of("controller", controller, CONTROLLERS)


def _default_limits(keywords: Keywords, plants: list[Plant]) -> list[Limit]:
    """Those that the user has neither replaced nor lifted."""
    bandwidth = max(map(default_bandwidth, plants))
    values = {"ms": _MS, "bandwidth": bandwidth}
    if keywords.bandwidth is None:
        values["roll_off"] = _ROLL_OFF * bandwidth
    if keywords.cost in (None, "balanced"):
        values["overshoot"] = _OVERSHOOT
    return [
        Limit(name, value, stated=False) for name, value in values.items() if name not in keywords.given()
    ]


def _stated_limits(keywords: Keywords) -> list[Limit]:
    given = keywords.given()
    limits = []
    for name, kind in KINDS.items():
        if name in given:
            value = real(name, given[name], infinite=not kind.is_floor, **_RANGES.get(name, {"above": 0}))
            if value < math.inf:  # infinity only lifts a default
                limits.append(Limit(name, value, stated=True))
    return limits


def read_task(plant: Any, keywords: Keywords) -> Task:
    form = read_form(keywords)
    if keywords.preset is not None:
        plant, keywords = servo.with_preset(plant, keywords)
    elif plant is None:
        raise InputError('There is no plant. Give one, such as "exp(-2s)/(10s+1)", or the preset servo.')
    choice = given_or(keywords.cost, "balanced")
    if not callable(choice):
        one_of("cost", choice, COSTS)

    stated_h = None if keywords.sample_time is None else checked_sample_time(keywords.sample_time)
    families = _families(plant, keywords, stated_h)
    plants = [family.nominal for family in families]
    h = stated_h or max(each.dt for each in plants) or form.sample_time

    cost: Cost
    if servo.is_chosen(keywords):  # the paper's experiment has a box, and neither limits nor a filter
        loops = _loops(plants, keywords, form, h or servo.default_sample_time(plants[0]))
        cost = servo.read_cost(keywords, [loop.process for loop in loops])
        box = servo.read_box(keywords, loops[0].process)
        default_limits = []
        default_filter = math.inf
    else:
        servo.refuse_own_keywords(keywords)
        loops = _loops(plants, keywords, form, h)
        cost = OwnCost(choice) if callable(choice) else NAMED_COSTS[choice]
        box = None
        default_limits = _default_limits(keywords, plants)
        default_filter = math.inf if form.filter_time else _FILTER
    weights = read_weights(form, keywords)
    ratio = given_or(keywords.filter, form.filter_ratio or default_filter)
    return Task(
        loops=loops,
        controller=_controller(keywords),
        cost=cost,
        limits=(*default_limits, *_stated_limits(keywords)),
        filter=real("filter", ratio, above=0, infinite=not form.has(Meaning.FILTER_RATE)),
        filter_stated=keywords.filter is not None,
        setpoint_weights=weights.pair,
        box=box,
        fit=record_of(plant) if isinstance(plant, Fit) else None,
        device=read_device(form, keywords, loops),
        derivative_weight=weights.c,
        families=tuple(family for family in families if family.ranges),
    )


def read_settings(method: str, polish: bool, options: Mapping[str, Any] | None, rng: Seed) -> Settings:
    one_of("method", method, METHODS)
    if options is not None and not isinstance(options, Mapping):
        raise InputError(f"options must be a dict, not {type(options).__name__}.")
    return Settings(method, bool(polish), options or {}, generator(rng))
