"""The keywords that choose the controller's form and law, checked against each other."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from control_tuning.api.keywords import Keywords, given_or, numbers
from control_tuning.assess.task import Task
from control_tuning.model.controller import PID
from control_tuning.model.device import Device
from control_tuning.model.forms import FILTERS, FORMS, PARALLEL, Form, Meaning
from control_tuning.model.loop import Loop
from control_tuning.model.settings import as_run_by, gains_of
from eqsolve.core.errors import InputError, one_of, real

_DERIVATIVE_WEIGHTS = {"error": 1.0, "measurement": 0.0}
_MILLISECOND = 1e-3


class Weights(NamedTuple):
    pair: tuple[float, float] | None  # None leaves them to the search
    c: float | None  # if the form or the user fixes it


def read_form(keywords: Keywords) -> Form:
    """Refuses the keywords that contradict it."""
    name = given_or(keywords.form, PARALLEL.name)
    form = FORMS[one_of("form", name.lower() if isinstance(name, str) else name, FORMS)]
    if keywords.filter is not None and form.filter_time:
        raise InputError(f"The form {form.name} fixes the derivative's filter. Leave out filter (--filter).")
    if keywords.anti_windup is not None and not keywords.anti_windup and form.anti_windup:
        raise InputError(f"The form {form.name} always has its own anti-windup. Leave out --no-anti-windup.")
    if keywords.span is not None and not form.in_percent:
        in_percent = " and ".join(each.name for each in FORMS.values() if each.in_percent)
        raise InputError(f"span is for the forms that work in percent: {in_percent}. Leave it out.")
    return form


def read_device(form: Form, keywords: Keywords, loops: Sequence[Loop]) -> Device:
    h = loops[0].process.h
    actuator = loops[0].actuator
    if form.anti_windup and any(loop.process.answers_at_once for loop in loops):
        raise InputError(
            f"The form {form.name} reads the output before it acts, but this plant answers within the same "
            "sample. Add the sample of delay: multiply the plant by z^-1."
        )
    if form.output_span < actuator.high - actuator.low < math.inf:
        raise InputError(
            f"The output of the form {form.name} spans {form.output_span:g} at most: narrow the limit. "
            f"The plant's gain must be in {form.units}."
        )
    if form.in_milliseconds and not math.isclose(h, round(h / _MILLISECOND) * _MILLISECOND):
        raise InputError(f"The form {form.name} samples in whole milliseconds, so {h:g} s will not do.")
    if form.only_heats and any(loop.plant.direction < 0 for loop in loops):
        raise InputError(f"The form {form.name} drives a heater, so the plant's gain must be positive.")
    spans = numbers(
        "span", given_or(keywords.span, (1, 1)), (2,), "a pair: the measurement's and the output's"
    )
    measurement, output = (real("span", span, above=0) for span in spans)
    return Device(form, h, measurement / output, has_spans=keywords.span is not None)


def _derivative_weight(form: Form, keywords: Keywords) -> float | None:
    if keywords.derivative_on is None:
        return form.c
    c = _DERIVATIVE_WEIGHTS[one_of("derivative_on", keywords.derivative_on, _DERIVATIVE_WEIGHTS)]
    if form.c not in (None, c):
        own = "error" if form.c else "measurement"
        raise InputError(f"The form {form.name} has its derivative on the {own}. Leave out --derivative-on.")
    return c


def read_weights(form: Form, keywords: Keywords) -> Weights:
    c = _derivative_weight(form, keywords)
    value = given_or(keywords.setpoint_weights, False)
    if value is False:
        return Weights((1.0, given_or(c, 1.0)), c)
    if not form.has(Meaning.B):
        weighted = ", ".join(each.name for each in FORMS.values() if each.has(Meaning.B))
        raise InputError(f"The form {form.name} has no setpoint weights. These have: {weighted}.")
    if value is True:
        return Weights(None, c)
    b, stated = numbers("setpoint_weights", value, (2,), "True, or a pair (b, c)").tolist()
    if c not in (None, stated):
        raise InputError(f"--derivative-on makes c = {c:g}, but the weights have c = {stated:g}. Keep one.")
    return Weights((b, stated), c)


def _named(form: Form, values: Any) -> Mapping[str, object]:
    if isinstance(values, Mapping):
        return values
    if np.ndim(np.array(values, dtype=object)) != 1 or len(values) > len(form.settings):
        raise InputError(f"Give the gains of the form {form.name} in this order: {', '.join(form.settings)}.")
    return dict(zip(form.settings, values, strict=False))


def read_gains(task: Task, gains: Any) -> PID:
    """A PID, or the settings of the task's form: in order, or by name."""
    device = task.device
    form = device.form
    ratio = task.filter if task.filter_stated or form.filter_ratio else math.inf
    c = given_or(task.derivative_weight, 1.0)
    if isinstance(gains, PID):
        found = as_run_by(device, gains, ratio, c)
    else:
        given = _named(form, gains)
        if task.filter_stated and any(form.settings.get(name) in FILTERS for name in given):
            raise InputError("The gains have a filter of their own. Leave out filter (--filter).")
        found = gains_of(device, given if task.filter_stated else {**form.defaults, **given}, ratio, c)
    if task.derivative_weight not in (None, found.c):
        raise InputError(
            f"The derivative's weight must be c = {c:g} here, but the gains have c = {found.c:g}."
        )
    return found
