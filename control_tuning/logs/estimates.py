"""A fit's gain, baseline and covariance, and the choice among forms of model."""

import math
from typing import NamedTuple

import numpy as np

from control_tuning.logs.fitting import Data, Fitter
from control_tuning.logs.formats.table import FEWEST_ROWS
from control_tuning.logs.models import DELAY, SHAPE, Form
from control_tuning.records.logs import Log
from eqsolve.core.arrays import Floats

GAIN, BASELINE = 3, 4  # their places in the covariance, after those of the dynamics
_PARAMETERS = 5
_NUDGE = 1e-6  # the relative step for a derivative
_TINY = 1e-150  # keeps a parameter without any effect from dividing by zero
_RIDGE = 1e-14  # keeps two with the same effect from making the matrix singular
_EXACT = 1e-4  # of the output's range: a smaller error is taken for rounding
_EXTRA_PENALTY = 2  # for each parameter, beyond Schwarz's own; in doubt, the simpler model wins
_FIRST_LAGS = slice(1, 4)  # the autocorrelations that tell whether there is any
_CHANCE = 1.2  # over the root of the count: two standard errors of the mean of those three
# When an initial state is tried, and when it is kept.
_TRIAL_ROWS = 5000
_SHORT = 500  # rows
_SOMEWHAT_BETTER = 0.96  # times the RMSE
_VISIBLE = 1e-3  # of the output's range
_FEWEST_FOR_A_START = 20  # rows
_FIRST_ROWS = 4
_CLEARLY_BETTER = 0.85  # times the RMSE


class Estimate(NamedTuple):
    form: Form
    dynamics: Floats
    gain: float
    baseline: float
    covariance: Floats
    fitted: Floats
    rmse: float
    independent: float  # how many of the residuals count as independent
    at_rest: bool


def _correlation_length(residuals: Floats) -> float:
    """Over how many samples the residuals repeat themselves: 1 + 2 times their positive autocorrelations."""
    from scipy import fft

    n = len(residuals)
    size = fft.next_fast_len(2 * n, real=True)  # padded, so that the ends do not wrap around
    spectrum = fft.rfft(residuals / (np.abs(residuals).max() or 1), size)
    products = fft.irfft(np.abs(spectrum) ** 2, size)[:n]
    if not products[0] or products[_FIRST_LAGS].mean() < _CHANCE * products[0] / math.sqrt(n):
        return 1.0
    # Summed in pairs, true autocorrelations stay positive. The first pair that does not is noise.
    pairs = (products[: n - n % 2 : 2] + products[1::2]) / products[0]
    end = np.argmax(pairs <= 0) or len(pairs)
    return max(2 * float(pairs[:end].sum()) - 1, 1.0)


def _jacobian(fitter: Fitter, form: Form, dynamics: Floats, gain: float, response: Floats) -> Floats:
    """How the fitted curve moves: a row for each of the free dynamics, the gain and the baseline."""
    rows = []
    for index in form.free:
        scale = max(dynamics[SHAPE], 1) if index == SHAPE else dynamics[index] + fitter.interval
        step = _NUDGE * scale
        nudged = dynamics.copy()
        nudged[index] += step
        rows.append(gain * (fitter.data.response(form, nudged) - response) / step)
    jacobian = np.array([*rows, response, np.ones(len(response))])
    start = fitter.data.start_terms(form, dynamics)
    if start.size:  # what the initial state can mimic tells nothing
        start -= start[:, -1:] * (not form.integrating)
        jacobian -= np.linalg.lstsq(start.T, jacobian.T, rcond=None)[0].T @ start
    return jacobian


def _covariance(form: Form, jacobian: Floats, residuals: Floats, independent: float) -> Floats:
    free = [*form.free, GAIN, BASELINE]
    sizes = np.linalg.norm(jacobian, axis=1) + _TINY
    scaled = jacobian / sizes[:, None]
    information = scaled @ scaled.T + _RIDGE * np.eye(len(free))
    variance = residuals @ residuals / max(independent - len(free), 1)
    covariance = np.zeros((_PARAMETERS, _PARAMETERS))
    covariance[np.ix_(free, free)] = variance * np.linalg.inv(information) / np.outer(sizes, sizes)
    return covariance


