"""Classical tuning rules, and the low-order models that they need.

Ziegler and Nichols, "Optimum Settings for Automatic Controllers".
Cohen and Coon, "Theoretical Consideration of Retarded Control".
Skogestad, "Simple Analytic Rules for Model Reduction and PID Controller Tuning".
Astrom and Hagglund, "Revisiting the Ziegler-Nichols Step Response Method for PID Control" and "Advanced PID
Control".
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from control_tuning.frequency.margins import margins
from control_tuning.frequency.nyquist import Nyquist
from control_tuning.frequency.stability import is_stable
from control_tuning.model.controller import PID
from control_tuning.model.process import Process


class DoesNotApply(Exception):
    """The message says why."""


class Standard(NamedTuple):
    k: float
    ti: float = math.inf
    td: float = 0.0


class Reduced(NamedTuple):
    """gain exp(-delay s) / ((lag s + 1)(second s + 1)). An infinite lag is an integrator: gain/s."""

    gain: float
    delay: float
    lag: float
    second: float


def _cancel_lead(lead: float, lags: list[float], delay: float) -> float:
    """Skogestad's rules T1 to T3: a zero and a neighbouring lag become a gain."""
    above, below = [lag for lag in lags if lag >= lead], [lag for lag in lags if lag < lead]
    if not lags:
        raise DoesNotApply("the plant has a zero with no lag to cancel it")
    nearer = below and (not above or lead / max(below) < min(min(above) / lead, 1.599))
    lag = max(below) if nearer else min(above)
    lags.remove(lag)
    if lead >= lag:
        return lead / lag if lag >= delay else lead / delay if lead >= delay else 1.0
    kept = min(lag, 5 * delay)
    if kept <= lead:
        return lead / lag
    lags.append(kept - lead)
    return kept / lag


def half_rule(process: Process, order: int) -> Reduced:
    """Half of the largest neglected lag goes to the dead time, and half to the smallest lag that is kept."""
    plant = process.plant
    poles, zeros = plant.in_s(plant.poles), plant.in_s(plant.zeros)
    if plant.dt:
        raise DoesNotApply("needs a continuous model")
    if plant.growth or plant.integrators not in (0, 1):
        raise DoesNotApply("needs a stable plant, or one with a single integrator")
    poles, zeros = poles[poles != 0], zeros[zeros != 0]
    if (np.abs(np.concatenate([poles.real / np.abs(poles), zeros.real / np.abs(zeros)])) < 0.699).any():
        raise DoesNotApply("an oscillatory plant has no model of lags and dead time")
    times, leads = (-1 / poles).real.tolist(), (-1 / zeros).real.tolist()
    own_delay = plant.delay + process.h / 2 - sum(lead for lead in leads if lead < 0)
    delay = own_delay + min(times, default=0) / 2
    for _ in range(5):  # the rules for zeros depend on the dead time that results
        lags, gain = list(times), plant.low_gain
        for lead in sorted((lead for lead in leads if lead > 0), reverse=True):
            gain *= _cancel_lead(lead, lags, delay)
        lags = [math.inf] * plant.integrators + sorted(lags, reverse=True) + [0.0] * 3
        delay = own_delay + lags[order] / 2 + sum(lags[order + 1 :])
    lags[order - 1] += lags[order] / 2
    first, second = (lags[0], 0.0) if order == 1 else sorted(lags[:2], reverse=True)
    return Reduced(gain, delay, first, second)


def _delayed(process: Process, order: int = 1) -> Reduced:
    model = half_rule(process, order)
    if not model.delay:
        raise DoesNotApply("needs dead time, or more lags to stand in for it")
    return model


