"""Sensitivity peaks and stability margins, with exact dead time."""

import math
from typing import NamedTuple

import numpy as np

from control_tuning.frequency.nyquist import Nyquist, log_gain
from eqsolve.core.arrays import Floats

_ON_REAL_AXIS = 1e-3  # the largest imaginary part, as a share of |L|
_RESTING = 1e-4  # the largest relative move between the last two points of a curve that has come to rest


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


class _GainMargins(NamedTuple):
    up: float
    down: float
    frequency: float  # at which the margin upward is


class _PhaseMargin(NamedTuple):
    degrees: float
    frequency: float


def _resting_ends(nyquist: Nyquist) -> list[int]:
    """The ends of the grid at which the curve rests on the real axis."""
    loop = nyquist.loop
    ends = []
    if abs(loop[0] / loop[1] - 1) < _RESTING:
        ends.append(0)
    if nyquist.process.h or abs(loop[-1] / loop[-2] - 1) < _RESTING:  # a digital loop is real at z = -1
        ends.append(-1)
    return ends


def _real_points(nyquist: Nyquist) -> tuple[Floats, Floats]:
    """The frequencies at which L is real, or may be since the dead time blurs it, and its values there."""
    crossings = nyquist.zeros_of(lambda loop: loop.imag / np.abs(loop), nyquist.blurred)
    crossed = nyquist.at(crossings)
    real = np.abs(crossed.imag) < _ON_REAL_AXIS * np.abs(crossed)  # the sign also changes at a pole
    ends = _resting_ends(nyquist)
    blurred = nyquist.omega >= nyquist.blurred
    places = np.concatenate([crossings[real], nyquist.omega[ends], nyquist.omega[blurred]])
    values = np.concatenate([crossed.real[real], nyquist.loop.real[ends], -np.abs(nyquist.loop[blurred])])
    return places, values


def _gain_margins(nyquist: Nyquist, stable: bool) -> _GainMargins:
    places, values = _real_points(nyquist)
    factors = -1 / values  # each would carry the curve through -1
    if stable:
        down = float(factors[factors < 1].max(initial=0))
        counts = factors > 1
    else:  # the figure is then the crossing nearest to -1, as in python-control
        down = math.nan
        counts = factors > 0
    distance = np.where(counts, np.abs(np.log(factors)), math.inf)
    if not np.isfinite(distance).any():
        return _GainMargins(math.inf, down, math.nan)
    nearest = distance.argmin()
    return _GainMargins(float(factors[nearest]), down, float(places[nearest]))


def _phase_margin(crossovers: Floats, phases: Floats, stable: bool) -> _PhaseMargin:
    if not crossovers.size:
        return _PhaseMargin(math.inf, math.nan)
    least = np.argmin(np.abs(phases))
    phase = abs(phases[least]) if stable else phases[least]
    return _PhaseMargin(math.degrees(phase), float(crossovers[least]))


def _delay_margin(nyquist: Nyquist, crossovers: Floats, phases: Floats, stable: bool) -> float:
    if not stable:
        return math.nan
    if abs(nyquist.loop[-1]) >= 1:  # the gain never falls, so any dead time at all is too much
        return 0.0
    return float((phases % (2 * np.pi) / crossovers).min(initial=math.inf))


def margins(nyquist: Nyquist, stable: bool) -> Margins:
    with np.errstate(all="ignore"):
        ms = nyquist.peak(lambda loop: 1 / np.abs(1 + loop))
        mt = nyquist.peak(lambda loop: np.abs(loop / (1 + loop)))
        crossovers = nyquist.zeros_of(log_gain)
        phases = np.angle(-nyquist.at(crossovers))  # measured from -1
        halves = nyquist.zeros_of(lambda loop: log_gain(2 * loop))
        gain = _gain_margins(nyquist, stable)
    phase = _phase_margin(crossovers, phases, stable)
    last_gain = abs(nyquist.loop[-1])
    return Margins(
        ms=ms,
        mt=mt,
        phase_margin=phase.degrees,
        crossover=phase.frequency,
        bandwidth=math.inf if last_gain >= 1 else float(crossovers.max(initial=0)),
        roll_off=math.inf if last_gain >= 0.5 else float(halves.max(initial=0)),
        gain_margin=gain.up,
        gain_margin_low=gain.down,
        phase_crossover=gain.frequency,
        delay_margin=_delay_margin(nyquist, crossovers, phases, stable),
    )
