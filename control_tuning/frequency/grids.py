"""Grids of frequencies that miss nothing which the plant does."""

import math

import numpy as np

from control_tuning.model.process import Process
from eqsolve.core.arrays import Floats

_SAME = 1e-12  # frequencies that differ by this share differ by rounding alone
_RESONANT = 0.3  # a root with less damping than this gets points of its own,
_REACH = 0.4  # which extend this share of its frequency to either side
_LEAST_DAMPING = 1e-8  # that is assumed, so that an undamped root has a width
_FIRST_PHASE = 3  # radians of dead time, from which a logarithmic grid is too sparse
_PHASE_PER_DECADE = 7  # radians of dead time that get as many points as a decade


def distinct(omega: Floats) -> Floats:
    """Frequencies in order, without those that differ by rounding alone."""
    omega = np.unique(omega)
    return omega[np.append(np.diff(omega) > _SAME * omega[1:], True)]


def resonances(process: Process, per_decade: int) -> Floats:
    """Frequencies that crowd around each lightly damped pole and zero, or around its alias."""
    plant = process.plant
    parts = [np.zeros(0)]
    for root in plant.in_s(np.concatenate([plant.poles, plant.zeros])):
        damping = max(abs(root.real) / (abs(root) or 1), _LEAST_DAMPING)
        if root.imag > 0 and damping < _RESONANT:
            # sinh spaces the points evenly across the peak, and logarithmically down its flanks.
            spread = math.asinh(_REACH / damping)
            each_side = int(per_decade * spread / 10)
            offsets = damping * np.sinh(np.linspace(-spread, spread, 2 * each_side))
            parts.append(root.imag * (1 + offsets))
    omega = np.concatenate(parts)
    if not process.h:
        return omega
    nyquist_rate = math.pi / process.h
    aliases = np.abs((omega + nyquist_rate) % (2 * nyquist_rate) - nyquist_rate)
    return np.where(omega > nyquist_rate, aliases, omega)


def frequencies(process: Process, low: float, high: float, per_decade: int, turns: float) -> Floats:
    """A grid that resolves each resonance, and the dead time's phase for the first few `turns`."""
    top = math.pi / process.h if process.h else high
    low = min(low, top / 100)  # two decades at least
    count = 2 + int(per_decade * math.log10(top / low))
    parts = [np.geomspace(low, top, count), resonances(process, per_decade)]
    if process.plant.delay:
        phases = np.arange(_FIRST_PHASE, 2 * math.pi * turns, _PHASE_PER_DECADE / per_decade)
        parts.append(phases / process.plant.delay)
    omega = np.concatenate(parts)
    return distinct(omega[(omega >= low) & (omega <= top)])
