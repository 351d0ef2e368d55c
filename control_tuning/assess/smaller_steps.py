"""The overshoot of a saturating loop, over all setpoint steps up to the stated one.

Saturation can hide overshoot as well as cause it, so the worst step may be of any size.
"""

import functools

import numpy as np

from control_tuning.assess.costs import Trial
from control_tuning.records.figures import WorstStep
from control_tuning.simulate import traces
from control_tuning.simulate.simulator import UNSATURATED
from eqsolve.core.arrays import Floats, Ints

_SMALLEST = 1e-6  # share of the stated step
_SIZES = 16  # spaced evenly in their logarithms, and as many again spaced evenly
_ZOOMS = 7  # each halves the gaps beside the steps that overshoot most
_WIDE_ZOOMS = 2  # the first ones do so for all that are high, and the rest for the humps alone
_HIGH = 0.9  # of the greatest overshoot so far
_MOST_HUMPS = 4


def _first_saturating(trial: Trial) -> float:
    """The share below which all steps have one shape. A limit at zero acts alike on every step."""
    control = trial.setpoint_step(_SMALLEST).trace[:, traces.CONTROL]
    actuator = trial.simulator.loop.unit_actuator
    demands = [(control / end).max(initial=0) for end in (actuator.low, actuator.high) if end]
    return max(1 / max(1.0, *demands), _SMALLEST)


def _telling(overshoots: Floats, humps_only: bool) -> Ints:
    """The places among steps of rising size that deserve a closer look."""
    (high,) = np.nonzero(overshoots > _HIGH * overshoots.max())
    if not humps_only:
        return high
    padded = np.pad(overshoots, 1)
    before = padded[high]
    after = padded[high + 2]
    humps = high[(overshoots[high] >= before) & (overshoots[high] > after)]
    return humps[np.argsort(overshoots[humps])[-_MOST_HUMPS:]]


def worst_step(trial: Trial) -> WorstStep:
    @functools.cache
    def measured(share: float) -> float:
        return trial.setpoint_step(share).figures.overshoot

    first = _first_saturating(trial)
    shares = np.union1d(np.geomspace(first, 1, _SIZES), np.linspace(first, 1, _SIZES))
    # Sampling makes the overshoot a sawtooth in the step's size, so all high parts are halved at first.
    for zoom in range(_ZOOMS):
        overshoots = np.array([measured(share) for share in shares.tolist()])
        places = _telling(overshoots, humps_only=zoom >= _WIDE_ZOOMS)
        neighbours = np.clip([places - 1, places + 1], 0, len(shares) - 1)
        shares = np.union1d(shares, (shares[places] + shares[neighbours]) / 2)
    worst = max([UNSATURATED, *shares.tolist()], key=measured)
    return WorstStep(measured(worst), worst)
