"""Frequency figures of many candidates at once, on a fixed grid. The final answer is checked exactly."""

import math

import numpy as np

from control_tuning.model.process import Process, distinct
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel

COLUMNS = {
    name: index
    for index, name in enumerate(("ms", "mt", "phase_margin", "gain_margin", "bandwidth", "roll_off"))
}
STABLE = len(COLUMNS)
_TURNS = 4
# A peak of |L| above this counts as a crossover, and so does a dip below its inverse. Otherwise the search
# would push a resonance to just under 1, where the least error in the model changes the margins abruptly.
_NEAR_ONE = 0.8
_NEAR_HALF = 0.49  # likewise for the half-gain frequency, but only to cover the grid's error
_TRUSTED_DIP = 0.03  # a parabola that falls further than this share below its points does not fit them
_FLAT = 1e-6
_RESONANCE_DENSITY = 2  # times that of the rest of the grid


@helper
def _bottom(omega: Floats, values: Floats, k: int) -> float:
    """The least value near a local minimum, from the parabola through it and its neighbours."""
    before, after = omega[k] - omega[k - 1], omega[k + 1] - omega[k]
    fall, rise = (values[k] - values[k - 1]) / before, (values[k + 1] - values[k]) / after
    slope, bend = (fall * after + rise * before) / (before + after), (rise - fall) / (before + after)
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
def _near_crossovers(
    omega: Floats, real: Floats, imag: Floats, inverse: Floats
) -> tuple[float, float, float]:
    """The phase margin, highest crossover and half-gain frequency that the turning points of |L| stand for.

    `inverse` is 1/|L|^2, which is a parabola around a resonance.
    """
    phase = math.inf
    crossover = half = 0.0
    for k in range(1, len(omega) - 1):
        fall = inverse[k - 1] - inverse[k]
        rise = inverse[k + 1] - inverse[k]
        if fall * rise < 0 or not abs(fall + rise) > _FLAT * inverse[k]:
            continue
        if fall + rise > 0:
            peak = 1 / math.sqrt(_bottom(omega, inverse, k))
            if peak > _NEAR_HALF:
                half = omega[k]
            near = peak > _NEAR_ONE and inverse[k] >= 1
        else:
            near = _NEAR_ONE**2 < inverse[k] < 1
        if near:
            crossover = omega[k]
            phase = min(phase, abs(math.atan2(imag[k], -real[k])))
    return phase, crossover, half


