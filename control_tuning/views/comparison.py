"""A comparison in words, tables and plain data."""

from typing import Any

from control_tuning.assess.task import Task
from control_tuning.records.verdict import Contest, Entry, Runs, Verdict
from control_tuning.views import devices, fit, summary
from control_tuning.views.formulas import loop_formulas
from control_tuning.views.notes import worded
from eqsolve.present.blocks import Block, Cell, Notes, Table

_GAIN_HEADER = ["method", "kp", "ki", "kd"]
_RUNS_HEADER = ["best cost", "median", "worst", "evaluations", "ms"]
_FIGURES = {
    "Ms": "ms",
    "PM deg": "phase_margin",
    "GM": "gain_margin",
    "overshoot %": "overshoot",
    "settling s": "settling_time",
    "IAE": "iae",
    "load IAE": "load_iae",
}


def as_row(task: Task, entry: Entry) -> dict[str, Any]:
    if entry.verdict is None:
        return {"method": entry.name, "gains": None, "reason": entry.reason}
    row = summary.as_dict(task, entry.verdict) | {"method": entry.name, "reason": entry.reason}
    if entry.runs:
        row["median_cost"] = entry.runs.median_cost
        row["worst_cost"] = entry.runs.worst_cost
        row["runs"] = len(entry.runs.verdicts)
        row["seconds"] = entry.runs.seconds
    return row


def _figure_cells(verdict: Verdict) -> list[Cell]:
    if not verdict.found.stable:
        blanks = [None] * (len(_FIGURES) - 1)
        return ["UNSTABLE", *blanks]
    return [getattr(verdict.found.figures, name) for name in _FIGURES.values()]


def _run_cells(runs: Runs) -> list[Cell]:
    assert runs.best.search
    milliseconds = round(1000 * runs.seconds)
    return [
        runs.best.found.cost,
        runs.median_cost,
        runs.worst_cost,
        runs.best.search.evaluations,
        milliseconds,
    ]


def table(contest: Contest) -> Table:
    rows: list[list[Cell]] = []
    for entry in contest.entries:
        if entry.verdict and (gains := entry.verdict.found.gains):
            cells = _run_cells(entry.runs) if entry.runs else _figure_cells(entry.verdict)
            rows.append([entry.name, gains.kp, gains.ki, gains.kd, *cells])
    if contest.runs:
        return Table("", [*_GAIN_HEADER, *_RUNS_HEADER], rows, summary.EXACT_DIGITS)
    return Table("", [*_GAIN_HEADER, *_FIGURES], rows, summary.FIGURE_DIGITS)


def blocks(task: Task, contest: Contest) -> list[Block]:
    reasons = [f"{entry.name} gives no gains: {entry.reason}." for entry in contest.entries if entry.reason]
    return [
        *fit.blocks(task.fit),
        loop_formulas(task),
        table(contest),
        *devices.compared(task, contest),
        Notes(reasons + worded(contest.notes)),
    ]


def steps(task: Task, contest: Contest) -> list[Block]:
    searches = [verdict.search for verdict in contest.with_gains.values() if verdict.search]
    return [summary.search_table(search, task.cost) for search in searches]


def method_text(task: Task, contest: Contest) -> str:
    methods = " or ".join(contest.runs) or contest.entries[0].name
    return summary.method_text(task.cost, methods)
