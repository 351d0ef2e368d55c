"""One axis of a `Chart`."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats

_MARGIN = 0.05  # of the span of the data, as in Matplotlib
_FEW_DECADES = 2
_MOST_LOG_TICKS = 7
_MOST_DECADES_TICKED = 5  # on each side of zero


@dataclass
class Scale:
    label: str = ""
    is_log: bool = False
    linear_width: float = 0.0  # if not zero, the axis is linear within this of zero, and logarithmic beyond
    margin: float = _MARGIN
    ticks: dict[float, str] = field(default_factory=dict)
    _values: list[Floats] = field(default_factory=list)
    _chosen: tuple[float, float] | None = None

    def include(self, values: Floats) -> None:
        self._values.append(values)

    def set_limits(self, low: float, high: float) -> None:
        self._chosen = float(low), float(high)

    @property
    def follows_the_data(self) -> bool:
        return self._chosen is None

    def placed(self, values: Floats) -> Floats:
        """Plotly has linear and logarithmic axes alone, so the third kind is drawn on a linear one."""
        return np.arcsinh(values / self.linear_width) if self.linear_width else values

    def _along(self, values: Floats) -> Floats:
        """How far along the axis each value lies."""
        return np.log10(values) if self.is_log else self.placed(values)

    def _range(self) -> Floats:
        if self._chosen:
            return self._along(np.array(self._chosen))
        along = self._along(np.concatenate([np.zeros(0), *self._values]))
        along = along[np.isfinite(along)]
        if not along.size:
            return np.array([0.0, 1.0])
        room = self.margin * (np.ptp(along) or abs(along[0]) or 1)
        return np.array([along.min() - room, along.max() + room])

    @property
    def limits(self) -> tuple[float, float]:
        ends = self._range()
        if self.is_log:
            ends = 10**ends
        elif self.linear_width:
            ends = self.linear_width * np.sinh(ends)
        low, high = ends.tolist()
        return low, high

    def _decades(self) -> dict[float, str]:
        first = math.ceil(math.log10(self.linear_width)) + 1
        last = math.ceil(math.log10(min(max(map(abs, self.limits)), np.finfo(float).max))) - 1
        stride = 1 + max(last - first, 0) // _MOST_DECADES_TICKED
        sizes = [10.0**power for power in range(first, last + 1, stride)]
        values = [0.0, *sizes, *(-size for size in sizes)]
        return {float(self.placed(np.array(value))): f"{value:g}" for value in values}

    def to_dict(self) -> dict[str, Any]:
        axis: dict[str, Any] = {"title": {"text": self.label}, "type": "log" if self.is_log else "linear"}
        if np.isfinite(ends := self._range()).all():
            axis["range"] = ends.tolist()
        if self.is_log and _FEW_DECADES < np.ptp(ends) < math.inf:
            axis["dtick"] = math.ceil(np.ptp(ends) / _MOST_LOG_TICKS)  # decades, with no labels between
        if ticks := (self._decades() if self.linear_width else self.ticks):
            axis |= {"tickvals": list(ticks), "ticktext": list(ticks.values())}
        return axis
