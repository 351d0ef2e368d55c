"""The limits that a tuning can be held to."""

from dataclasses import dataclass
from typing import Any, NamedTuple

_LEAST_OVERSHOOT_SCALE = 10.0  # percent
TOLERANCE = 1e-7  # an excess this small is rounding


class Kind(NamedTuple):
    label: str
    figure: str  # the result's attribute
    unit: str = ""
    is_floor: bool = False
    in_time: bool = False  # needs a simulation


KINDS = {
    "ms": Kind("Ms", "ms"),
    "mt": Kind("Mt", "mt"),
    "phase_margin": Kind("phase margin", "phase_margin", " deg", is_floor=True),
    "gain_margin": Kind("gain margin", "gain_margin", is_floor=True),
    "bandwidth": Kind("bandwidth", "bandwidth", " rad/s"),
    # A default only. Without it, a loop could dodge the bandwidth with a gain that stays just below 1.
    "roll_off": Kind("half-gain frequency", "roll_off", " rad/s"),
    "noise_gain": Kind("noise gain", "noise_gain"),
    "overshoot": Kind("overshoot", "overshoot", "%", in_time=True),
    "settling": Kind("settling time", "settling_time", " s", in_time=True),
    "rise_time": Kind("rise time", "rise_time", " s", in_time=True),
    "load_peak": Kind("peak after a load", "load_peak", in_time=True),
    "max_control": Kind("largest control signal", "peak_control", in_time=True),
}


@dataclass(frozen=True)
class Limit:
    name: str
    value: float
    stated: bool  # by the user, and so never relaxed

    @property
    def kind(self) -> Kind:
        return KINDS[self.name]

    @property
    def scale(self) -> float:
        """What an excess is measured against. Overshoot may be limited to zero."""
        return max(self.value, _LEAST_OVERSHOOT_SCALE) if self.name == "overshoot" else self.value

    def excess(self, figure: Any) -> Any:
        """Above zero where the limit is broken."""
        beyond = self.value - figure if self.kind.is_floor else figure - self.value
        return beyond / self.scale

    def __str__(self) -> str:
        relation = ">=" if self.kind.is_floor else "<="
        return f"{self.kind.label} {relation} {self.value:.4g}{self.kind.unit}"
