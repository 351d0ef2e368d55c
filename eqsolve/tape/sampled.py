"""The tape of a problem that holds external functions. Kernels cannot call those, so NumPy does the work."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.model.calculus import partials
from eqsolve.model.graph import Form, Graph
from eqsolve.model.problem import Condition, Problem, holds
from eqsolve.model.sampling import sample
from eqsolve.tape.tape import Tape

_STEP = 1e-6  # relative, for the slopes of external functions


class Linear(NamedTuple):
    """The equations at some points. Each array has a row for each point."""

    residuals: Floats
    jacobians: Floats
    sizes: Floats  # of the terms of each equation


def _external_slope(graph: Graph, form: Form, place: int, known: dict[int, Any], here: Floats) -> Floats:
    """A central difference; or a one-sided one beside a jump, or the edge of the domain."""
    assert form.external
    arguments = np.broadcast_arrays(*(known[argument] for argument in form.arguments))
    x = arguments[place]
    step = _STEP * np.where(x == 0, 1, np.abs(x))
    above, below = (
        form.external.values(graph, [*arguments[:place], moved, *arguments[place + 1 :]])
        for moved in (x + step, x - step)
    )
    forward = (above - here) / step
    backward = (here - below) / step
    gentler = np.where(np.isnan(backward) | (np.abs(forward) < np.abs(backward)), forward, backward)
    is_smooth = np.abs(forward - backward) < np.abs(gentler)
    return np.where(is_smooth, (forward + backward) / 2, gentler)


def _local_slopes(graph: Graph, node: int, known: dict[int, Any], varying: set[int]) -> list[tuple[int, Any]]:
    """The slope of a node by each of its children that varies."""
    form = graph.forms[node]
    if form.kind == "sum":
        return [(child, float(weight)) for child, weight in form.pairs if child in varying]
    if form.kind == "product":
        return [
            (
                child,
                k * known[child] ** (k - 1) * math.prod(known[f] ** j for f, j in form.pairs if f != child),
            )
            for child, k in form.pairs
            if child in varying
        ]
    places = [place for place, child in enumerate(form.arguments) if child in varying]
    if form.external:
        return [(form.arguments[at], _external_slope(graph, form, at, known, known[node])) for at in places]
    slopes = partials(graph, node)
    values = sample(graph, [slopes[at] for at in places], known)
    return [(form.arguments[at], values[slopes[at]]) for at in places]


class Sampler:
    """Some equations as functions of some unknowns. `fixed` has the values of the other names."""

    def __init__(
        self, graph: Graph, equations: list[int], unknowns: list[int], fixed: dict[int, Any]
    ) -> None:
        self.graph = graph
        self.equations = equations
        self.unknowns = unknowns
        self.fixed = {node: np.float64(value) for node, value in fixed.items()}
        self.varying = set(unknowns)
        for node in graph.reachable(equations):
            if not self.varying.isdisjoint(graph.forms[node].children):
                self.varying.add(node)

    def _known(self, roots: list[int], points: Floats) -> dict[int, Any]:
        return sample(self.graph, roots, self.fixed | dict(zip(self.unknowns, points.T, strict=True)))

    def values(self, nodes: list[int], points: Floats) -> Floats:
        known = self._known(nodes, points)
        found = np.empty((len(points), len(nodes)))
        for column, node in enumerate(nodes):
            found[:, column] = known[node]
        return found

    def residuals(self, points: Floats) -> Floats:
        return self.values(self.equations, points)

    def allowed(self, conditions: Sequence[Condition], points: Floats) -> Any:
        values = self.values([condition.node for condition in conditions], points)
        allowed = ~np.isnan(values).any(axis=1)
        for column, condition in zip(values.T, conditions, strict=True):
            allowed &= holds(column, condition.relation)
        return allowed

    def linear(self, points: Floats) -> Linear:
        """By one reverse sweep for each equation."""
        g = self.graph
        known = self._known(self.equations, points)
        shape = (len(points), len(self.equations))
        found = Linear(np.empty(shape), np.zeros((*shape, len(self.unknowns))), np.zeros(shape))
        with np.errstate(all="ignore"):
            inner = self.varying.difference(self.unknowns)
            slopes = {node: _local_slopes(g, node, known, self.varying) for node in inner}
            for row, equation in enumerate(self.equations):
                found.residuals[:, row] = known[equation]
                adjoints: dict[int, Any] = {equation: 1.0}
                for node in reversed(g.reachable([equation])):
                    if node not in adjoints:
                        continue
                    found.sizes[:, row] += np.nan_to_num(np.abs(adjoints[node] * known[node]), posinf=0)
                    for child, slope in slopes.get(node, ()):
                        adjoints[child] = adjoints.get(child, 0.0) + adjoints[node] * slope
                for column, unknown in enumerate(self.unknowns):
                    found.jacobians[:, row, column] = adjoints.get(unknown, 0.0)
        return found


class SampledTape(Tape):
    """Over boxes it is a plain tape, which knows nothing of an external function's value."""

    def sampler(self) -> Sampler:
        problem = self.problem
        return Sampler(problem.graph, problem.equations, problem.unknowns, self.parameters)

    def residual_rows(self, points: Floats) -> Floats:
        return self.sampler().residuals(np.asarray(points, dtype=float))

    def residuals(self, x: Floats) -> Floats:
        return self.residual_rows(x[None])[0]

    def objective(self, swarm: Floats, ranges: bool = True) -> Floats:
        points = np.asarray(swarm, dtype=float)
        conditions = [condition for condition in self.problem.conditions if ranges or condition.domain]
        totals = np.abs(self.residual_rows(points)).sum(axis=1)
        return np.where(self.sampler().allowed(conditions, points) & ~np.isnan(totals), totals, np.inf)

    def slopes(self, x: Floats) -> Floats:
        linear = self.sampler().linear(x[None])
        self.slots.size[:] = linear.sizes[0]
        return linear.jacobians[0, self.rows, self.program.columns]

    def may_jump(self, box: Floats) -> Any:
        """Intervals cannot tell."""
        return np.zeros(self.m, dtype=bool)


def tape_for(problem: Problem) -> Tape:
    return SampledTape(problem) if problem.has_externals else Tape(problem)
