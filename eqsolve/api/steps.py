"""The solver runs behind `--steps`. The method auto keeps no single path, so one is made to show."""

import numpy as np

from eqsolve.api.source import Source
from eqsolve.core.arrays import Floats
from eqsolve.model.problem import Problem
from eqsolve.present.blocks import Block
from eqsolve.records.answers import Root
from eqsolve.records.runs import LARGEST_LOCAL
from eqsolve.views import working
from eqsolve.views.working import Origin

_MOST_NODES = 800  # in equations whose Jacobian or objective is printed
_SECONDS = 5
_SWARM = {"iterations": 60}
_MOST_DIGITS = 5
_OFFSET = 1.1  # a start of one digit is this factor off, so that a round root still takes some steps
_SAME_ROOT = 1e-6  # relative


def _is_large(problem: Problem) -> bool:
    """Written out, that is: a node counts each time that it is used."""
    sizes: dict[int, int] = {}
    for node in problem.graph.reachable(problem.equations):
        sizes[node] = 1 + sum(sizes[child] for child in problem.graph.forms[node].children)
    count = max(len(problem.unknowns), len(problem.equations))
    return count > working.MOST_UNKNOWNS or sum(sizes[node] for node in problem.equations) > _MOST_NODES


def objective(source: Source) -> Block:
    problem = source.fixed.problem
    if _is_large(problem):
        return working.LARGE_OBJECTIVE
    from eqsolve.symbolic.to_sympy import written_objective

    return working.objective(written_objective(problem))


def jacobian(source: Source) -> Block:
    problem = source.fixed.problem
    if _is_large(problem):
        return working.LARGE_JACOBIAN
    from eqsolve.symbolic.to_sympy import jacobian_entries

    return working.jacobian(jacobian_entries(problem))


def _rough_start(source: Source, root: Root) -> Floats:
    """The root with as few digits as still lead Newton's method back to it."""
    from eqsolve.roots.descent import descend_one

    values = source.point(root.values).tolist()
    for digits in range(1, _MOST_DIGITS + 1):
        offset = _OFFSET ** (1 / digits**3)  # it fades quickly as digits are added
        start = np.array([float(f"{offset * value:.{digits}g}") for value in values])
        end, _ = descend_one(source.tape, start)
        if np.allclose(end, values, rtol=_SAME_ROOT, atol=0):
            break
    return start


def _origin(start: Floats | None, roots: list[Root]) -> Origin:
    if start is not None:
        return Origin.GIVEN
    return Origin.ROOT if roots else Origin.SWARM


def demonstration(source: Source, start: Floats | None, roots: list[Root]) -> list[Block]:
    from eqsolve.roots.single import run_alone

    tape = source.tape
    origin = _origin(start, roots)
    if max(tape.shape) > LARGEST_LOCAL:
        return [working.introduction(origin), working.LARGE_SYSTEM]
    runs = []
    if origin is Origin.ROOT:
        start = _rough_start(source, roots[0])
    elif origin is Origin.SWARM:
        runs.append(run_alone(tape, "qpso", None, 0, _SWARM, _SECONDS))
        start = runs[0].x
    runs.append(run_alone(tape, "newton", start, 0, {}, _SECONDS))
    tables = [working.iterations(source.labels, run) for run in runs]
    swarm = [objective(source)] if origin is Origin.SWARM else []
    return [working.introduction(origin), *swarm, jacobian(source), *tables]
