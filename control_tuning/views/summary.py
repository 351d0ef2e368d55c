"""A tuning in words, tables and plain data."""

import dataclasses
import math
from typing import Any, NamedTuple

from control_tuning.assess.costs import Cost, HorizonCost
from control_tuning.assess.task import Task
from control_tuning.model.controller import KD, KI, KP, PID
from control_tuning.model.limits import Limit
from control_tuning.records.figures import Figures, by_name
from control_tuning.records.logs import MayBeMilliseconds, TimeUnitOverridden
from control_tuning.records.notes import Fragile
from control_tuning.records.verdict import SearchRecord, Verdict
from control_tuning.views import devices, fit, plants
from control_tuning.views.formulas import has_weights, loop_formulas
from control_tuning.views.notes import worded
from eqsolve.core.plain import strict
from eqsolve.present.blocks import Block, Cell, Notes, Table, shown, thinned

FIGURE_DIGITS = 4
EXACT_DIGITS = 8  # for a cost that is a plain sum, and for watching a search converge
_GAIN_DIGITS = 6
_CAUTIONS = {
    Fragile: "The loop is fragile.",
    MayBeMilliseconds: "The log's times may be milliseconds: see the notes.",
    TimeUnitOverridden: "The log's own unit of time is overridden: see the notes.",
}


class _Shown(NamedTuple):
    figure: str
    label: str
    unit: str = ""
    even_if_zero: bool = True


_FIGURES = (
    _Shown("ms", "peak sensitivity Ms"),
    _Shown("mt", "peak complementary sensitivity Mt"),
    _Shown("phase_margin", "phase margin", "deg"),
    _Shown("gain_margin", "gain margin, up", "times"),
    _Shown("gain_margin_low", "gain margin, down to", "times"),
    _Shown("delay_margin", "delay margin", "s"),
    _Shown("crossover", "gain crossover", "rad/s"),
    _Shown("noise_gain", "noise gain"),
    _Shown("overshoot", "overshoot", "%"),
    _Shown("undershoot", "undershoot", "%", even_if_zero=False),
    _Shown("rise_time", "rise time, 10 to 90%", "s"),
    _Shown("settling_time", "settling time, 2%", "s"),
    _Shown("iae", "setpoint IAE"),
    _Shown("load_iae", "load IAE"),
    _Shown("load_peak", "peak after a load"),
    _Shown("peak_control", "largest control signal"),
    _Shown("steady_state_error", "steady error", even_if_zero=False),
)
_FIGURE_HEADER = ["figure", "value", "unit"]


def as_dict(task: Task, verdict: Verdict) -> dict[str, Any]:
    found = verdict.found
    search = verdict.search
    return strict(
        {
            "gains": dataclasses.asdict(found.gains) if found.gains else None,
            "stable": found.stable,
            "feasible": verdict.feasible,
            **by_name(found.figures),
            "form": task.device.form.name,
            "settings": devices.settings(task, verdict),
            "plants": plants.as_dicts(verdict),
            "fit": fit.as_dict(task.fit) if task.fit else None,
            "plant": str(task.nominal.plant),
            "terms": found.worst_in("cost").terms,
            "limits": {limit.name: limit.value for limit in verdict.limits},
            "binding": [limit.name for limit in verdict.limits if verdict.binds(limit)],
            "sample_time": task.nominal.process.h or None,
            "method": search.method if search else None,
            "evaluations": search.evaluations if search else 0,
            "notes": worded(verdict.notes),
        }
    )


def _gains_table(gains: PID) -> Table:
    """The parallel form beside the standard one."""
    if not gains.kd:
        filter_ratio = math.nan
    elif gains.tf:
        filter_ratio = abs(gains.td / gains.tf)
    else:
        filter_ratio = math.inf
    rows: list[list[Cell]] = [
        ["kp", gains.kp, "K", gains.kp],
        ["ki", gains.ki, "Ti", gains.ti],
        ["kd", gains.kd, "Td", gains.td],
        ["tf", gains.tf, "N", filter_ratio],
    ]
    if has_weights(gains):
        rows.append(["b", gains.b, "b", gains.b])
        rows.append(["c", gains.c, "c", gains.c])
    return Table("Gains", ["parallel form", "value", "standard form", "value"], rows, _GAIN_DIGITS)


def _figure_rows(figures: Figures) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for row in _FIGURES:
        value = getattr(figures, row.figure)
        if not math.isnan(value) and (value or row.even_if_zero):
            rows.append([row.label, value, row.unit])
    return rows


