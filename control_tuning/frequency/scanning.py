"""The kernel behind `Screen`: the frequency figures of many candidates, on one fixed grid."""

import math
from typing import NamedTuple

from control_tuning.model.controller import KD, KI, KP, TF
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel

# The rows of a grid. Real and imaginary parts lie apart, so that the loops over them are vectorised.
OMEGA = 0
S_REAL, S_IMAG = 1, 2
INVERSE_S_REAL, INVERSE_S_IMAG = 3, 4
PLANT_REAL, PLANT_IMAG = 5, 6
UNWINDING_REAL, UNWINDING_IMAG = 7, 8
# The rows of the figures that are found.
MS, MT, PHASE_MARGIN, GAIN_MARGIN, BANDWIDTH, ROLL_OFF, STABLE = range(7)
FIGURE_ROWS = 7
WORK_ROWS = 5

# A peak of |L| above this counts as a crossover, and so does a dip below its inverse. Otherwise the search
# would push a resonance to just under 1, where the least error in the model changes the margins abruptly.
_NEAR_ONE = 0.8
_NEAR_HALF = 0.49  # likewise for the half-gain frequency, but only to cover the grid's error
_TRUSTED_DIP = 0.03  # a parabola that falls further than this share below its points does not fit them
_FLAT = 1e-6  # a turning point that bends less than this share is rounding
_HALF_SQUARED = 0.25


class _Crossings(NamedTuple):
    phase_margin: float  # radians
    bandwidth: float
    roll_off: float


@helper
def _bottom(omega: Floats, values: Floats, k: int) -> float:
    """The least value near a local minimum, from the parabola through it and its neighbours."""
    before = omega[k] - omega[k - 1]
    after = omega[k + 1] - omega[k]
    fall = (values[k] - values[k - 1]) / before
    rise = (values[k + 1] - values[k]) / after
    slope = (fall * after + rise * before) / (before + after)
    bend = (rise - fall) / (before + after)
    dip = slope * slope / (4 * bend)
    return values[k] - dip if dip < _TRUSTED_DIP * values[k] else values[k]


@helper
def _least(omega: Floats, values: Floats) -> float:
    """The least of all local minima: the deepest need not be the one with the least value on the grid."""
    least = min(values[0], values[len(omega) - 1])
    for k in range(1, len(omega) - 1):
        if values[k] <= values[k - 1] and values[k] <= values[k + 1]:
            least = min(least, _bottom(omega, values, k))
    return least


@helper
def _open_loop(grid: Floats, sharp: int, gains: Floats, real: Floats, imag: Floats) -> None:
    """Fill in L = (kp + ki/s + kd s/(tf s + 1)) G, turned to face -1 from index `sharp` on."""
    kp = gains[KP]
    ki = gains[KI]
    kd = gains[KD]
    tf = gains[TF]
    for i in range(len(real)):
        s_real = grid[S_REAL, i]
        s_imag = grid[S_IMAG, i]
        lag_real = 1 + tf * s_real
        lag_imag = tf * s_imag
        scale = kd / (lag_real * lag_real + lag_imag * lag_imag)
        pid_real = kp + ki * grid[INVERSE_S_REAL, i] + scale * (s_real * lag_real + s_imag * lag_imag)
        pid_imag = ki * grid[INVERSE_S_IMAG, i] + scale * (s_imag * lag_real - s_real * lag_imag)
        real[i] = pid_real * grid[PLANT_REAL, i] - pid_imag * grid[PLANT_IMAG, i]
        imag[i] = pid_real * grid[PLANT_IMAG, i] + pid_imag * grid[PLANT_REAL, i]
    for i in range(sharp, len(real)):
        real[i] = -math.sqrt(real[i] * real[i] + imag[i] * imag[i])
        imag[i] = 0.0


@helper
def _is_stable(grid: Floats, sharp: int, real: Floats, imag: Floats) -> bool:
    """Whether (1 + L) times the unwinding factor starts and ends on the right, with no turn around zero."""
    unwinding_real = grid[UNWINDING_REAL]
    unwinding_imag = grid[UNWINDING_IMAG]
    for i in range(sharp, len(real)):  # where the phase is blurred, the gain must be below 1
        if not real[i] * real[i] < 1:
            return False
    last_x = (1 + real[0]) * unwinding_real[0] - imag[0] * unwinding_imag[0]
    last_y = (1 + real[0]) * unwinding_imag[0] + imag[0] * unwinding_real[0]
    if not last_x > 0:
        return False
    turns = 0
    for i in range(len(real)):
        x = (1 + real[i]) * unwinding_real[i] - imag[i] * unwinding_imag[i]
        y = (1 + real[i]) * unwinding_imag[i] + imag[i] * unwinding_real[i]
        if (y > 0) != (last_y > 0):
            passes_on_the_left = (x * last_y - last_x * y) * (last_y - y) < 0
            if passes_on_the_left:
                turns += 1 if y > 0 else -1
        last_x = x
        last_y = y
    return turns == 0 and last_x > 0


