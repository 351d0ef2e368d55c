"""Clears the places where splitting boxes never ends: the far tails, and the surroundings of a simple number
that is a hole, the edge of a domain or a multiple root.

It works on each equation that holds one unknown, or does once definitions are put into it.
"""

import contextlib
import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline
from eqsolve.model.algebra import Term
from eqsolve.model.graph import NotRepresentable
from eqsolve.model.problem import Condition, Problem
from eqsolve.roots.judge.exact import allowed, exact_root, simple_numbers
from eqsolve.roots.judge.ledger import Ledger
from eqsolve.roots.prove.prover import Prover
from eqsolve.roots.prove.rewriting import without_definitions
from eqsolve.roots.rolle.signs import GivenUp, Signed, Signs
from eqsolve.roots.rolle.smoothing import sign_near_zero
from eqsolve.tape import boxes
from eqsolve.tape.nodes import Ranges, sign_of
from eqsolve.tape.rounding import INF, Interval, add

_MOST_UNKNOWNS = 40
_MOST_NODES = 300
_MOST_POINTS = 60
_MOST_FAILURES = 6
_MOST_CANDIDATES = 4
_NARROW = 1e-2  # relative, or absolute below 1
_FARTHEST_POINT = 1e12
_ROUNDING = 1e-15
_FAILURES = (GivenUp, NotRepresentable, RecursionError)


class Lone(NamedTuple):
    """What holds at every root, in terms of one unknown."""

    column: int
    unknown: int
    row: int
    conditions: list[Condition]


def _lones_in(problem: Problem) -> Iterator[Lone]:
    g = problem.graph
    for row in problem.equations:
        names = g.names_under(row)
        if len(names) == 1:
            own = [condition for condition in problem.conditions if g.names_under(condition.node) == names]
            yield Lone(problem.unknowns.index(names[0]), names[0], row, own)


def _narrow_stretches(sides: Floats) -> list[Interval]:
    """Intervals that touch are joined. Those nearest zero come first."""
    joined: list[Interval] = []
    for low, high in sorted(sides.tolist()):
        if joined and low <= joined[-1][1]:
            low, last = joined.pop()
            high = max(high, last)
        joined.append((low, high))
    narrow = [
        (low, high) for low, high in joined if high - low < _NARROW * max(abs(low), 1) < _FARTHEST_POINT
    ]
    return sorted(narrow, key=lambda stretch: abs(stretch[0]))[:_MOST_POINTS]


class Spots:
    def __init__(self, ledger: Ledger, deadline: Deadline, proves_roots: bool) -> None:
        self.proves_roots = proves_roots and ledger.tape.n == 1
        self.ledger = ledger
        self.tape = ledger.tape
        self.graph = self.tape.problem.graph
        self.deadline = deadline
        self.t = Term(self.graph, self.graph.name("#t"))
        self._tried: set[tuple[int, float]] = set()
        self._failures = 0

    @functools.cached_property
    def _lones(self) -> list[Lone]:
        g = self.graph
        problem = self.tape.problem
        if self.tape.n > _MOST_UNKNOWNS or len(g.reachable(problem.equations)) > _MOST_NODES:
            return []
        found: dict[int, Lone] = {}
        with contextlib.suppress(NotRepresentable):
            values = self.tape.parameter_nodes()
            for version in (without_definitions(problem), problem):
                for lone in _lones_in(version.substituted(values)):
                    found.setdefault(lone.row, lone)
        return list(found.values())

    def clear(self, prover: Prover) -> None:
        """Take from the prover what can be shown to hold no further root."""
        for lone in self._lones:
            for end in (-INF, INF):
                if (prover.unsettled()[:, lone.column] == end).any():
                    self._attempt(self._clear_tail, prover, lone, end)
            with contextlib.suppress(NotRepresentable):  # a number too small for the graph
                for point in self._suspects(lone, prover.unsettled()[:, lone.column]):
                    self._attempt(self._clear_around, prover, lone, point)

    def _attempt(self, clearing: Callable[..., None], prover: Prover, lone: Lone, place: float) -> None:
        """The place is an infinite end, or the node of a number."""
        if (lone.row, place) in self._tried or self._failures >= _MOST_FAILURES:
            return
        self._tried.add((lone.row, place))
        try:
            clearing(prover, lone, place)
        except _FAILURES:
            self._failures += 1

    def _suspects(self, lone: Lone, sides: Floats) -> Iterator[int]:
        """Simple numbers in the unsettled intervals, at which the row or a condition may be zero."""
        problem = self.tape.problem
        ends = (end for end in (0.0, *self.tape.box[lone.column]) if math.isfinite(end))
        touched = [
            (end, end) for end in ends if ((boxes.lows(sides) <= end) & (end <= boxes.highs(sides))).any()
        ]
        nodes = [lone.row, *(condition.node for condition in lone.conditions)]
        for low, high in touched + _narrow_stretches(sides):
            room = _ROUNDING * abs(low)
            numbers = simple_numbers(problem, lone.unknown, low - room, high + room)
            for point in itertools.islice(numbers, _MOST_CANDIDATES):
                ranges = Ranges(self.graph, {lone.unknown: Ranges(self.graph, {})[point]})
                if not all(sign_of(ranges[node]) for node in nodes):
                    yield point

    def _reach(self, lone: Lone, path: Term) -> float:
        """With the unknown on this path in t, there is no root for 0 < t <= reach."""
        g = self.graph
        on_path = {lone.unknown: path.node}
        for condition in lone.conditions:
            if condition.relation != "!=":
                with contextlib.suppress(*_FAILURES):
                    found = self._sign(*g.substitute([condition.node], on_path))
                    if found.sign < 0:
                        return found.reach
        return self._sign(*g.substitute([lone.row], on_path)).reach

    def _sign(self, node: int) -> Signed:
        return sign_near_zero(Signs(self.graph, self.t.node, self.deadline), node)

    def _clear_tail(self, prover: Prover, lone: Lone, end: float) -> None:
        side = 1 if end > 0 else -1
        start = 1 / self._reach(lone, side / self.t)
        prover.exclude(lone.column, (start, INF) if end > 0 else (-INF, -start))

    def _clear_around(self, prover: Prover, lone: Lone, point: int) -> None:
        g = self.graph
        centre = Ranges(g, {})[point]
        root = self._root_at(lone, point, centre)
        below = self._reach(lone, Term(g, point) - self.t)
        above = self._reach(lone, Term(g, point) + self.t)
        _, low = add(centre, (-below, -below))
        high, _ = add(centre, (above, above))
        first, last = centre
        if not low < first <= last < high:
            raise GivenUp
        if root is not None:
            self.ledger.add_isolated(root, np.array([centre]), np.array([(low, high)]))
        prover.exclude(lone.column, (low, high))

    def _root_at(self, lone: Lone, point: int, centre: Interval) -> Floats | None:
        """None if the point is certainly no root."""
        is_zero_possible = not sign_of(Ranges(self.graph, {lone.unknown: centre})[lone.row])
        if not is_zero_possible or allowed(self.graph, lone.conditions, {lone.unknown: point}) is False:
            return None
        exact = exact_root(self.tape, np.array([centre])) if self.proves_roots else None
        if not (exact and exact.allowed):
            raise GivenUp
        return exact.point
