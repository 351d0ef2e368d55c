"""Frequencies that characterise a plant. Search boxes, time steps and default limits come from them."""

import functools
import math

import numpy as np

from control_tuning.model.plant import ON_AXIS, Plant
from eqsolve.core.arrays import Floats

_BEYOND_CORNERS = 1e3  # the phase is followed this far beyond the plant's corners,
_POINTS = 2000  # at this many frequencies


def _phase_lag(plant: Plant, omega: Floats) -> Floats:
    """In radians, counting a quarter turn for each integrator."""
    lag = math.pi / 2 * plant.integrators + omega * plant.delay
    if plant.dt:
        phase = np.unwrap(np.angle(plant.at(np.expm1(1j * omega * plant.dt))))
        return lag + (phase[0] - phase)
    for pole in plant.poles[plant.poles != 0]:
        lag += _turn(pole, omega)
    for zero in plant.zeros[plant.zeros != 0]:
        lag -= _turn(zero, omega)
    return lag


def _turn(root: complex, omega: Floats) -> Floats:
    """How far the phase of s - root has turned since zero frequency."""
    turn = np.arctan2(omega - root.imag, abs(root.real)) + math.atan2(root.imag, abs(root.real))
    is_unstable = root.real > ON_AXIS * abs(root)
    return -turn if is_unstable else turn


def lag_frequency(plant: Plant, degrees: float) -> float | None:
    """Where the phase lag first rises through `degrees`."""
    if not plant.corners.size:
        return None
    top = math.pi / plant.dt if plant.dt else _BEYOND_CORNERS * plant.corners[-1]
    omega = np.geomspace(1 / _BEYOND_CORNERS * plant.corners[0], top, _POINTS)
    lag = _phase_lag(plant, omega)
    wanted = math.radians(degrees)
    rising = np.flatnonzero((lag[:-1] < wanted) & (lag[1:] >= wanted))
    if not rising.size:
        return None
    around = slice(rising[0], rising[0] + 2)
    return float(np.interp(wanted, lag[around], omega[around]))


@functools.lru_cache(maxsize=4)
def default_bandwidth(plant: Plant) -> float:
    """A cap on the gain crossover: a model says little about frequencies far above its own dynamics.

    It is four times the slowest pole or any unstable one, or twice the frequency of 135 degrees of lag if
    that is more. Without dead time, the latter counts only up to 20 times the slowest pole.
    """
    if not plant.corners.size:
        return 1.0
    poles = plant.in_s(plant.poles)
    sizes = np.abs(poles[poles != 0])
    slowest = float(sizes.min()) if sizes.size else float(plant.corners[0])
    unstable = float(np.abs(plant.unstable_poles).max(initial=0))
    lagging = lag_frequency(plant, 135) or 0.0
    if not plant.delay:
        lagging = min(lagging, 20 * slowest)
    return max(4 * slowest, 4 * unstable, 2 * lagging)


def working_frequency(plant: Plant) -> float:
    """Roughly where a good loop crosses over: below the dead time's reach, but above any unstable mode."""
    omega = default_bandwidth(plant) / 4
    if plant.delay:
        omega = min(omega, 1 / plant.delay)
    return max(omega, plant.growth)
