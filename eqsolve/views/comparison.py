"""A comparison of methods as rows, notes and a table."""

from typing import Any

from eqsolve.core.words import plural
from eqsolve.present.blocks import Cell, Figure, Table, shown
from eqsolve.records.layout import Layout
from eqsolve.records.runs import Series
from eqsolve.views.notes import REASONS, named_point

TITLE = "Methods for a system of equations, compared"
METHOD = (
    "Each method ran alone, with no polish. A swarm minimises the sum of the absolute residuals "
    "and needs no start. fsolve is Powell's hybrid method from SciPy. "
    "Newton's method takes full steps with the exact Jacobian."
)

_HEADER = ("method", "start", "solution", "L1 residual", "iterations", "evaluations", "ms", "successes")
_RULES = (
    "A run succeeds if it ends within about six digits of a checked root inside the ranges. "
    "Each row shows the successful run of median residual. fsolve does not report its iterations."
)
_MOST_COORDINATES = 4
_START_DIGITS = 3
_SOLUTION_DIGITS = 10
_RESIDUAL_DIGITS = 2
_TIME_DIGITS = 3


def row(series: Series, layout: Layout) -> dict[str, Any]:
    run = series.typical
    return {
        "method": run.method,
        "start": None if run.start is None else layout.named(run.start),
        "solution": None if run.failure else layout.named(run.x),
        "residual": run.residual,
        "iterations": run.iterations,
        "evaluations": run.evaluations,
        "seconds": run.seconds,
        "successes": len(series.successes),
        "runs": len(series.runs),
        "reason": REASONS[run.failure] if run.failure else None,
        "outside": len(series.outside),
    }


def notes(compared: list[Series], names: list[str]) -> list[str]:
    found = []
    for series in compared:
        if series.outside:
            run = series.outside[0]
            found.append(
                f"{run.method} reached a root outside the ranges in {len(series.outside)} of "
                f"{plural(len(series.runs), 'run')}: {named_point(names, run.x)}."
            )
    return [*found, _RULES]


def _in_brackets(items: list[str]) -> str:
    if len(items) > _MOST_COORDINATES:
        items = [*items[:_MOST_COORDINATES], "..."]
    return f"({', '.join(items)})"


def _point(values: dict[str, float], digits: int) -> str:
    return _in_brackets([shown(value, digits) for value in values.values()])


def _cells(row: dict[str, Any]) -> list[Cell]:
    return [
        row["method"],
        _point(row["start"], _START_DIGITS) if row["start"] else "swarm",
        _point(row["solution"], _SOLUTION_DIGITS) if row["successes"] else row["reason"],
        Figure(shown(row["residual"], _RESIDUAL_DIGITS)),
        row["iterations"],
        row["evaluations"],
        1000 * row["seconds"],
        f"{row['successes']} of {row['runs']}",
    ]


def table(rows: list[dict[str, Any]], names: list[str]) -> Table:
    return Table(f"Points are {_in_brackets(names)}", _HEADER, [_cells(row) for row in rows], _TIME_DIGITS)
