"""A log -> a fitted model in the user's terms, with its uncertainty and any doubts about it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from control_tuning.logs.estimates import BASELINE, GAIN, Estimate, estimates
from control_tuning.logs.models import CRITICAL_SHAPE, DELAY, LAG, MODELS, SHAPE, Form
from control_tuning.records import logs
from control_tuning.records.logs import FittedModel, Log, Uncertainty
from control_tuning.records.notes import Note
from eqsolve.core.arrays import Floats

FORMS = {"auto": tuple(Form), **MODELS}
_CONFIDENCE = 0.95
_SHAPE_NUDGE = 1e-7  # the step for a derivative
_NEGLIGIBLE = 1e-6  # of the interval between rows: a shorter time is left out of the plant
_CLEAR_SWING = 3  # a response of so many times the RMSE is real, however uncertain the gain
_SETTLING_LAGS = 3  # time constants that a test should last
_PATTERN_LENGTH = 10  # residuals that repeat themselves over so many rows are a pattern,
_PATTERN_SIZE = 0.03  # which matters from this share of the response
_NOISY = 0.15  # RMSE as a share of the response
_RIVAL = 1.25  # times the least RMSE: a form that fits so well may be the true one
_MOST_DOUBT = 0.5  # share of a parameter; a wider interval is no longer linear
_NORMAL_95 = 1.96
_FEWEST_IN_RISE = 2
_VAGUE = 0.25  # uncertainty as a share of the parameter


def _time_constants(form: Form, lag: float, shape: float) -> Floats:
    """For an oscillatory model, 1 / (natural frequency) twice."""
    if form is Form.INTEGRATOR:
        return np.zeros(0)
    if form is not Form.SECOND_ORDER:
        return np.array([lag])
    if shape > CRITICAL_SHAPE:
        return np.full(2, lag * math.sqrt(shape))
    split = math.sqrt(1 - 4 * shape)
    return lag * np.array([1 + split, 1 - split]) / 2


def _time_constant_variances(estimate: Estimate) -> Floats:
    """From the covariance of lag and shape, to first order."""
    lag, shape, _ = estimate.dynamics.tolist()
    times = _time_constants(estimate.form, lag, shape)
    by_lag = times / lag if lag else np.ones(len(times))
    by_shape = (_time_constants(estimate.form, lag, shape + _SHAPE_NUDGE) - times) / _SHAPE_NUDGE
    slopes = np.array([by_lag, by_shape])
    covariance = estimate.covariance[np.ix_([LAG, SHAPE], [LAG, SHAPE])]
    return (slopes * (covariance @ slopes)).sum(axis=0)


def _uncertainty(estimate: Estimate) -> Uncertainty:
    from scipy.special import stdtrit

    freedom = max(estimate.independent - len(estimate.form.free) - 2, 1)  # gain and baseline are fitted too
    students_t = stdtrit(freedom, (1 + _CONFIDENCE) / 2)

    def half_widths(variances: Floats) -> list[float]:
        return (students_t * np.sqrt(np.abs(variances))).tolist()

    own = half_widths(estimate.covariance.diagonal())
    return Uncertainty(
        gain=own[GAIN],
        time_constants=half_widths(_time_constant_variances(estimate)),
        delay=own[DELAY],
        baseline=own[BASELINE],
    )


def _plant_text(estimate: Estimate, interval: float) -> str:
    lag, shape, delay = estimate.dynamics.tolist()
    shortest = _NEGLIGIBLE * interval
    top = f"{estimate.gain:.7g}"
    if delay > shortest:
        top += f"*exp(-{delay:.7g}*s)"
    if shape > CRITICAL_SHAPE:
        return f"{top}/({shape * lag**2:.7g}*s^2 + {lag:.7g}*s + 1)"
    factors = ["s"] if estimate.form.integrating else []
    factors += [
        f"({time:.7g}*s + 1)" for time in _time_constants(estimate.form, lag, shape) if time > shortest
    ]
    bottom = factors[0] if len(factors) == 1 else f"({'*'.join(factors)})"
    return f"{top}/{bottom}"


def _interval_ends(fit: FittedModel, estimate: Estimate) -> list[Estimate]:
    """The ends that make a loop livelier all together, and those that make it slower."""
    lag, shape, delay = estimate.dynamics.tolist()
    gain_share = min(fit.uncertainty.gain / abs(fit.gain), _MOST_DOUBT)
    lag_share = min(_NORMAL_95 * math.sqrt(abs(estimate.covariance[LAG, LAG])) / (lag or 1), _MOST_DOUBT)
    # In a short test gain and lag are far from known, but their ratio is not, so they move together.
    together = min(gain_share, lag_share) if estimate.covariance[LAG, GAIN] * fit.gain > 0 else 0.0
    more_delay = min(fit.uncertainty.delay, _MOST_DOUBT * (delay + lag) + fit.interval)
    return [
        estimate._replace(
            gain=fit.gain * (1 + sign * gain_share),
            dynamics=np.array(
                [lag * (1 + sign * (2 * together - lag_share)), shape, max(delay + sign * more_delay, 0.0)]
            ),
        )
        for sign in (1, -1)
    ]


def _variants(fit: FittedModel, estimate: Estimate, rivals: list[Estimate]) -> tuple[str, ...]:
    """The other plants that the log allows. None has less dead time than a sample."""
    if not fit.responds:
        return ()
    least = min(each.rmse for each in (estimate, *rivals))
    close = [each for each in rivals if each.rmse <= _RIVAL * least and each.gain * fit.gain > 0]
    texts = []
    for each in (*_interval_ends(fit, estimate), *close):
        lag, shape, delay = each.dynamics.tolist()
        texts.append(
            _plant_text(
                each._replace(dynamics=np.array([lag, shape, max(delay, fit.interval)])), fit.interval
            )
        )
    return tuple(text for text in dict.fromkeys(texts) if text != fit.plant)


def _is_vague(fit: FittedModel) -> bool:
    """The time constants of a second order can trade off and still fit well, so they do not count."""
    shares = [fit.uncertainty.gain / abs(fit.gain)]
    if fit.model == "fopdt":
        shares.append(fit.uncertainty.time_constants[0] / fit.time_constants[0])
    return max(shares) > _VAGUE


def _readings_in_rise(fit: FittedModel, lag: float) -> int:
    """Within a lag of the arrival of each change of the input."""
    log = fit.log
    arrivals = log.time[np.diff(log.input, prepend=log.input_before) != 0] + fit.delay
    return int(
        (
            np.searchsorted(fit.time, arrivals + lag, "right") - np.searchsorted(fit.time, arrivals, "right")
        ).sum()
    )


def _doubts(fit: FittedModel, estimate: Estimate) -> Iterator[Note]:
    if not fit.responds:
        yield logs.NoResponse()
        return
    if not estimate.at_rest:
        yield logs.NotAtRest()
    log = fit.log
    first_move = log.time[log.input != log.input_before][0]
    duration = float(log.time[-1] - first_move)
    lag = float(estimate.dynamics[LAG])
    decay_time = fit.time_constants[0] / fit.damping if fit.damping else 0.0
    rise = math.pi * fit.time_constants[0] if fit.damping else lag
    needed = fit.delay + _SETTLING_LAGS * max(lag, decay_time)
    if estimate.form.integrating:
        yield logs.MayLevelOff()
    elif duration < needed:
        yield logs.TooShort(duration, needed)
    elif rise < fit.interval or _readings_in_rise(fit, rise) < _FEWEST_IN_RISE:
        yield logs.TooCoarse()

    swing = float(np.ptp(fit.fitted))
    is_correlated = _PATTERN_LENGTH * estimate.independent < len(fit.fitted)
    if is_correlated and fit.rmse > _PATTERN_SIZE * swing:
        yield logs.PatternMissed()
    elif fit.rmse > _NOISY * swing or (duration >= needed and _is_vague(fit)):
        yield logs.TooNoisy()


def fit_model(log: Log, forms: tuple[Form, ...]) -> FittedModel:
    """The simplest of these forms that the log supports."""
    fitter, (estimate, *rivals) = estimates(log, forms)
    lag, shape, delay = estimate.dynamics.tolist()
    uncertainty = _uncertainty(estimate)
    sign_is_sure = abs(estimate.gain) > uncertainty.gain
    fit = FittedModel(
        log=log,
        interval=fitter.interval,
        model=next(name for name, members in MODELS.items() if estimate.form in members),
        gain=estimate.gain,
        time_constants=_time_constants(estimate.form, lag, shape).tolist(),
        damping=0.5 / math.sqrt(shape) if shape > CRITICAL_SHAPE else None,
        delay=delay,
        baseline=estimate.baseline,
        uncertainty=uncertainty,
        plant=_plant_text(estimate, fitter.interval),
        time=fitter.data.time,
        output=fitter.data.output,
        fitted=estimate.fitted,
        rmse=estimate.rmse,
        responds=bool(sign_is_sure or np.ptp(estimate.fitted) > _CLEAR_SWING * estimate.rmse),
    )
    return replace(
        fit, variants=_variants(fit, estimate, rivals), notes=(*log.notes, *_doubts(fit, estimate))
    )
