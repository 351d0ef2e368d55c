"""The least-squares point of a system that has no known root."""

from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline, OutOfTime
from eqsolve.roots.descent import DENSE
from eqsolve.roots.explore.swarm import VIEWS, View
from eqsolve.tape import boxes
from eqsolve.tape.tape import Tape

_STARTS = 2 * VIEWS
_SAMPLES = 200  # of which the best is a start
_SAMPLES_IF_LARGE = 4
_LARGEST_RESIDUAL = 1e150  # its square is finite
_LARGEST_SLOPE = 1e100
_REAL_GAIN = 1 - 1e-15  # less is rounding, and would let the point wander along a flat valley
_SETTINGS = {"x_scale": "jac", "ftol": 1e-14, "xtol": 1e-14, "gtol": None, "max_nfev": 60}


class _Fit:
    """The functions that SciPy calls. They keep the best point, so that a run can be cut short."""

    def __init__(self, tape: Tape, deadline: Deadline) -> None:
        self.tape = tape
        self.deadline = deadline
        self.is_large = max(tape.shape) > DENSE
        self.best: Floats | None = None
        self.least = np.inf

    def residuals(self, x: Floats) -> Floats:
        tape = self.tape
        residuals = tape.residuals(x) if tape.objective_at(x) < _LARGEST_RESIDUAL else np.full(tape.m, np.inf)
        square = float(residuals @ residuals)
        if square < self.least * _REAL_GAIN:
            self.best = x.copy()
            self.least = square
        if self.best is not None:
            self.deadline.check()
        return residuals

    def jacobian(self, x: Floats) -> Any:
        slopes = np.clip(np.nan_to_num(self.tape.slopes(x)), -_LARGEST_SLOPE, _LARGEST_SLOPE)
        sparse = self.tape.sparse(slopes)
        return sparse if self.is_large else sparse.toarray()


def best_fit(tape: Tape, rng: np.random.Generator, deadline: Deadline) -> Floats | None:
    from scipy.optimize import least_squares

    fit = _Fit(tape, deadline)
    low = boxes.lows(tape.region)
    high = np.maximum(boxes.highs(tape.region), np.nextafter(low, np.inf))  # SciPy refuses a single point
    for number in range(_STARTS):
        if number and deadline.passed:
            break
        points = View(tape.region, number).sample(rng, _SAMPLES_IF_LARGE if fit.is_large else _SAMPLES)
        start = points[tape.objective(points).argmin()]
        try:
            least_squares(fit.residuals, start, fit.jacobian, (low, high), **_SETTINGS)
        except (ValueError, np.linalg.LinAlgError):  # undefined at the start
            continue
        except OutOfTime:
            break
    return fit.best
