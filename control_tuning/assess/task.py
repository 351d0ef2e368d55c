"""The arguments of `tune`, `evaluate` and `compare`, checked and completed with defaults."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from control_tuning.assess.weighted import Experiment
from control_tuning.exchange.reading import read_plant
from control_tuning.model.limits import KINDS, Limit
from control_tuning.model.process import Process
from control_tuning.model.scales import default_bandwidth, working_frequency
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, count, one_of, real

COSTS = ("balanced", "weighted", "iae", "ise", "itae", "load-iae")
CONTROLLERS = ("pid", "pi", "pd", "p")
_SERVO: dict[str, Any] = {
    "sample_time": 0.001,
    "horizon": 0.15,
    "limit": 10.0,
    "box": ((0, 20), (0, 1), (0, 1)),
    "anti_windup": False,
}
_WEIGHTS = (0.999, 0.001, 2.0, 100.0)
_WEIGHTED_ONLY = ("weights", "box", "horizon", "penalty")
_OPTIONS = (
    *("preset", "controller", "cost", "filter", "delay", "sample_time", "limit", "anti_windup", "step"),
    *("setpoint_weights", *_WEIGHTED_ONLY, *(name for name in KINDS if name != "roll_off")),
)
_LEAST = {"ms": 1.0, "gain_margin": 1.0, "overshoot": 0.0}


@dataclass(frozen=True)
class Task:
    process: Process
    controller: str
    cost: str | Callable[..., float]
    limits: tuple[Limit, ...]
    filter: float  # N in tf = kd / (kp N)
    filter_stated: bool  # by the user, and so never changed
    setpoint_weights: tuple[float, float] | None  # None leaves them to the search
    actuator: tuple[float, float, bool]  # (low, high, anti-windup)
    step: float  # the size of the setpoint step, which matters once the actuator saturates
    experiment: Experiment | None
    fit: Any  # the fitted model that the plant came from, if it did

    @property
    def cost_name(self) -> str:
        return (
            "J" if self.experiment else f"the {self.cost} cost" if isinstance(self.cost, str) else "your cost"
        )

    def states(self, name: str) -> bool:
        """Whether the user gave this limit."""
        return any(limit.stated and limit.name == name for limit in self.limits)

    @cached_property
    def saturates(self) -> bool:
        return self.actuator[0] > -math.inf or self.actuator[1] < math.inf

    @property
    def steady_control(self) -> float:
        """What the actuator must give to hold the output at the setpoint."""
        plant = self.process.plant
        return 0.0 if plant.integrators else self.step / plant.low_gain

    @property
    def reachable(self) -> bool:
        return "i" not in self.controller or self.actuator[0] <= self.steady_control <= self.actuator[1]

    @property
    def unit_actuator(self) -> tuple[float, float, bool]:
        """The limits that give the same response, scaled, to a unit step."""
        low, high = sorted(end / self.step for end in self.actuator[:2])
        return low, high, self.actuator[2]


def _numbers(what: str, values: Any, shape: tuple[int, ...], example: str, infinite: bool = False) -> Floats:
    items = np.array(values, dtype=object)
    if items.shape != shape:
        raise InputError(f"{what} must be {example}, not {values!r}.")
    return np.array([real(what, value, infinite=infinite) for value in items.ravel()]).reshape(shape)


def _actuator(limit: Any) -> tuple[float, float]:
    if np.ndim(limit) == 0:
        size = real("limit", limit, above=0, infinite=True)
        return -size, size
    low, high = _numbers("limit", limit, (2,), "a number or a pair (low, high)", infinite=True).tolist()
    if not (low <= 0 <= high and low < high):
        raise InputError(
            "limit is measured from the operating point, so it needs low <= 0 <= high and low < high."
        )
    return low, high


def _limits(options: Mapping[str, Any], process: Process, cost: Any) -> tuple[Limit, ...]:
    defaults = {} if cost == "weighted" else {"ms": 1.6, "bandwidth": default_bandwidth(process.plant)}
    if defaults and "bandwidth" not in options:
        defaults["roll_off"] = 3 * defaults["bandwidth"]
    if cost == "balanced":
        defaults["overshoot"] = 10.0
    limits = [Limit(name, value, False) for name, value in defaults.items() if name not in options]
    for name in (name for name in KINDS if name in options):
        floor: dict[str, Any] = {"least": _LEAST[name]} if name in _LEAST else {"above": 0}
        most = 180 if name == "phase_margin" else math.inf
        value = real(name, options[name], infinite=not KINDS[name].is_floor, most=most, **floor)
        limits += [Limit(name, value, True)] * (value < math.inf)
    return tuple(limits)


def _rounded(value: float) -> float:
    return float(f"{value:.1g}")


def _derived_box(process: Process) -> list[list[float]]:
    plant, omega = process.plant, working_frequency(process.plant)
    near = np.minimum(omega * np.array([0.71, 1.01, 1.41]), 3 / process.h)
    kp = 3 / np.median(np.abs(process.response(near)))
    return [sorted([0, plant.direction * _rounded(kp * factor)]) for factor in (1, omega / 2, 1 / omega)]


def _experiment(options: Mapping[str, Any], process: Process) -> Experiment:
    omega = working_frequency(process.plant)
    if process.packed[-1, -1] and not process.lag:
        raise InputError(
            "The cost weighted needs a discrete plant whose output lags its input by a sample or more."
        )
    horizon = real("horizon", options.get("horizon", max(15 / omega, 20 * process.h)), above=0)
    samples = count(
        "The number of samples in the horizon", round(min(horizon / process.h, 1e9)), least=2, most=1e5
    )
    weights = _numbers("weights", options.get("weights", _WEIGHTS), (4,), "four numbers, w1 to w4")
    if (weights < 0).any() or not weights.any():
        raise InputError("weights must not be negative, and one at least must be above zero.")
    ranges = options["box"] if "box" in options else _derived_box(process)
    box = _numbers("box", ranges, (3, 2), "a pair (low, high) for each of kp, ki and kd")
    if (box[:, 0] > box[:, 1]).any():
        raise InputError("box must give the lower end of each range first.")
    penalty = one_of("penalty", options.get("penalty", "falls"), ("falls", "all"))
    return Experiment(samples, tuple(weights.tolist()), box, penalty == "all")


def _setpoint_weights(value: Any) -> tuple[float, float] | None:
    if isinstance(value, bool):
        return None if value else (1.0, 1.0)
    b, c = _numbers("setpoint_weights", value, (2,), "True, or a pair (b, c)").tolist()
    return b, c


def read_task(plant: Any, given: Mapping[str, Any]) -> Task:
    if "seed" in given:
        raise InputError("The seed is called rng in Python, as in rng=1.")
    checked = {one_of("option", name, _OPTIONS): value for name, value in given.items()}
    options = {name: value for name, value in checked.items() if value is not None}
    preset, cost = options.get("preset"), options.get("cost", "balanced")
    if preset is not None:
        one_of("preset", preset, ("servo",))
        if plant is not None:
            raise InputError(
                "Give a plant or a preset, not both. For J on your own plant, use the cost weighted."
            )
        plant, cost = "400/(s^2 + 50s)", "weighted" if cost == "balanced" else cost
        options = {k: v for k, v in _SERVO.items() if cost == "weighted" or k not in _WEIGHTED_ONLY} | options
    elif plant is None:
        raise InputError('There is no plant. Give one, such as "exp(-2s)/(10s+1)", or the preset servo.')
    if not callable(cost):
        one_of("cost", cost, COSTS)
    if cost != "weighted" and (extra := [name for name in _WEIGHTED_ONLY if name in options]):
        raise InputError(
            f"{extra[0]} belongs to the cost weighted. Choose that cost, or leave {extra[0]} out."
        )
    model = read_plant(plant, options.get("delay"))
    h = (
        real("sample_time", options["sample_time"], above=1e-30, most=1e30)
        if "sample_time" in options
        else 0.0
    )
    if cost == "weighted" and not (h or model.dt):
        h = _rounded(0.05 / working_frequency(model))
    process, step = Process(model, h), real("step", options.get("step", 1.0))
    if step == 0:
        raise InputError("step is the size of the setpoint change, and must not be zero.")
    controller = options.get("controller", "pid")
    return Task(
        process=process,
        controller=one_of(
            "controller", controller.lower() if isinstance(controller, str) else controller, CONTROLLERS
        ),
        cost=cost,
        limits=_limits(options, process, cost),
        filter=real(
            "filter", options.get("filter", math.inf if cost == "weighted" else 10), above=0, infinite=True
        ),
        filter_stated="filter" in options,
        setpoint_weights=_setpoint_weights(options.get("setpoint_weights", False)),
        actuator=(*_actuator(options.get("limit", math.inf)), bool(options.get("anti_windup", True))),
        step=step,
        experiment=_experiment(options, process) if cost == "weighted" else None,
        fit=plant if hasattr(plant, "rmse") else None,
    )
