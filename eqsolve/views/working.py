"""The work behind a result, for `--steps`."""

from typing import TYPE_CHECKING

import numpy as np

from eqsolve.api.system import System
from eqsolve.present.blocks import Block, Cell, Figure, Formulas, Table, shown, thinned

if TYPE_CHECKING:
    from eqsolve.roots.single import Run

_MOST_UNKNOWNS = 8


def jacobian(system: System) -> Block:
    import sympy

    problem = system._model.problem
    if (
        max(len(system.names), len(problem.equations)) > _MOST_UNKNOWNS
        or len(problem.graph.reachable(problem.equations)) > 400
    ):
        return "The Jacobian is too large to print."
    plain, typeset = [], []
    for i, equation in enumerate(system.equations, 1):
        for variable in system.variables:
            slope = equation.diff(variable)
            slope = slope.xreplace(
                {q: sympy.Float(q, 6) for q in slope.atoms(sympy.Rational) if q.q > 99 or abs(q.p) > 1e7}
            )
            plain.append(f"df{i}/d{variable} = {sympy.sstr(slope, full_prec=False)}".replace("**", "^"))
            typeset.append(rf"\partial f_{i} / \partial {sympy.latex(variable)} = {sympy.latex(slope)}")
    return Formulas("The Jacobian, where each f is a left side less its right side", plain, typeset)


def iterations(system: System, run: "Run") -> Table:
    names = system.names[:_MOST_UNKNOWNS]
    titles = {
        "newton": "Newton's method: solve J dx = -f, then add dx",
        "fsolve": "fsolve: the points that it tried",
    }
    rows: list[list[Cell]] = [
        [step, evaluations, *x[: len(names)].tolist(), Figure(shown(residual, 3))]
        for step, evaluations, residual, x in map(run.trail.__getitem__, thinned(len(run.trail)))
    ]
    title = titles.get(run.method, f"{run.method}: the swarm's best point") + f" ({run.reason})" * bool(
        run.reason
    )
    return Table(title, ["step", "evaluations", *names, "L1 residual"], rows, 12)


def demonstration(system: System, start: list[float] | None) -> list[Block]:
    """The method auto keeps no single path, so one swarm and one Newton iteration are run to show."""
    from eqsolve.roots.judge.judge import Judge
    from eqsolve.roots.single import LARGEST_DENSE, run_alone

    if max(system._tape.shape) > LARGEST_DENSE:
        return ["The system is too large to show step by step."]
    judge, blocks = Judge(system._tape), [jacobian(system)]
    if start is None:
        swarm = run_alone(judge, "qpso", None, 0, {"iterations": 60}, 5)
        return [
            *blocks,
            iterations(system, swarm),
            iterations(system, run_alone(judge, "newton", swarm.x, 0, {}, 5)),
        ]
    return [*blocks, iterations(system, run_alone(judge, "newton", np.array(start), 0, {}, 5))]


def rough_start(system: System, root: list[float]) -> list[float]:
    """The root with as few digits as still lead Newton's method back to it."""
    from eqsolve.roots.descent import descend

    for digits in range(1, 6):
        start = np.array([float(f"{1.1 ** (1 / digits**3) * value:.{digits}g}") for value in root])
        if np.allclose(descend(system._tape, start[None])[0], root, rtol=1e-6, atol=0):
            break
    return start.tolist()