@kernel
def _scan(grid: Floats, sharp: int, rows: Floats, work: Floats, out: Floats) -> None:
    """`grid` has the rows omega, then s, 1/s, G and the unwinding factor as real and imaginary parts.

    From index `sharp` on, the dead time turns the phase too fast for the grid, and the worst is assumed.
    """
    omega, real, imag, distance, ratio = grid[0], work[0], work[1], work[2], work[3]
    inverse = work[4]
    points = len(omega)
    for p in range(len(rows)):
        kp, ki, kd, tf = rows[p, 0], rows[p, 1], rows[p, 2], rows[p, 3]
        for i in range(points):
            a, b = 1 + tf * grid[1, i], tf * grid[2, i]
            scale = kd / (a * a + b * b)
            c = kp + ki * grid[3, i] + scale * (grid[1, i] * a + grid[2, i] * b)
            d = ki * grid[4, i] + scale * (grid[2, i] * a - grid[1, i] * b)
            real[i], imag[i] = c * grid[5, i] - d * grid[6, i], c * grid[6, i] + d * grid[5, i]
        for i in range(sharp, points):
            real[i], imag[i] = -math.sqrt(real[i] * real[i] + imag[i] * imag[i]), 0.0
        for i in range(points):
            distance[i] = (1 + real[i]) * (1 + real[i]) + imag[i] * imag[i]
            inverse[i] = 1 / (real[i] * real[i] + imag[i] * imag[i])
            ratio[i] = distance[i] * inverse[i]
        phase, margin, crossover, half = math.inf, 0.0, 0.0, 0.0
        turns, x0, y0, size0, stable = 0, 0.0, 0.0, 0.0, True
        for i in range(points):
            size = real[i] * real[i] + imag[i] * imag[i]
            x = (1 + real[i]) * grid[7, i] - imag[i] * grid[8, i]
            y = (1 + real[i]) * grid[8, i] + imag[i] * grid[7, i]
            if i == 0:
                stable = x > 0
            else:
                if (y > 0) != (y0 > 0) and (x * y0 - x0 * y) * (y0 - y) < 0:
                    turns += 1 if y > 0 else -1
                if (size > 1) != (size0 > 1):
                    share = math.log(size0) / math.log(size0 / size)
                    crossover = omega[i - 1] * (omega[i] / omega[i - 1]) ** share
                    a, b = (
                        real[i - 1] + share * (real[i] - real[i - 1]),
                        imag[i - 1] + share * (imag[i] - imag[i - 1]),
                    )
                    phase = min(phase, abs(math.atan2(b, -a)))
                if size <= 0.25 < size0:
                    half = omega[i - 1] * (omega[i] / omega[i - 1]) ** (
                        math.log(4 * size0) / math.log(size0 / size)
                    )
                if real[i] < 0 and (i >= sharp or (imag[i] > 0) != (imag[i - 1] > 0)):
                    share = 0.0 if i >= sharp else imag[i] / (imag[i] - imag[i - 1])
                    a = abs(real[i] + share * (real[i - 1] - real[i]))
                    margin = max(margin, min(a, 1 / a))
            stable = stable and (size < 1 or i < sharp)
            x0, y0, size0 = x, y, size
        near_phase, near_crossover, near_half = _near_crossovers(omega, real, imag, inverse)
        phase = min(phase, near_phase)
        crossover = max(crossover, near_crossover)
        half = max(half, near_half)
        out[p, 0], out[p, 1] = 1 / math.sqrt(_least(omega, distance)), 1 / math.sqrt(_least(omega, ratio))
        out[p, 2], out[p, 3], out[p, 4] = (
            phase * 180 / math.pi,
            1 / margin,
            crossover if size0 < 1 else math.inf,
        )
        out[p, 5] = half if size0 <= 0.25 else math.inf
        out[p, STABLE] = stable and turns == 0 and x0 > 0


class Screen:
    def __init__(
        self, process: Process, integral: bool, low: float, high: float, per_decade: int = 36
    ) -> None:
        """Crossovers from `low` to `high` are resolved; a sparse grid reaches far beyond them."""
        omega = process.frequencies(low, high, per_decade, _TURNS * (per_decade / 36) ** 2)
        outer = 10 ** np.arange(0.15, 4, 0.15)
        omega = np.concatenate([omega[0] / outer[::-1], omega, [] if process.h else omega[-1] * outer])
        # A resonance counts wherever it lies, even far beyond any crossover that is sought.
        resonances = process.resonances(_RESONANCE_DENSITY * per_decade)
        omega = distinct(np.append(omega, resonances[resonances > omega[0]]))
        with np.errstate(all="ignore"):
            s = process.derivative(omega)
            parts = (s, 1 / s, process.response(omega), process.unwinding(omega, integral))
        grid = np.array([omega, *(half for part in parts for half in (part.real, part.imag))])
        self.grid = np.ascontiguousarray(grid[:, np.isfinite(grid).all(axis=0)])
        turned = self.grid[0] * process.plant.delay / (2 * math.pi)
        self.sharp = int((turned < _TURNS * (per_decade / 36) ** 2).sum())
        self.work = np.empty((5, self.grid.shape[1]))

    def __call__(self, rows: Floats) -> Floats:
        out = np.empty((len(rows), STABLE + 1))
        _scan(self.grid, self.sharp, rows, self.work, out)
        return out