def ziegler_nichols(process: Process, controller: str) -> Standard:
    plant = process.plant
    if plant.growth:
        raise DoesNotApply("needs a plant that is stable at low gain")
    slowest = plant.corners[0] if plant.corners.size else 1.0
    probe = 1e-6 * slowest**plant.integrators / plant.low_gain
    nyquist = Nyquist(process, PID(probe))
    if not is_stable(nyquist):
        raise DoesNotApply("needs a plant that is stable at low gain")
    found = margins(nyquist, True)
    if found.gain_margin == math.inf or (found.phase_crossover >= nyquist.omega[-1] and not process.h):
        raise DoesNotApply("the plant has no ultimate gain and period")
    gain, period = probe * found.gain_margin, 2 * math.pi / found.phase_crossover
    return {
        "p": Standard(0.5 * gain),
        "pi": Standard(0.45 * gain, period / 1.2),
        "pd": Standard(0.8 * gain, td=period / 8),
        "pid": Standard(0.6 * gain, period / 2, period / 8),
    }[controller]


def cohen_coon(process: Process, controller: str) -> Standard:
    gain, delay, lag, _ = _delayed(process)
    if not 0 < lag < math.inf:
        raise DoesNotApply("needs a plant with a lag and no integrator")
    r = delay / lag
    k = 1 / (gain * r)
    return {
        "p": Standard(k * (1 + r / 3)),
        "pi": Standard(k * (0.9 + r / 12), delay * (30 + 3 * r) / (9 + 20 * r)),
        "pd": Standard(k * (1.25 + r / 6), td=max(delay * (6 - 2 * r) / (22 + 3 * r), 0)),
        "pid": Standard(k * (4 / 3 + r / 4), delay * (32 + 6 * r) / (13 + 8 * r), 4 * delay / (11 + 2 * r)),
    }[controller]


def _with_integral(process: Process, controller: str, order: int = 1) -> Reduced:
    if "i" not in controller:
        raise DoesNotApply("gives PI and PID only")
    return _delayed(process, order)


def simc(process: Process, controller: str) -> Standard:
    gain, delay, lag, second = _with_integral(process, controller, len(controller) - 1 or 1)
    lag = lag or 1e-9 * delay  # the rule tends to pure integral action
    k, ti = (1 if lag == math.inf else lag) / (gain * 2 * delay), min(lag, 8 * delay)
    factor = 1 + second / ti  # from the series form
    return Standard(k * factor, ti * factor, second / factor)


def amigo(process: Process, controller: str) -> Standard:
    gain, d, t, _ = _with_integral(process, controller)
    if t == math.inf:
        return (
            Standard(0.35 / (gain * d), 13.35 * d)
            if controller == "pi"
            else Standard(0.45 / (gain * d), 8 * d, d / 2)
        )
    if controller == "pi":
        k = (0.15 + (0.35 - d * t / (d + t) ** 2) * t / d) / gain
        return Standard(k, 0.35 * d + 13 * d * t * t / (t * t + 12 * d * t + 7 * d * d))
    return Standard(
        (0.2 + 0.45 * t / d) / gain, d * (0.4 * d + 0.8 * t) / (d + 0.1 * t), 0.5 * d * t / (0.3 * d + t)
    )


def lambda_tuning(process: Process, controller: str) -> Standard:
    """The closed loop gets the plant's own time constant, or three dead times if that is more."""
    if "i" not in controller:
        raise DoesNotApply("gives PI and PID only")
    gain, delay, lag, _ = half_rule(process, 1)
    if not 0 < lag < math.inf:
        raise DoesNotApply("needs a plant with a lag and no integrator")
    closed = max(lag, 3 * delay)
    if controller == "pi":
        return Standard(lag / (gain * (closed + delay)), lag)
    return Standard(
        (lag + delay / 2) / (gain * (closed + delay / 2)), lag + delay / 2, lag * delay / (2 * lag + delay)
    )


RULES: dict[str, Callable[[Process, str], Standard]] = {
    "Ziegler-Nichols": ziegler_nichols,
    "Cohen-Coon": cohen_coon,
    "SIMC": simc,
    "AMIGO": amigo,
    "lambda": lambda_tuning,
}


def gains_by(rule: str, process: Process, controller: str, filter_ratio: float) -> PID:
    with np.errstate(all="ignore"):
        k, ti, td = RULES[rule](process, controller)
    return PID(k, k / ti, k * td, td / filter_ratio)
