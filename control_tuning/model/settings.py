"""Gains as a form's own settings, and back."""

import math
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from control_tuning.model.controller import KD, KP, PID, TF, B, C, as_row
from control_tuning.model.device import Device
from control_tuning.model.forms import FILTERS, Meaning
from eqsolve.core.errors import InputError, one_of, real

Settings: TypeAlias = dict[str, float | str]

DIRECTIONS = ("DIRECT", "REVERSE")
_PERCENT = 100.0
_SAME = 1e-6  # of a gain that has been converted and converted back
_MAY_BE_INFINITE = (Meaning.INTEGRAL_TIME, Meaning.FILTER_RATIO, Meaning.FILTER_RATE)
_NEVER_NEGATIVE = (Meaning.INTEGRAL_TIME, Meaning.DERIVATIVE_TIME, *FILTERS)


def _over(top: float, bottom: float) -> float:
    if bottom:
        return top / bottom
    return math.inf if top else 0.0


def settings_of(device: Device, gains: PID, ratio: float) -> Settings:
    """`ratio` is N, which the series form needs to tell Td from Ti."""
    form = device.form
    own = device.own_gains(gains, ratio)
    assert own is not None
    kp, ki, kd, tf, b, c = own.tolist()
    is_reverse = form.has(Meaning.DIRECTION) and min(kp, ki, kd) < 0
    scale = form.scale * device.span_ratio * (-1 if is_reverse else 1)
    td = _over(kd, kp)
    values: dict[Meaning, float | str] = {
        Meaning.P: scale * kp + 0.0,  # adding zero turns -0.0 into 0.0
        Meaning.I: scale * ki + 0.0,
        Meaning.D: scale * kd + 0.0,
        Meaning.BAND: _over(_PERCENT, scale * kp),
        Meaning.INTEGRAL_TIME: kp / ki / form.time_unit if ki else form.no_integral,
        Meaning.DERIVATIVE_TIME: td / form.time_unit + 0.0,
        Meaning.FILTER_TIME: tf,
        Meaning.FILTER_RATIO: abs(_over(td, tf)) if kd else ratio,
        Meaning.FILTER_SHARE: abs(_over(tf, td)),
        Meaning.FILTER_RATE: _over(1.0, tf),
        Meaning.B: b,
        Meaning.C: c,
        Meaning.DIRECTION: DIRECTIONS[is_reverse],
    }
    if form.weights_if_used and b == c == 1:
        del values[Meaning.B], values[Meaning.C]
    settings = {name: values[meaning] for name, meaning in form.settings.items() if meaning in values}
    return settings if kd else {**settings, **form.defaults}  # without a derivative, any filter will do


def _by_meaning(device: Device, settings: Mapping[str, object]) -> dict[Meaning, float]:
    """Checked numbers. The direction is 1 or -1."""
    form = device.form
    values: dict[Meaning, float] = {}
    for name, value in settings.items():
        meaning = form.settings[one_of(f"setting of the form {form.name}", name, form.settings)]
        if meaning is Meaning.DIRECTION:
            direction = one_of(name, value.upper() if isinstance(value, str) else value, DIRECTIONS)
            values[meaning] = -1.0 if direction == "REVERSE" else 1.0
            continue
        infinite = meaning in _MAY_BE_INFINITE
        number = math.inf if infinite and value is None else value  # JSON has null for infinity
        values[meaning] = real(
            name, number, infinite=infinite, least=0 if meaning in _NEVER_NEGATIVE else -math.inf
        )
        if values[meaning] < 0 and form.has(Meaning.DIRECTION):
            raise InputError(
                f"The form {form.name} ignores negative gains. Give their sizes, and then REVERSE."
            )
        if values[meaning] == 0 and meaning in (Meaning.BAND, Meaning.FILTER_RATIO, Meaning.FILTER_RATE):
            raise InputError(f"{name} must not be zero.")
    if Meaning.P not in values and Meaning.BAND not in values:
        raise InputError(f"The form {form.name} needs at least {next(iter(form.settings))}.")
    return values


def _filter_time(values: Mapping[Meaning, float], td: float) -> float | None:
    if Meaning.FILTER_RATIO in values:
        return abs(td) / values[Meaning.FILTER_RATIO]
    if Meaning.FILTER_SHARE in values:
        return abs(td) * values[Meaning.FILTER_SHARE]
    if Meaning.FILTER_RATE in values:
        return 1 / values[Meaning.FILTER_RATE]
    return values.get(Meaning.FILTER_TIME)


def gains_of(device: Device, settings: Mapping[str, object], ratio: float, c: float) -> PID:
    """`ratio` and `c` serve where the settings do not give the filter and the derivative's weight."""
    form = device.form
    values = _by_meaning(device, settings)
    scale = form.scale * device.span_ratio * values.get(Meaning.DIRECTION, 1.0)
    kp = (values[Meaning.P] if Meaning.P in values else _PERCENT / values[Meaning.BAND]) / scale
    ti = values.get(Meaning.INTEGRAL_TIME, 0.0) * form.time_unit
    td = values.get(Meaning.DERIVATIVE_TIME, 0.0) * form.time_unit
    ki = kp / ti if ti else values.get(Meaning.I, 0.0) / scale  # on devices, Ti = 0 turns the integral off
    kd = kp * td if td else values.get(Meaning.D, 0.0) / scale
    own = device.filtered(
        np.array([[kp, ki, kd, 0.0, values.get(Meaning.B, 1.0), values.get(Meaning.C, c)]]), ratio
    )
    if kd and (tf := _filter_time(values, td)) is not None:
        own[0, TF] = tf
    return PID(*device.in_parallel(own)[0])


def as_run_by(device: Device, gains: PID, ratio: float, c: float) -> PID:
    """Parallel gains under the device's law. A tf of 0 and a c of 1 give way to the device's own."""
    form = device.form
    own = device.own_gains(gains, ratio)
    if own is None:
        raise InputError("These gains have complex zeros, which the series form cannot have.")
    if gains.c == 1:
        own[C] = c
    if not gains.tf:
        (own,) = device.filtered(own[None], ratio)
    wanted = PID(*device.in_parallel(own[None])[0])
    if form.has(Meaning.FILTER_TIME):
        return wanted
    law_c = wanted.c if form.c is None else form.c
    needs_kp = not form.has(Meaning.I) and own[KP] == 0
    kept = None if needs_kp else as_row(gains_of(device, settings_of(device, wanted, ratio), ratio, law_c))
    given = as_row(gains if gains.tf and form.is_series else wanted)
    columns = [KP, KD, TF, B, C] if wanted.kd else [KP, B]
    if kept is None or not np.allclose(kept[columns], given[columns], rtol=_SAME, atol=0):
        raise InputError(
            f"The form {form.name} cannot run these gains: its filter, its weights or its structure differ. "
            f"Give its own settings instead: {', '.join(form.settings)}."
        )
    return wanted
