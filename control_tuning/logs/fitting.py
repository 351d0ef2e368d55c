"""Least-squares fits of each kind of model, their uncertainty, and the choice among them."""

import itertools
import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from control_tuning.logs.models import respond
from control_tuning.logs.record import Record
from eqsolve.core import progress
from eqsolve.core.arrays import Floats

_COARSE_ROWS = 1000
_COARSE_SWITCHES = 1500
_MEDIUM_ROWS = 20_000
_EXACT = 1e-4  # of the output's range: a smaller error is taken for rounding


class Form(Enum):
    """The value lists which of (total lag, shape, delay) are free."""

    INTEGRATOR = (2,)
    FIRST_ORDER = (0, 2)
    LAGGED_INTEGRATOR = (2, 0)
    SECOND_ORDER = (0, 1, 2)

    @property
    def integrating(self) -> bool:
        return self in (Form.INTEGRATOR, Form.LAGGED_INTEGRATOR)


FORMS = {
    "auto": tuple(Form),
    "fopdt": (Form.FIRST_ORDER,),
    "sopdt": (Form.SECOND_ORDER,),
    "integrating": (Form.INTEGRATOR, Form.LAGGED_INTEGRATOR),
}


class Estimate(NamedTuple):
    form: Form
    values: Floats  # total lag, shape, delay, gain, baseline
    covariance: Floats  # of the values
    fitted: Floats
    rmse: float
    independent: float  # how many of the residuals count as independent


