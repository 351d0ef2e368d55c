"""The overshoot of a saturating loop, over all setpoint steps up to the stated one.

Saturation can hide overshoot as well as cause it, so the worst step may be of any size.
"""

import functools
from typing import NamedTuple

import numpy as np

from control_tuning.simulate import traces
from control_tuning.simulate.simulator import UNSATURATED, Simulator
from eqsolve.core.arrays import Floats, Ints

_SMALLEST = 1e-6  # share of the stated step
_SIZES = 16  # spaced evenly in their logarithms, and as many again spaced evenly
_ZOOMS = 7
_WIDE_ZOOMS = 2
_HIGH = 0.9  # of the greatest overshoot so far
_MOST_HUMPS = 4


class WorstStep(NamedTuple):
    overshoot: float
    share: float  # of the stated step


def overshoot_at(simulator: Simulator, row: Floats, crossover: float, share: float) -> float:
    return float(simulator.run(row, crossover, load=False, share=share).figures[traces.OVERSHOOT])


def _first_saturating(simulator: Simulator, row: Floats, crossover: float) -> float:
    """The share below which all steps have one shape. A limit at zero acts alike on every step."""
    control = simulator.run(row, crossover, load=False, share=_SMALLEST).trace[:, traces.CONTROL]
    low, high, _ = simulator.task.unit_actuator
    demands = [(control / end).max(initial=0) for end in (low, high) if end]
    return max(1 / max(1.0, *demands), _SMALLEST)


def _telling(overshoots: Floats, humps_only: bool) -> Ints:
    """The places among steps of rising size that deserve a closer look."""
    (high,) = np.nonzero(overshoots > _HIGH * overshoots.max())
    if not humps_only:
        return high
    padded = np.pad(overshoots, 1)
    humps = high[(overshoots[high] >= padded[high]) & (overshoots[high] > padded[high + 2])]
    return humps[np.argsort(overshoots[humps])[-_MOST_HUMPS:]]


def worst_step(simulator: Simulator, row: Floats, crossover: float) -> WorstStep:
    measured = functools.cache(functools.partial(overshoot_at, simulator, row, crossover))
    first = _first_saturating(simulator, row, crossover)
    shares = np.union1d(np.geomspace(first, 1, _SIZES), np.linspace(first, 1, _SIZES))
    # Sampling makes the overshoot a sawtooth in the step's size, so all high parts are halved at first.
    for zoom in range(_ZOOMS):
        overshoots = np.array([measured(share) for share in shares.tolist()])
        places = _telling(overshoots, humps_only=zoom >= _WIDE_ZOOMS)
        neighbours = np.clip([places - 1, places + 1], 0, len(shares) - 1)
        shares = np.union1d(shares, (shares[places] + shares[neighbours]) / 2)
    worst = max([UNSATURATED, *shares.tolist()], key=measured)
    return WorstStep(measured(worst), worst)