def table(task: Task, verdict: Verdict) -> Table:
    """Gains and figures in one table."""
    found = verdict.found
    rows: list[list[Cell]] = []
    if found.gains:
        rows += [[name, value, ""] for name, value in dataclasses.asdict(found.gains).items()]
    if found.gains and devices.has_own_settings(task):
        name = task.device.form.name
        rows += [
            [f"{name} {key}", value, ""] for key, value in (devices.settings(task, verdict) or {}).items()
        ]
    rows.append(["stable", "yes" if found.stable else "no", ""])
    rows += _figure_rows(found.figures)
    return Table("", _FIGURE_HEADER, rows, _GAIN_DIGITS)


def _effort(search: SearchRecord, cost: Cost, value: float) -> str:
    who = f"{search.method} and a polish" if search.polished else search.method
    if math.isnan(value):
        outcome = "came to these gains"
    else:
        digits = EXACT_DIGITS if isinstance(cost, HorizonCost) else FIGURE_DIGITS
        outcome = f"brought {cost.name} to {shown(value, digits)}"
    return f"In {search.evaluations:,} evaluations, {who} {outcome}."


def cautions(task: Task, verdict: Verdict) -> list[str]:
    """Why a stable loop within its limits may still be unsafe."""
    noted = {type(note) for note in (*verdict.notes, *(task.fit.notes if task.fit else ()))}
    return [text for kind, text in _CAUTIONS.items() if kind in noted]


def _headline(task: Task, verdict: Verdict) -> str:
    found = verdict.found
    if found.gains is None:
        return "No stable loop was found, so no gains are offered."
    if not found.stable:
        return (
            "UNSTABLE. Do not use these gains. An unstable loop has no step figures, "
            "and its Ms and margins are no sign of safety."
        )
    state = "Stable." if verdict.feasible else "Stable, but NOT within the limits: see the notes."
    effort = [_effort(verdict.search, task.cost, found.cost)] if verdict.search else []
    return " ".join([state, *cautions(task, verdict), *effort])


def _terms_table(cost: HorizonCost, terms: dict[str, float], total: float, checked: float | None) -> Table:
    rows = [*((label, terms[key]) for key, label in cost.labels.items()), (cost.name, total)]
    if checked is not None:
        rows.append((f"{cost.name}, simulated by python-control", checked))
    return Table(cost.title, ["term", "value"], rows, EXACT_DIGITS)


def _origin(task: Task, limit: Limit) -> str:
    if limit.stated:
        return "yours"
    return "default" if limit in task.limits else "relaxed"


def _state(verdict: Verdict, limit: Limit) -> str:
    if not verdict.found.meets(limit):
        return "NOT MET"
    return "binds" if verdict.binds(limit) else "met"


def _limits_table(task: Task, verdict: Verdict) -> Table:
    rows: list[list[Cell]] = [
        [str(limit), _origin(task, limit), verdict.found.figure(limit), _state(verdict, limit)]
        for limit in verdict.limits
    ]
    header = ["limit", "from", "reached", "state"]
    if len(verdict.found.loops) > 1:
        header.append("worst with")
        for row, limit in zip(rows, verdict.limits, strict=True):
            row.append(verdict.found.worst_for(limit).plant.label)
    return Table("Limits", header, rows)


def blocks(task: Task, verdict: Verdict, checked_cost: float | None) -> list[Block]:
    found = verdict.found
    parts = [*fit.blocks(task.fit), loop_formulas(task, found.gains), _headline(task, verdict)]
    if found.gains:
        parts += devices.blocks(task, verdict)
        parts.append(_gains_table(found.gains))
        title = "Figures, each in its worst case" if len(found.loops) > 1 else "Figures"
        parts.append(Table(title, _FIGURE_HEADER, _figure_rows(found.figures)))
    if (terms := found.worst_in("cost").terms) and isinstance(task.cost, HorizonCost):
        parts.append(_terms_table(task.cost, terms, found.cost, checked_cost))
    if verdict.limits and found.stable:
        parts.append(_limits_table(task, verdict))
    return [*parts, *plants.blocks(verdict), Notes(worded(verdict.notes))]


def search_table(search: SearchRecord, cost: Cost) -> Table:
    history = search.history
    rows = []
    for i in thinned(len(history.iterations)):
        gains = history.gains[i, [KP, KI, KD]].tolist()
        rows.append(
            [int(history.iterations[i]), int(history.evaluations[i]), *gains, float(history.costs[i])]
        )
    header = ["iteration", "evaluations", "kp", "ki", "kd", cost.name]
    return Table(f"{search.method}: the swarm's best point, before any polish", header, rows, EXACT_DIGITS)


def method_text(cost: Cost, method: str | None) -> str:
    sentences = []
    if method:
        sentences.append(
            f"The optimiser {method} minimises {cost.name} over the simulated loop, within the limits."
        )
        if cost.meaning:
            sentences.append(cost.meaning)
    sentences.append(
        "Dead time is exact in both time and frequency. Stability is tested on the closed loop's "
        "characteristic function, so cancelled modes count too. "
        "The load is a unit step at the plant's input."
    )
    return " ".join(sentences)
