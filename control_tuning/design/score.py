"""How candidates are ranked: unstable is worst, then a broken limit, and only then the cost counts.

An optimiser takes one number, so each tier is packed into a range of its own. Only this module knows them.
"""

import math
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats


class Tier(IntEnum):
    """From the best to the worst."""

    WITHIN_LIMITS = 0
    INFINITE = 1  # within the limits, but what is minimised has no finite value
    BREAKS_TIME = 2  # a limit on the step response, or the response never settles
    BREAKS_FREQUENCY = 3
    UNSTABLE = 4


# A value is packed as its asinh and an excess as its log1p. Both keep the order, and stay below 711.
_LARGEST_ASINH = 710
_LARGEST_EXCESS = 1e300
_INFINITE = 999.0
_BREAKS_TIME = 1000.0
_NEVER_SETTLES = 1100.0  # above any excess in time that occurs in practice
_BREAKS_FREQUENCY = 2000.0
_UNSTABLE = 3000.0
_PASSED = 0.0


class Score(NamedTuple):
    """Scores compare as their packed numbers do."""

    tier: Tier
    value: float  # within the limits, what is minimised; otherwise a measure of the fault

    @classmethod
    def unpack(cls, packed: float) -> "Score":
        if packed >= _UNSTABLE:
            return cls(Tier.UNSTABLE, 0.0)
        if packed >= _BREAKS_FREQUENCY:
            return cls(Tier.BREAKS_FREQUENCY, packed - _BREAKS_FREQUENCY)
        if packed >= _BREAKS_TIME:
            return cls(Tier.BREAKS_TIME, packed - _BREAKS_TIME)
        if packed == _INFINITE:
            return cls(Tier.INFINITE, math.inf)
        return cls(Tier.WITHIN_LIMITS, math.sinh(packed))

    @property
    def breaks_limits(self) -> bool:
        return self.tier >= Tier.BREAKS_TIME


def within_limits(value: float) -> float:
    return math.asinh(value) if math.isfinite(value) else _INFINITE


def _fault(excess: float) -> float:
    return math.log1p(excess if excess < _LARGEST_EXCESS else _LARGEST_EXCESS)  # NaN counts as the largest


def breaks_time(excess: float) -> float:
    return _BREAKS_TIME + _fault(excess)


def never_settles(last_error: float) -> float:
    return _NEVER_SETTLES + _fault(last_error)


def in_frequency(stable: Any, excess: Floats) -> Floats:
    """The scores after screening. Those that `passed` are still to be replaced."""
    broken = _BREAKS_FREQUENCY + np.log1p(np.fmin(excess, _LARGEST_EXCESS))
    return np.where(stable, np.where(excess <= 0, _PASSED, broken), _UNSTABLE)


def passed(screened: Floats) -> Any:
    """Which of the scores from `in_frequency` show no fault."""
    return screened == _PASSED


def values(packed: Floats) -> Floats:
    """What was minimised, or NaN where that is infinite or a limit is broken."""
    return np.where(packed < _INFINITE, np.sinh(np.fmin(packed, _LARGEST_ASINH)), np.nan)
