"""The keywords that describe a loop, as the user gave them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeAlias, TypeVar

import numpy as np

from control_tuning.assess.costs import Responses
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, one_of, real

T = TypeVar("T")
CostChoice: TypeAlias = str | Callable[[Responses], float]
Numbers: TypeAlias = Sequence[float] | Floats
Ranges: TypeAlias = Sequence[Sequence[float]] | Floats


@dataclass(frozen=True)
class Keywords:
    """Not checked yet. None means the default. The docstring of `tune` explains each."""

    preset: str | None = None
    also: Sequence[Any] | str | None = None
    form: str | None = None
    span: Numbers | None = None
    derivative_on: str | None = None
    controller: str | None = None
    cost: CostChoice | None = None
    filter: float | None = None
    delay: float | None = None
    sample_time: float | None = None
    limit: float | Numbers | None = None
    anti_windup: bool | None = None
    step: float | None = None
    setpoint_weights: bool | Numbers | None = None
    weights: Numbers | None = None
    box: Ranges | None = None
    horizon: float | None = None
    penalty: str | None = None
    ms: float | None = None
    mt: float | None = None
    phase_margin: float | None = None
    gain_margin: float | None = None
    bandwidth: float | None = None
    noise_gain: float | None = None
    overshoot: float | None = None
    settling: float | None = None
    rise_time: float | None = None
    load_peak: float | None = None
    max_control: float | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Keywords":
        """Picked from a call's arguments. A KeyError shows a signature that lacks one of them."""
        return cls(**{field.name: arguments[field.name] for field in fields(cls)})

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


def refuse_unknown(unknown: Mapping[str, object]) -> None:
    """Python's own TypeError would not suggest the right spelling."""
    if "seed" in unknown:
        raise InputError("The seed is called rng in Python, as in rng=1.")
    for name in unknown:
        one_of("option", name, [field.name for field in fields(Keywords)])


def given_or(value: T | None, default: T) -> T:
    return default if value is None else value


def numbers(what: str, values: Any, shape: tuple[int, ...], example: str, infinite: bool = False) -> Floats:
    """`values` as an array of this shape, which `example` describes."""
    items = np.array(values, dtype=object)
    if items.shape != shape:
        raise InputError(f"{what} must be {example}, not {values!r}.")
    return np.array([real(what, value, infinite=infinite) for value in items.ravel()]).reshape(shape)


def checked_sample_time(value: object) -> float:
    """Within the range that a plant's own time scales are held to."""
    return real("sample_time", value, above=1e-30, most=1e30)