@helper
def _gain_margin(sharp: int, real: Floats, imag: Floats) -> float:
    """In whichever direction is nearer, over all crossings of the negative real axis."""
    nearest = 0.0  # |L| or its inverse, whichever is below 1
    for i in range(1, len(real)):
        blurred = i >= sharp
        crosses_axis = (imag[i] > 0) != (imag[i - 1] > 0)
        if real[i] < 0 and (blurred or crosses_axis):
            share = 0.0 if blurred else imag[i] / (imag[i] - imag[i - 1])
            gain = abs(real[i] + share * (real[i - 1] - real[i]))
            nearest = max(nearest, min(gain, 1 / gain))
    return 1 / nearest


@helper
def _crossings(omega: Floats, real: Floats, imag: Floats) -> _Crossings:
    """Where |L| passes 1 and a half, interpolated in logarithms. Infinite if it never falls that far."""
    phase = math.inf
    bandwidth = roll_off = 0.0
    last_square = real[0] * real[0] + imag[0] * imag[0]
    for i in range(1, len(omega)):
        square = real[i] * real[i] + imag[i] * imag[i]
        if (square > 1) != (last_square > 1):
            share = math.log(last_square) / math.log(last_square / square)
            bandwidth = omega[i - 1] * (omega[i] / omega[i - 1]) ** share
            x = real[i - 1] + share * (real[i] - real[i - 1])
            y = imag[i - 1] + share * (imag[i] - imag[i - 1])
            phase = min(phase, abs(math.atan2(y, -x)))
        if square <= _HALF_SQUARED < last_square:
            share = math.log(last_square / _HALF_SQUARED) / math.log(last_square / square)
            roll_off = omega[i - 1] * (omega[i] / omega[i - 1]) ** share
        last_square = square
    if not last_square < 1:
        bandwidth = math.inf
    if not last_square <= _HALF_SQUARED:
        roll_off = math.inf
    return _Crossings(phase, bandwidth, roll_off)


@helper
def _near_crossings(omega: Floats, real: Floats, imag: Floats, inverse: Floats) -> _Crossings:
    """The crossings that the turning points of |L| stand for.

    `inverse` is 1/|L|^2, which is a parabola around a resonance.
    """
    phase = math.inf
    bandwidth = roll_off = 0.0
    for k in range(1, len(omega) - 1):
        fall = inverse[k - 1] - inverse[k]
        rise = inverse[k + 1] - inverse[k]
        if fall * rise < 0 or not abs(fall + rise) > _FLAT * inverse[k]:
            continue  # no turning point
        if fall + rise > 0:  # a peak of |L|
            peak = 1 / math.sqrt(_bottom(omega, inverse, k))
            if peak > _NEAR_HALF:
                roll_off = omega[k]
            near = peak > _NEAR_ONE and inverse[k] >= 1
        else:
            near = _NEAR_ONE**2 < inverse[k] < 1
        if near:
            bandwidth = omega[k]
            phase = min(phase, abs(math.atan2(imag[k], -real[k])))
    return _Crossings(phase, bandwidth, roll_off)


@kernel
def scan(grid: Floats, sharp: int, rows: Floats, with_extras: bool, work: Floats, out: Floats) -> None:
    """Fill a column of `out` for each row of gains. An unstable loop gets no figures.

    Mt and the gain margin are seldom limited, and are found only `with_extras`.
    From index `sharp` on, the dead time turns the phase too fast for the grid, and the worst is assumed.
    """
    omega = grid[OMEGA]
    real = work[0]
    imag = work[1]
    inverse_s = work[2]  # 1/|S|^2, for the sensitivity S = 1/(1 + L)
    inverse_t = work[3]  # 1/|T|^2, for T = L/(1 + L)
    inverse_l = work[4]  # 1/|L|^2
    for p in range(len(rows)):
        _open_loop(grid, sharp, rows[p], real, imag)
        stable = _is_stable(grid, sharp, real, imag)
        out[STABLE, p] = stable
        if not stable:
            continue
        for i in range(len(omega)):
            inverse_s[i] = (1 + real[i]) * (1 + real[i]) + imag[i] * imag[i]
            inverse_l[i] = 1 / (real[i] * real[i] + imag[i] * imag[i])
        crossed = _crossings(omega, real, imag)
        near = _near_crossings(omega, real, imag, inverse_l)
        out[MS, p] = 1 / math.sqrt(_least(omega, inverse_s))
        out[PHASE_MARGIN, p] = min(crossed.phase_margin, near.phase_margin) * 180 / math.pi
        out[BANDWIDTH, p] = max(crossed.bandwidth, near.bandwidth)
        out[ROLL_OFF, p] = max(crossed.roll_off, near.roll_off)
        if with_extras:
            for i in range(len(omega)):
                inverse_t[i] = inverse_s[i] * inverse_l[i]
            out[MT, p] = 1 / math.sqrt(_least(omega, inverse_t))
            out[GAIN_MARGIN, p] = _gain_margin(sharp, real, imag)