class _Data:
    def __init__(self, record: Record, rows: int | None = None, switches: int | None = None) -> None:
        changed = np.flatnonzero(np.diff(record.input, prepend=record.input_before))[:switches]
        end = record.time[changed[-1]] if len(changed) == switches else math.inf
        measured = np.flatnonzero(~np.isnan(record.output))
        measured = measured[: max(np.searchsorted(record.time[measured], end, "right"), 8)]
        measured = measured[:: 1 + len(measured) // rows] if rows else measured
        self.time, self.output = record.time[measured], record.output[measured]
        self.switches, self.levels = record.time[changed], record.input[changed] - record.input_before
        self.spread = float(np.ptp(self.output)) or 1.0
        self.centred = (self.output - self.output.mean()) / self.spread

    def response(self, form: Form, dynamics: Floats) -> Floats:
        out, (total, shape, delay) = np.empty(len(self.time)), dynamics.tolist()
        respond(self.time, self.switches, self.levels, (total, shape, delay, form.integrating), out)
        return out

    def residuals(self, form: Form, dynamics: Floats) -> Floats:
        """With the best gain and baseline, which enter linearly."""
        x = self.response(form, dynamics)
        x -= x.mean()
        return self.centred - x * (x @ self.centred / (x @ x or 1))

    def error(self, form: Form, dynamics: Floats) -> float:
        return float(np.square(self.residuals(form, dynamics)).sum())


class Fitter:
    def __init__(self, record: Record) -> None:
        self.stages = [
            _Data(record, _COARSE_ROWS, _COARSE_SWITCHES),
            _Data(record, _MEDIUM_ROWS),
            _Data(record),
        ]
        steps = np.diff(record.time)
        self.step, self.span = (
            float(np.median(steps[steps > 0])),
            float(record.time[-1] - self.stages[-1].switches[0]),
        )
        self.dynamics: dict[Form, Floats] = {}

    def _improved(self, data: _Data, form: Form, start: Floats) -> Floats:
        from scipy.optimize import least_squares

        free, time = (
            list(form.value),
            max(start[0], self.step) if not form.integrating else start[0] + start[2] + self.step,
        )
        unit = np.array([time, 1, time])[free]
        low = np.array([0 if form.integrating else self.step / 100, 0, 0])[free]
        high = np.array([1000 * self.span, 1e4, self.span])[free]

        def filled(x: Floats) -> Floats:
            dynamics = np.zeros(3)
            dynamics[free] = x * unit
            return dynamics

        begin, bounds = np.clip(start[free], low, high) / unit, (low / unit, high / unit)
        found = least_squares(
            lambda x: data.residuals(form, filled(x)),
            begin,
            bounds=bounds,
            method="dogbox",
            x_scale="jac",
            gtol=None,
            ftol=1e-10,
            max_nfev=40,
        )
        return filled(found.x)

    def _starts(self, form: Form) -> list[Floats]:
        data = self.stages[0]
        span = max(float(data.time[-1] - data.switches[0]), self.step)
        delays = np.unique([0, *np.geomspace(self.step / 2, 0.8 * span, 36), *np.linspace(0, 0.8 * span, 16)])
        lags = [0.0] if form is Form.INTEGRATOR else np.geomspace(self.step / 2, 4 * span, 14)
        grid = [np.array([lag, 0, delay]) for lag, delay in itertools.product(lags, delays)]
        derived = []
        if form is Form.SECOND_ORDER:
            lag, _, delay = self._dynamics(Form.FIRST_ORDER)
            derived = [
                np.array([lag + share * delay, shape, (1 - share) * delay])
                for share, shape in ((0, 0), (0.3, 0.05), (0.7, 0.2))
            ]
            grid = [
                np.array([2 * damping * lag, 0.25 / damping**2, delay])
                for damping in (0.1, 0.4)
                for lag in np.geomspace(self.step, span, 40)
                for delay in delays[::5]
            ]
        return derived + sorted(grid, key=lambda dynamics: data.error(form, dynamics))[:3]

    def _dynamics(self, form: Form) -> Floats:
        if form not in self.dynamics:
            progress.report("Fitting models")
            coarse, medium, _ = self.stages
            tries = [self._improved(coarse, form, start) for start in self._starts(form)]
            best = self._improved(medium, form, min(tries, key=lambda dynamics: medium.error(form, dynamics)))
            if form is Form.FIRST_ORDER and len(medium.time) < 5000:
                # The error has a kink wherever the delay passes a sample, with a minimum on either side.
                tries = [
                    best,
                    *(self._improved(medium, form, best + [0, 0, side * self.step]) for side in (-1, 1)),
                ]
                best = min(tries, key=lambda dynamics: medium.error(form, dynamics))
            self.dynamics[form] = best
        return self.dynamics[form]

    def estimate(self, form: Form) -> Estimate:
        data, dynamics = self.stages[-1], self._dynamics(form)
        if len(data.time) > len(self.stages[1].time):
            dynamics = self._improved(data, form, dynamics)
        x = data.response(form, dynamics)
        centred, n = x - x.mean(), len(x)
        gain = float(centred @ data.centred / (centred @ centred or 1)) * data.spread
        fitted = data.output.mean() + gain * centred
        columns, residuals = [], data.output - fitted
        for index in form.value:
            nudge = (
                1e-6 * np.eye(3)[index] * (max(dynamics[1], 1) if index == 1 else dynamics[index] + self.step)
            )
            columns.append(gain * (data.response(form, dynamics + nudge) - x) / nudge[index])
        jacobian = np.array([*columns, x, np.ones(n)])
        sizes, free = np.linalg.norm(jacobian, axis=1) + 1e-150, [*form.value, 3, 4]
        jacobian /= sizes[:, None]
        independent, covariance = n / _correlation_length(residuals), np.zeros((5, 5))
        variance = residuals @ residuals / max(independent - len(free), 1)
        information = jacobian @ jacobian.T + 1e-14 * np.eye(len(free))
        covariance[np.ix_(free, free)] = variance * np.linalg.inv(information) / np.outer(sizes, sizes)
        values = np.array([*dynamics, gain, data.output.mean() - gain * x.mean()])
        return Estimate(form, values, covariance, fitted, math.sqrt(residuals @ residuals / n), independent)

    def simplest(self, forms: tuple[Form, ...]) -> Estimate:
        """By Schwarz's criterion, counting only the residuals that are independent."""
        estimates = [self.estimate(form) for form in forms]
        count, floor = (
            max(min(estimates, key=lambda each: each.rmse).independent, 8),
            _EXACT * self.stages[-1].spread,
        )
        return min(
            estimates,
            key=lambda each: (
                2 * count * math.log(max(each.rmse, floor)) + len(each.form.value) * (math.log(count) + 2)
            ),
        )


def _correlation_length(residuals: Floats) -> float:
    """Over how many samples the residuals repeat themselves: 1 + 2 times their positive autocorrelations."""
    from scipy import fft

    n = len(residuals)
    size = fft.next_fast_len(2 * n, real=True)
    products = fft.irfft(np.abs(fft.rfft(residuals / (np.abs(residuals).max() or 1), size)) ** 2, size)[:n]
    if not products[0] or products[1:4].mean() < 1.2 * products[0] / math.sqrt(n):
        return 1.0
    pairs = (products[: n - n % 2 : 2] + products[1::2]) / products[0]
    return max(2 * float(pairs[: np.argmax(pairs <= 0) or len(pairs)].sum()) - 1, 1.0)
