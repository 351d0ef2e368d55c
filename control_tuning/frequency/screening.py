"""Frequency figures of many candidates at once, on a fixed grid. The final answer is checked exactly."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from control_tuning.frequency import grids, scanning
from control_tuning.model.controller import noise_gains
from control_tuning.model.limits import Limit
from control_tuning.model.process import Process
from eqsolve.core.arrays import Floats

COARSE = 36  # points per decade
FINE = 200
_COARSE_TURNS = 4  # of the dead time's phase that are followed; a finer grid follows more
_OUTER = 10 ** np.arange(0.15, 4, 0.15)  # a sparse grid for four more decades at either end
_RESONANCE_DENSITY = 2  # times that of the rest of the grid


class Screened(NamedTuple):
    """Each field has an entry for each candidate. The figures of an unstable one are NaN."""

    stable: Any
    ms: Floats
    mt: Floats
    phase_margin: Floats
    gain_margin: Floats  # in whichever direction is nearer
    bandwidth: Floats
    roll_off: Floats


class Screen:
    """Crossovers from `low` to `high` are resolved; a sparse grid reaches far beyond them."""

    def __init__(self, process: Process, integral: bool, low: float, high: float, per_decade: int) -> None:
        self._h = process.h
        turns = _COARSE_TURNS * (per_decade / COARSE) ** 2
        omega = _frequencies(process, low, high, per_decade, turns)
        self._grid = _grid(process, integral, omega)
        turned = self._grid[scanning.OMEGA] * process.plant.delay / (2 * math.pi)
        self._sharp = int((turned < turns).sum())
        self._work = np.empty((scanning.WORK_ROWS, len(turned)))

    def __call__(self, rows: Floats, limits: Iterable[Limit]) -> Screened:
        """Figures that none of these limits needs may be left as NaN."""
        with_extras = any(limit.name in ("mt", "gain_margin") for limit in limits)
        out = np.full((scanning.FIGURE_ROWS, len(rows)), np.nan)
        scanning.scan(self._grid, self._sharp, rows, with_extras, self._work, out)
        return Screened(
            stable=out[scanning.STABLE] > 0,
            ms=out[scanning.MS],
            mt=out[scanning.MT],
            phase_margin=out[scanning.PHASE_MARGIN],
            gain_margin=out[scanning.GAIN_MARGIN],
            bandwidth=out[scanning.BANDWIDTH],
            roll_off=out[scanning.ROLL_OFF],
        )

    def figure(self, limit: Limit, rows: Floats, screened: Screened) -> Floats:
        """The figure of each candidate that a limit in frequency applies to."""
        if limit.name == "noise_gain":  # seldom limited, so it is computed on demand
            return noise_gains(rows, self._h)
        return getattr(screened, limit.kind.figure)


def _frequencies(process: Process, low: float, high: float, per_decade: int, turns: float) -> Floats:
    inner = grids.frequencies(process, low, high, per_decade, turns)
    parts = [inner[0] / _OUTER, inner]
    if not process.h:  # a digital loop ends at half its sampling rate
        parts.append(inner[-1] * _OUTER)
    omega = np.concatenate(parts)
    # A resonance counts wherever it lies, even far beyond any crossover that is sought.
    resonances = grids.resonances(process, _RESONANCE_DENSITY * per_decade)
    return grids.distinct(np.append(omega, resonances[resonances > omega.min()]))


def _grid(process: Process, integral: bool, omega: Floats) -> Floats:
    """The rows that `scanning` names, at those frequencies where all are finite."""
    rows = [omega]
    with np.errstate(all="ignore"):
        s = process.derivative(omega)
        for part in (s, 1 / s, process.response(omega), process.unwinding(omega, integral)):
            rows += [part.real, part.imag]
    grid = np.array(rows)
    return np.ascontiguousarray(grid[:, np.isfinite(grid).all(axis=0)])
