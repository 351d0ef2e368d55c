"""A fit's gain, baseline and covariance, and the choice among forms of model."""

import math
from typing import NamedTuple

import numpy as np

from control_tuning.logs.fitting import Fitter
from control_tuning.logs.formats.table import FEWEST_ROWS
from control_tuning.logs.models import SHAPE, Form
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


class Estimate(NamedTuple):
    form: Form
    dynamics: Floats
    gain: float
    baseline: float
    covariance: Floats
    fitted: Floats
    rmse: float
    independent: float  # how many of the residuals count as independent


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
    return np.array([*rows, response, np.ones(len(response))])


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
    centred = response - response.mean()
    gain = data.best_scale(centred) * data.spread
    fitted = data.output.mean() + gain * centred
    residuals = data.output - fitted
    independent = len(residuals) / _correlation_length(residuals)
    jacobian = _jacobian(fitter, form, dynamics, gain, response)
    return Estimate(
        form=form,
        dynamics=dynamics,
        gain=gain,
        baseline=float(data.output.mean() - gain * response.mean()),
        covariance=_covariance(form, jacobian, residuals, independent),
        fitted=fitted,
        rmse=math.sqrt(residuals @ residuals / len(residuals)),
        independent=independent,
    )


def simplest(fitter: Fitter, forms: tuple[Form, ...]) -> Estimate:
    """By Schwarz's criterion, counting only the residuals that are independent."""
    estimates = [_estimate(fitter, form) for form in forms]
    closest = min(estimates, key=lambda estimate: estimate.rmse)
    count = max(closest.independent, FEWEST_ROWS)
    least_error = _EXACT * fitter.data.spread

    def criterion(estimate: Estimate) -> float:
        misfit = 2 * count * math.log(max(estimate.rmse, least_error))
        return misfit + len(estimate.form.free) * (math.log(count) + _EXTRA_PENALTY)

    return min(estimates, key=criterion)
