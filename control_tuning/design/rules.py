"""Classical tuning rules. The numbers in their formulas are the authors' own.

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

from control_tuning.design.reduction import DoesNotApply, Reduced, half_rule
from control_tuning.frequency.margins import margins
from control_tuning.frequency.nyquist import Nyquist
from control_tuning.frequency.stability import is_stable
from control_tuning.model.controller import PID
from control_tuning.model.process import Process

_PROBE_GAIN = 1e-6  # a loop gain so low that any plant which can be stable is
_NO_LAG = 1e-9  # of the dead time; with so short a lag, SIMC tends to pure integral action


class Standard(NamedTuple):
    """k (1 + 1/(ti s) + td s)"""

    k: float
    ti: float = math.inf
    td: float = 0.0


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
    probe = _PROBE_GAIN * slowest**plant.integrators / plant.low_gain
    nyquist = Nyquist(process, PID(probe))
    if not is_stable(nyquist):
        raise DoesNotApply("needs a plant that is stable at low gain")
    found = margins(nyquist, stable=True)
    only_at_infinity = not process.h and found.phase_crossover >= nyquist.omega[-1]
    if found.gain_margin == math.inf or only_at_infinity:
        raise DoesNotApply("the plant has no ultimate gain and period")
    gain = probe * found.gain_margin
    period = 2 * math.pi / found.phase_crossover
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
    """The closed loop gets a time constant of one dead time."""
    gain, delay, lag, second = _with_integral(process, controller, order=2 if controller == "pid" else 1)
    lag = lag or _NO_LAG * delay
    k = (1 if lag == math.inf else lag) / (gain * 2 * delay)
    ti = min(lag, 8 * delay)
    factor = 1 + second / ti  # from the series form
    return Standard(k * factor, ti * factor, second / factor)


def amigo(process: Process, controller: str) -> Standard:
    gain, delay, lag, _ = _with_integral(process, controller)
    if lag == math.inf and controller == "pi":
        return Standard(0.35 / (gain * delay), 13.35 * delay)
    if lag == math.inf:
        return Standard(0.45 / (gain * delay), 8 * delay, delay / 2)
    if controller == "pi":
        return Standard(
            k=(0.15 + (0.35 - delay * lag / (delay + lag) ** 2) * lag / delay) / gain,
            ti=0.35 * delay + 13 * delay * lag * lag / (lag * lag + 12 * delay * lag + 7 * delay * delay),
        )
    return Standard(
        k=(0.2 + 0.45 * lag / delay) / gain,
        ti=delay * (0.4 * delay + 0.8 * lag) / (delay + 0.1 * lag),
        td=0.5 * delay * lag / (0.3 * delay + lag),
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
        k=(lag + delay / 2) / (gain * (closed + delay / 2)),
        ti=lag + delay / 2,
        td=lag * delay / (2 * lag + delay),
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
