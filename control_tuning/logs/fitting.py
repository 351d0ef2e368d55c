"""The least-squares search for the dynamics of each form of model."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from control_tuning.logs.formats.table import FEWEST_ROWS
from control_tuning.logs.models import CRITICAL_SHAPE, DELAY, LAG, SHAPE, Form, respond
from control_tuning.records.logs import Log
from eqsolve.core import progress
from eqsolve.core.arrays import Floats

# A long log is fitted in stages, on ever more of its rows.
_COARSE_ROWS = 1000
_COARSE_SWITCHES = 1500
_MEDIUM_ROWS = 20_000
_KINKED_ROWS = 5000  # with fewer rows, one sample more or less of dead time matters
# The bounds of a fit.
_SHORTEST_LAG = 100  # times less than the interval between rows
_LONGEST_LAG = 1000  # times the log's length
_LARGEST_SHAPE = 1e4  # a damping of 0.005
_MOVING_DELAY = 0.25  # of a log that starts in motion; with more, the earlier input could explain anything
_MOST_EVALUATIONS = 40
_CONVERGED = 1e-10
# The grid on which starts are sought. Times run from half an interval to a multiple of the log's length.
_GRID_DELAY = 0.8
_GRID_LAG = 4
_LOG_DELAYS = 36
_EVEN_DELAYS = 16
_LAGS = 14
_PERIODS = 40  # an oscillation must start nearly in tune, so it gets more of these,
_DELAY_STRIDE = 5  # and only every fifth dead time
_DAMPINGS = (0.1, 0.4)
_GRID_STARTS = 3
# A second order also starts from the first, with this share of its dead time as lag, and with this shape.
_FROM_FIRST_ORDER = ((0, 0), (0.3, 0.05), (0.7, 0.2))
_EARLIER = 0.3  # of the lag
_FEW_SWITCHES = 2
_TINY = 1e-150
_DISTINCT = 1e-7  # terms that differ by less than this share count as one


class LinearFit(NamedTuple):
    """In units of the output's spread."""

    scale: float
    residuals: Floats
    offset: float  # of the baseline from the output's mean


