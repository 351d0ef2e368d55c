"""A plant reduced to one or two lags and a dead time, as the classical rules need it.

Skogestad, "Simple Analytic Rules for Model Reduction and PID Controller Tuning".
"""

import math
from typing import NamedTuple

import numpy as np

from control_tuning.model.process import Process

# Each lies just under a round threshold, so that rounding cannot decide for a plant that is exactly on it.
_NEAR_LAG = 1.599  # Skogestad's 1.6: a zero is cancelled by a shorter lag only within this ratio
_LEAST_DAMPING = 0.699  # 0.7: a pair of roots with more damping passes for two real ones
_DELAYS_KEPT = 5  # in rule T3, a lag counts as no longer than so many dead times
_ROUNDS = 5  # the rules for zeros depend on the dead time that results, so they are repeated


class DoesNotApply(Exception):
    """The message says why."""


class Reduced(NamedTuple):
    """gain exp(-delay s) / ((lag s + 1)(second s + 1)). An infinite lag is an integrator: gain/s."""

    gain: float
    delay: float
    lag: float
    second: float


def _neighbour(lead: float, lags: list[float]) -> float:
    """The lag that is to cancel a zero."""
    if not lags:
        raise DoesNotApply("the plant has a zero with no lag to cancel it")
    longer = min((lag for lag in lags if lag >= lead), default=None)
    shorter = max((lag for lag in lags if lag < lead), default=None)
    if longer is None:
        return max(lags)
    if shorter is not None and lead / shorter < min(longer / lead, _NEAR_LAG):
        return shorter
    return longer


def _cancel_lead(lead: float, lags: list[float], delay: float) -> float:
    """Skogestad's rules T1 to T3: a zero and a neighbouring lag become a gain. Changes `lags` to match."""
    lag = _neighbour(lead, lags)
    lags.remove(lag)
    if lead >= lag:
        if lag >= delay:
            return lead / lag  # T1
        return lead / delay if lead >= delay else 1.0  # T1a and T1b
    kept = min(lag, _DELAYS_KEPT * delay)
    if kept <= lead:
        return lead / lag  # T2
    lags.append(kept - lead)
    return kept / lag  # T3


def _time_constants(roots: np.ndarray) -> list[float]:
    """Of the roots that are not at zero. One in the right half-plane gives a negative time."""
    roots = roots[roots != 0]
    if (np.abs(roots.real / np.abs(roots)) < _LEAST_DAMPING).any():
        raise DoesNotApply("an oscillatory plant has no model of lags and dead time")
    return (-1 / roots).real.tolist()


def half_rule(process: Process, order: int) -> Reduced:
    """Half of the largest neglected lag goes to the dead time, and half to the smallest lag that is kept."""
    plant = process.plant
    if plant.dt:
        raise DoesNotApply("needs a continuous model")
    if plant.growth or plant.integrators not in (0, 1):
        raise DoesNotApply("needs a stable plant, or one with a single integrator")
    own_lags = _time_constants(plant.poles)
    leads = _time_constants(plant.zeros)
    inverse_response = -sum(lead for lead in leads if lead < 0)
    own_delay = plant.delay + process.h / 2 + inverse_response
    delay = own_delay + min(own_lags, default=0) / 2
    for _ in range(_ROUNDS):
        lags = list(own_lags)
        gain = plant.low_gain
        for lead in sorted((lead for lead in leads if lead > 0), reverse=True):
            gain *= _cancel_lead(lead, lags, delay)
        if plant.integrators:
            lags.append(math.inf)
        lags = [*sorted(lags, reverse=True), 0.0, 0.0, 0.0]  # a lag that is not there is zero
        delay = own_delay + lags[order] / 2 + sum(lags[order + 1 :])
    kept = lags[:order]
    kept[-1] += lags[order] / 2
    if order == 1:
        return Reduced(gain, delay, lag=kept[0], second=0.0)
    return Reduced(gain, delay, lag=max(kept), second=min(kept))
