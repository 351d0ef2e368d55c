"""Frequencies that characterise a plant. Search boxes, time steps and default limits come from them."""

import functools
import math

import numpy as np

from control_tuning.model.plant import Plant


def lag_frequency(plant: Plant, degrees: float) -> float | None:
    """Where the phase lag first rises through `degrees`, counting 90 for each integrator."""
    if not plant.corners.size:
        return None
    top = math.pi / plant.dt if plant.dt else 1e3 * plant.corners[-1]
    omega = np.geomspace(1e-3 * plant.corners[0], top, 2000)
    lag = math.pi / 2 * plant.integrators + omega * plant.delay
    if plant.dt:
        phase = np.unwrap(np.angle(plant.at(np.expm1(1j * omega * plant.dt))))
        lag += phase[0] - phase
    else:
        for sign, points in ((1, plant.poles), (-1, plant.zeros)):
            for root in points[points != 0]:
                turn = np.arctan2(omega - root.imag, abs(root.real)) + math.atan2(root.imag, abs(root.real))
                lag += sign * (turn if root.real <= 1e-6 * abs(root) else -turn)
    wanted = math.radians(degrees)
    rising = np.flatnonzero((lag[:-1] < wanted) & (lag[1:] >= wanted))
    return float(np.interp(wanted, lag[rising[0] :][:2], omega[rising[0] :][:2])) if rising.size else None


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
    unstable = float(np.abs(poles[poles.real > 1e-6 * np.abs(poles)]).max(initial=0))
    lagging = min(lag_frequency(plant, 135) or 0.0, math.inf if plant.delay else 20 * slowest)
    return max(4 * slowest, 4 * unstable, 2 * lagging)


def working_frequency(plant: Plant) -> float:
    """Roughly where a good loop crosses over."""
    return max(min(default_bandwidth(plant) / 4, 1 / plant.delay if plant.delay else math.inf), plant.growth)