class Data:
    """The measured rows of a log: at most about `rows`, and up to the input's change number `switches`."""

    def __init__(self, log: Log, at_rest: bool, rows: int | None = None, switches: int | None = None) -> None:
        self.at_rest = at_rest
        changed = np.flatnonzero(np.diff(log.input, prepend=log.input_before))[:switches]
        end = log.time[changed[-1]] if len(changed) == switches else math.inf
        measured = np.flatnonzero(~np.isnan(log.output))
        before_end = int(np.searchsorted(log.time[measured], end, "right"))
        measured = measured[: max(before_end, FEWEST_ROWS)]
        if rows:
            measured = measured[:: 1 + len(measured) // rows]
        self.time = log.time[measured]
        self.output = log.output[measured]
        self.switches = log.time[changed]
        self.levels = log.input[changed] - log.input_before
        self.spread = float(np.ptp(self.output)) or 1.0
        self.centred = (self.output - self.output.mean()) / self.spread

    def response(self, form: Form, dynamics: Floats) -> Floats:
        """With unit gain and no baseline."""
        out = np.empty(len(self.time))
        respond(self.time, self.switches, self.levels, dynamics, form.integrating, out)
        return out

    def start_terms(self, form: Form, dynamics: Floats) -> Floats:
        """Rows for what a plant that is not at rest adds: its own modes, and another earlier input."""
        if self.at_rest:
            return np.zeros((0, len(self.time)))
        undelayed = _dynamics(dynamics[LAG], dynamics[SHAPE])
        # An earlier input that arrived about when a lone logged step does could take that step's place.
        could_pass_for_step = len(self.switches) <= _FEW_SWITCHES and 2 * dynamics[DELAY] >= self.switches[0]
        starts = [undelayed] if could_pass_for_step else [dynamics, undelayed]
        if form in (Form.SECOND_ORDER, Form.LAGGED_INTEGRATOR):  # an earlier step brings out the second mode
            starts.append(undelayed - _dynamics(delay=_EARLIER * dynamics[LAG]))
        rows = np.empty((len(starts), len(self.time)))
        for row, (lag, shape, delay) in zip(rows, starts, strict=True):
            shifted = self.time - min(delay, 0)
            respond(
                shifted, np.zeros(1), np.ones(1), _dynamics(lag, shape, max(delay, 0)), form.integrating, row
            )
        return rows

    def linear_fit(self, form: Form, dynamics: Floats) -> LinearFit:
        """Gain, baseline and initial state enter linearly, so they need no search."""
        response = self.response(form, dynamics)
        centred = response - response.mean()
        if self.at_rest:
            scale = float(centred @ self.centred / (centred @ centred or 1))
            return LinearFit(scale, self.centred - scale * centred, offset=-scale * response.mean())
        terms = np.vstack([response, self.start_terms(form, dynamics)])
        means = terms.mean(axis=1)
        terms -= means[:, None]
        sizes = np.linalg.norm(terms, axis=1) + _TINY
        weights = np.linalg.lstsq(terms.T / sizes, self.centred, rcond=_DISTINCT)[0] / sizes
        # The start's terms are steps, which end at 1 unless the plant integrates.
        at_end = 0.0 if form.integrating else weights[1:].sum()
        return LinearFit(float(weights[0]), self.centred - weights @ terms, float(at_end - weights @ means))

    def residuals(self, form: Form, dynamics: Floats) -> Floats:
        return self.linear_fit(form, dynamics).residuals

    def error(self, form: Form, dynamics: Floats) -> float:
        return float(np.square(self.residuals(form, dynamics)).sum())


def _dynamics(lag: float = 0.0, shape: float = 0.0, delay: float = 0.0) -> Floats:
    return np.array([lag, shape, delay], dtype=float)


class Fitter:
    def __init__(self, log: Log, at_rest: bool = True) -> None:
        self._coarse = Data(log, at_rest, _COARSE_ROWS, _COARSE_SWITCHES)
        self._medium = Data(log, at_rest, _MEDIUM_ROWS)
        self.data = Data(log, at_rest)
        steps = np.diff(log.time)
        self.interval = float(np.median(steps[steps > 0]))
        self._span = float(log.time[-1] - self.data.switches[0])
        self._longest_delay = self._span if at_rest else min(self._span, _MOVING_DELAY * log.time[-1])
        self._found: dict[Form, Floats] = {}

    def best_dynamics(self, form: Form) -> Floats:
        dynamics = self._on_medium(form)
        if len(self.data.time) > len(self._medium.time):
            return self._improved(self.data, form, dynamics)
        return dynamics

    def _on_medium(self, form: Form) -> Floats:
        if form not in self._found:  # kept, since the second order starts from the first
            self._found[form] = self._search(form)
        return self._found[form]

    def _search(self, form: Form) -> Floats:
        progress.report("Fitting models")
        error = functools.partial(self._medium.error, form)
        tries = [self._improved(self._coarse, form, start) for start in self._starts(form)]
        best = self._improved(self._medium, form, min(tries, key=error))
        if form is not Form.FIRST_ORDER or len(self._medium.time) >= _KINKED_ROWS:
            return best
        # The error has a kink wherever the delay passes a sample, with a minimum on either side.
        sample = _dynamics(delay=self.interval)
        beside = [self._improved(self._medium, form, start) for start in (best - sample, best + sample)]
        return min([best, *beside], key=error)

    def _starts(self, form: Form) -> list[Floats]:
        grid = sorted(self._grid(form), key=functools.partial(self._coarse.error, form))
        if form is not Form.SECOND_ORDER:
            return grid[:_GRID_STARTS]
        lag, _, delay = self._on_medium(Form.FIRST_ORDER)
        derived = [
            _dynamics(lag + share * delay, shape, (1 - share) * delay) for share, shape in _FROM_FIRST_ORDER
        ]
        return derived + grid[:_GRID_STARTS]

    def _grid(self, form: Form) -> list[Floats]:
        shortest = self.interval / 2
        span = max(float(self._coarse.time[-1] - self._coarse.switches[0]), self.interval)
        longest_delay = min(_GRID_DELAY * span, self._longest_delay)
        delays = np.union1d(
            np.geomspace(shortest, longest_delay, _LOG_DELAYS), np.linspace(0, longest_delay, _EVEN_DELAYS)
        )
        if form is Form.INTEGRATOR:
            return [_dynamics(delay=delay) for delay in delays]
        if form is Form.SECOND_ORDER:  # only oscillations, since two lags start from the first order
            periods = np.geomspace(self.interval, span, _PERIODS)  # over 2 pi
            return [
                _dynamics(2 * damping * period, CRITICAL_SHAPE / damping**2, delay)
                for damping, period, delay in itertools.product(_DAMPINGS, periods, delays[::_DELAY_STRIDE])
            ]
        lags = np.geomspace(shortest, _GRID_LAG * span, _LAGS)
        return [_dynamics(lag=lag, delay=delay) for lag, delay in itertools.product(lags, delays)]

    def _improved(self, data: Data, form: Form, start: Floats) -> Floats:
        from scipy.optimize import least_squares

        if form.integrating:
            time_scale = start[LAG] + start[DELAY] + self.interval
            shortest_lag = 0.0
        else:
            time_scale = max(start[LAG], self.interval)
            shortest_lag = self.interval / _SHORTEST_LAG
        free = form.free
        unit = _dynamics(lag=time_scale, shape=1, delay=time_scale)[free]
        low = _dynamics(lag=shortest_lag)[free]
        high = _dynamics(lag=_LONGEST_LAG * self._span, shape=_LARGEST_SHAPE, delay=self._longest_delay)[free]

        def filled(x: Floats) -> Floats:
            dynamics = _dynamics()
            dynamics[free] = x * unit
            return dynamics

        found = least_squares(
            lambda x: data.residuals(form, filled(x)),
            np.clip(start[free], low, high) / unit,
            bounds=(low / unit, high / unit),
            method="dogbox",
            x_scale="jac",
            gtol=None,
            ftol=_CONVERGED,
            max_nfev=_MOST_EVALUATIONS,
        )
        return filled(found.x)
