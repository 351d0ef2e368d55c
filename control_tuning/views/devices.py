"""Gains in a controller's own form: its settings, the lines to paste, and what they take for granted."""

import math

import numpy as np

from control_tuning.assess.task import Task
from control_tuning.model.forms import Meaning
from control_tuning.model.settings import Settings, settings_of
from control_tuning.records.verdict import Contest, Verdict
from eqsolve.present.blocks import Block, Cell, Code, Table

_DIGITS = 6
_BESIDE_THE_GAINS = ("parallel", "standard")  # the table of gains shows these anyway
_NO_LIMIT = 1e30  # not every language has a word for infinity


def has_own_settings(task: Task) -> bool:
    return task.device.form.name not in _BESIDE_THE_GAINS


def settings(task: Task, verdict: Verdict) -> Settings | None:
    if verdict.found.gains is None:
        return None
    ratio = verdict.search.filter if verdict.search else task.filter
    return settings_of(task.device, verdict.found.gains, ratio)


def _plain(value: float | str) -> str:
    """Without an exponent, which G-code and YAML would misread."""
    if isinstance(value, str):
        return value
    return np.format_float_positional(value, _DIGITS, fractional=False, trim="-")


def _end(value: float) -> str:
    return _plain(value) if math.isfinite(value) else f"{math.copysign(_NO_LIMIT, value):.1e}"


def _lines(task: Task, values: Settings) -> list[str]:
    form = task.device.form
    loop = task.nominal
    fields = {
        **{name: _plain(value) for name, value in values.items()},
        "h": _plain(loop.process.h),
        "ms": round(1000 * loop.process.h),
        "low": _end(task.operating_control + loop.actuator.low),
        "high": _end(task.operating_control + loop.actuator.high),
        "windup": "clamping" if loop.actuator.anti_windup else "none",
    }
    weights = form.weight_lines if any(form.settings[name] is Meaning.B for name in values) else ()
    limits = form.limit_lines if loop.saturates else ()
    return [line.format(**fields) for line in (*form.lines, *weights, *limits)]


def _assumptions(task: Task) -> str:
    device = task.device
    form = device.form
    sentences = []
    if form.in_percent and not device.has_spans:
        sentences.append(
            "The plant must be in percent of span for each percent of output, or else give --span."
        )
    elif form.in_percent:
        sentences.append("The plant must be in the units of --span.")
    elif form.units:
        sentences.append(f"The plant's gain must be in {form.units}.")
    sentences.append("The plant's time must be in seconds.")
    if form.filter_ratio and not form.has(Meaning.FILTER_RATE, Meaning.FILTER_SHARE):
        sentences.append(f"The derivative's filter is taken as Td/{task.filter:g}.")
    if form.anti_windup and not task.nominal.saturates:
        sentences.append("The figures are for steps that do not saturate; --limit and --step simulate that.")
    return " ".join([*sentences, form.remark]).strip()


def blocks(task: Task, verdict: Verdict) -> list[Block]:
    """Nothing is offered for pasting unless the loop is stable and within its limits."""
    values = settings(task, verdict)
    if not (values and has_own_settings(task)):
        return []
    table = Table(
        f"Settings for {task.device.form.name}", ["setting", "value"], list(values.items()), _DIGITS
    )
    lines = _lines(task, values) if verdict.feasible else []
    return [table, *([Code("To paste", lines)] if lines else []), _assumptions(task)]


def compared(task: Task, contest: Contest) -> list[Block]:
    if not has_own_settings(task):
        return []
    names = list(task.device.form.settings)
    rows: list[list[Cell]] = []
    for method, verdict in contest.with_gains.items():
        values = settings(task, verdict) or {}
        rows.append([method, *(values.get(name) for name in names)])
    return [
        Table(f"Settings for {task.device.form.name}", ["method", *names], rows, _DIGITS),
        _assumptions(task),
    ]
