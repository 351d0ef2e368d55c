"""The work behind a result, for `--steps`."""

from enum import Enum

from eqsolve.present.blocks import Cell, Figure, Formulas, Table, shown, thinned
from eqsolve.records.formulas import Written
from eqsolve.records.runs import Run
from eqsolve.records.slopes import Slope
from eqsolve.views.notes import with_failure

MOST_UNKNOWNS = 8
LARGE_JACOBIAN = "The Jacobian is too large to print."
LARGE_OBJECTIVE = "The swarm minimises the sum of the absolute residuals, which is too long to print."
LARGE_SYSTEM = "The system is too large to show step by step."

_TITLES = {
    "newton": "Newton's method: solve J dx = -f, then add dx",
    "fsolve": "fsolve: the points that it tried",
}
_DIGITS = 12
_RESIDUAL_DIGITS = 3


class Origin(Enum):
    """Where a demonstration of Newton's method starts."""

    GIVEN = "your start"
    ROOT = "a rough value of the first root"
    SWARM = "a swarm's best point"


def introduction(origin: Origin) -> str:
    return (
        "The search itself works on boxes. "
        f"To show the last stage, Newton's method is run from {origin.value}."
    )


def jacobian(slopes: list[Slope]) -> Formulas:
    plain = [f"df{slope.equation}/d{slope.variable} = {slope.plain}" for slope in slopes]
    typeset = [
        rf"\partial f_{slope.equation} / \partial {slope.variable_latex} = {slope.latex}" for slope in slopes
    ]
    return Formulas("The Jacobian, where each f is a left side less its right side", plain, typeset)


def objective(sum_of_sizes: Written) -> Formulas:
    return Formulas(
        "The swarm minimises the L1 residual", [f"F = {sum_of_sizes.plain}"], [f"F = {sum_of_sizes.latex}"]
    )


def iterations(names: list[str], run: Run) -> Table:
    rows: list[list[Cell]] = []
    for index in thinned(len(run.trail)):
        visit = run.trail[index]
        residual = Figure(shown(visit.residual, _RESIDUAL_DIGITS))
        rows.append([visit.step, visit.evaluations, *visit.point[:MOST_UNKNOWNS].tolist(), residual])
    title = _TITLES.get(run.method, f"{run.method}: the swarm's best point")
    header = ["step", "evaluations", *names[:MOST_UNKNOWNS], "L1 residual"]
    return Table(with_failure(title, run), header, rows, _DIGITS)
