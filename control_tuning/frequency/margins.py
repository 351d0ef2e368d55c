"""Sensitivity peaks and stability margins, with exact dead time."""

import math
from typing import NamedTuple

import numpy as np

from control_tuning.frequency.nyquist import Nyquist, log_gain


class Margins(NamedTuple):
    ms: float
    mt: float
    phase_margin: float  # degrees; the least over all crossovers
    crossover: float  # where that margin is
    bandwidth: float  # the highest crossover
    roll_off: float  # the highest frequency at which the loop's gain is a half
    gain_margin: float  # the gain may grow by this ratio
    gain_margin_low: float  # or fall to this ratio
    phase_crossover: float
    delay_margin: float


def _gain_limits(nyquist: Nyquist, stable: bool) -> tuple[float, float, float]:
    omega, loop = nyquist.omega, nyquist.loop
    places = nyquist.zeros_of(lambda value: value.imag / np.abs(value), nyquist.blurred)
    values = nyquist.at(places)
    real = np.abs(values.imag) < 1e-3 * np.abs(values)  # the sign also changes at a pole on the axis
    # The ends count where the curve rests on the real axis, and so does all that the dead time blurs.
    resting = np.abs(loop[[0, -1]] / loop[[1, -2]] - 1) < 1e-4
    resting[1] |= nyquist.process.h > 0
    ends, blurred = np.array([0, -1])[resting], omega >= nyquist.blurred
    places = np.concatenate([places[real], omega[ends], omega[blurred]])
    factors = -1 / np.concatenate([values.real[real], loop.real[ends], -np.abs(loop[blurred])])
    lower = float(factors[factors < 1].max(initial=0)) if stable else math.nan
    # For an unstable loop, the figure is the crossing nearest to -1, as in python-control.
    distance = np.where(factors > (1 if stable else 0), np.abs(np.log(factors)), math.inf)
    if not np.isfinite(distance).any():
        return math.inf, lower, math.nan
    return float(factors[distance.argmin()]), lower, float(places[distance.argmin()])


def margins(nyquist: Nyquist, stable: bool) -> Margins:
    with np.errstate(all="ignore"):
        ms = nyquist.peak(lambda loop: 1 / np.abs(1 + loop))
        mt = nyquist.peak(lambda loop: np.abs(loop / (1 + loop)))
        crossovers = nyquist.zeros_of(log_gain)
        phases = np.angle(-nyquist.at(crossovers))
        halves = nyquist.zeros_of(lambda loop: log_gain(2 * loop))
        gain_limits = _gain_limits(nyquist, stable)
    never_falls = abs(nyquist.loop[-1]) >= 1
    bandwidth = math.inf if never_falls else float(crossovers.max(initial=0))
    roll_off = math.inf if abs(nyquist.loop[-1]) >= 0.5 else float(halves.max(initial=0))
    delay = 0.0 if never_falls else float((phases % (2 * np.pi) / crossovers).min(initial=math.inf))
    phase, crossover = math.inf, math.nan
    if crossovers.size:
        least = np.argmin(np.abs(phases))
        phase, crossover = (
            math.degrees(abs(phases[least]) if stable else phases[least]),
            float(crossovers[least]),
        )
    return Margins(ms, mt, phase, crossover, bandwidth, roll_off, *gain_limits, delay if stable else math.nan)