def _estimate(fitter: Fitter, form: Form) -> Estimate:
    data = fitter.data
    dynamics = fitter.best_dynamics(form)
    response = data.response(form, dynamics)
    linear = data.linear_fit(form, dynamics)
    gain = linear.scale * data.spread
    residuals = linear.residuals * data.spread
    fitted = data.output - residuals
    independent = len(residuals) / _correlation_length(residuals)
    jacobian = _jacobian(fitter, form, dynamics, gain, response)
    return Estimate(
        form=form,
        dynamics=dynamics,
        gain=gain,
        baseline=float(data.output.mean() + linear.offset * data.spread),
        covariance=_covariance(form, jacobian, residuals, independent),
        fitted=fitted,
        rmse=math.sqrt(residuals @ residuals / len(residuals)),
        independent=independent,
        at_rest=data.at_rest,
    )


def _ranked(fitter: Fitter, forms: tuple[Form, ...]) -> list[Estimate]:
    """By Schwarz's criterion, counting only the residuals that are independent."""
    estimates = [_estimate(fitter, form) for form in forms]
    closest = min(estimates, key=lambda estimate: estimate.rmse)
    count = max(closest.independent, FEWEST_ROWS)
    least_error = _EXACT * fitter.data.spread

    def criterion(estimate: Estimate) -> float:
        misfit = 2 * count * math.log(max(estimate.rmse, least_error))
        return misfit + len(estimate.form.free) * (math.log(count) + _EXTRA_PENALTY)

    return sorted(estimates, key=criterion)


def _start_shows(log: Log, fitter: Fitter, resting: Estimate) -> bool:
    """Whether an initial state removes some of the error, even with the dynamics as they are."""
    if resting.rmse <= _VISIBLE * fitter.data.spread:
        return False
    at_rest, moving = (
        Data(log, flag, _TRIAL_ROWS).error(resting.form, resting.dynamics) for flag in (True, False)
    )
    return math.sqrt(moving) < _SOMEWHAT_BETTER * math.sqrt(at_rest)


def _may_be_moving(log: Log, fitter: Fitter, resting: Estimate) -> bool:
    """After a lone step at the first row, an initial state cannot be told from the gain."""
    switches = fitter.data.switches
    if log.is_at_rest or switches[-1] == 0 or len(resting.fitted) < _FEWEST_FOR_A_START:
        return False
    starts_moving = len(switches) > 2 and switches[1] < _FIRST_ROWS * fitter.interval  # as in a closed loop
    is_short = len(resting.fitted) < _SHORT  # and so can be fitted closely by a wrong model
    return bool(starts_moving and is_short) or _start_shows(log, fitter, resting)


def _mimics_a_step(fitter: Fitter, estimate: Estimate) -> bool:
    """With a long dead time, an earlier input can arrive just as the logged step does, and take its place."""
    data = fitter.data
    explained = abs(estimate.gain) * np.ptp(data.response(estimate.form, estimate.dynamics))
    return bool(2 * estimate.dynamics[DELAY] > data.switches[0] > 0 and 2 * explained < data.spread)


def estimates(log: Log, forms: tuple[Form, ...]) -> tuple[Fitter, list[Estimate]]:
    """One for each form, the simplest that the log supports first."""
    fitter = Fitter(log)
    resting = _ranked(fitter, forms)
    if _may_be_moving(log, fitter, resting[0]):
        free = Fitter(log, at_rest=False)
        moving = [each for each in _ranked(free, forms) if not _mimics_a_step(free, each)]
        least = min((each.rmse for each in moving), default=math.inf)
        if least < _CLEARLY_BETTER * min(each.rmse for each in resting):
            return free, moving
    return fitter, resting
