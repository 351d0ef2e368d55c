"""The servo experiment of Du, Duan, Liao and Li: its preset, and the keywords of its cost "weighted"."""

from dataclasses import replace
from typing import Any

import numpy as np

from control_tuning.api.keywords import Keywords, given_or, numbers
from control_tuning.assess.weighted import WeightedCost
from control_tuning.model.plant import Plant
from control_tuning.model.process import Process
from control_tuning.model.scales import working_frequency
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, count, one_of, real

_PLANT = "400/(s^2 + 50s)"
_LOOP = Keywords(sample_time=0.001, limit=10.0, anti_windup=False)
_EXPERIMENT = replace(_LOOP, horizon=0.15, box=((0, 20), (0, 1), (0, 1)))
_WEIGHTS = (0.999, 0.001, 2.0, 100.0)
_OWN_KEYWORDS = ("weights", "box", "horizon", "penalty")

# On other plants, the defaults are in units of the plant's time scale, 1 / (working frequency).
_SAMPLE_TIME = 0.05
_HORIZON = 15
_LEAST_HORIZON = 20  # samples
_MOST_SAMPLES = 1e5
_COUNTABLE = 1e9  # samples; even an infinite count must be rounded before it is refused
# The plant's gain is the median at three frequencies, none round, since one may hit a resonance or a notch.
_NEAR_WORKING = np.array([0.71, 1.01, 1.41])
_TOP_ANGLE = 3  # omega h, just short of pi
_LOOP_GAIN = 3  # at the top of the range of kp


def with_preset(plant: Any, keywords: Keywords) -> tuple[str, Keywords]:
    """The preset's plant, and its keywords under the user's own."""
    one_of("preset", keywords.preset, ("servo",))
    if plant is not None:
        raise InputError(
            "Give a plant or a preset, not both. For J on your own plant, use the cost weighted."
        )
    if keywords.cost in (None, "balanced"):
        keywords = replace(keywords, cost="weighted")
    preset = _EXPERIMENT if is_chosen(keywords) else _LOOP
    return _PLANT, replace(preset, **keywords.given())


def is_chosen(keywords: Keywords) -> bool:
    return keywords.cost == "weighted"


def refuse_own_keywords(keywords: Keywords) -> None:
    """For a task with another cost."""
    for name in _OWN_KEYWORDS:
        if name in keywords.given():
            raise InputError(f"{name} belongs to the cost weighted. Choose that cost, or leave {name} out.")


def _to_one_digit(value: float) -> float:
    return float(f"{value:.1g}")


def default_sample_time(plant: Plant) -> float:
    """J is a sum over samples, so even a continuous plant needs one."""
    return plant.dt or _to_one_digit(_SAMPLE_TIME / working_frequency(plant))


def _derived_box(process: Process) -> list[list[float]]:
    omega = working_frequency(process.plant)
    near = np.minimum(omega * _NEAR_WORKING, _TOP_ANGLE / process.h)
    kp = _LOOP_GAIN / np.median(np.abs(process.response(near)))
    tops = (kp, kp * (omega / 2), kp * (1 / omega))  # of kp, ki and kd
    return [sorted([0, process.plant.direction * _to_one_digit(top)]) for top in tops]


def _samples(keywords: Keywords, process: Process) -> int:
    default = max(_HORIZON / working_frequency(process.plant), _LEAST_HORIZON * process.h)
    horizon = real("horizon", given_or(keywords.horizon, default), above=0)
    samples = round(min(horizon / process.h, _COUNTABLE))
    return count("The number of samples in the horizon", samples, least=2, most=_MOST_SAMPLES)


def _weights(keywords: Keywords) -> tuple[float, ...]:
    weights = numbers("weights", given_or(keywords.weights, _WEIGHTS), (4,), "four numbers, w1 to w4")
    if (weights < 0).any() or not weights.any():
        raise InputError("weights must not be negative, and one at least must be above zero.")
    return tuple(weights.tolist())


def read_cost(keywords: Keywords, processes: list[Process]) -> WeightedCost:
    if any(process.answers_at_once for process in processes):
        raise InputError(
            "The cost weighted needs a discrete plant whose output lags its input by a sample or more."
        )
    return WeightedCost(
        samples=_samples(keywords, processes[0]),
        weights=_weights(keywords),
        all_moves=one_of("penalty", given_or(keywords.penalty, "falls"), ("falls", "all")) == "all",
    )


def read_box(keywords: Keywords, process: Process) -> Floats:
    ranges = _derived_box(process) if keywords.box is None else keywords.box
    box = numbers("box", ranges, (3, 2), "a pair (low, high) for each of kp, ki and kd")
    low, high = box.T
    if (low > high).any():
        raise InputError("box must give the lower end of each range first.")
    return box
