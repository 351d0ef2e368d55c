"""Builds graph nodes, and records where each is defined before anything can cancel."""

import math
from collections.abc import Iterable
from fractions import Fraction

from eqsolve.model.algebra import Rational, Term
from eqsolve.model.entries import Span
from eqsolve.model.functions import FUNCTIONS
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.model.problem import Condition, holds

_HARMLESS = 2  # lies inside every domain that is unbounded


class DomainRecorder:
    """In a branch of an `if`, `guard` is 1 where the branch is taken and 0 elsewhere.

    Where it is not taken, each function gets a harmless argument. So a branch is defined everywhere that it
    does not count, and can be multiplied by its guard.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.pi = graph.pi
        self.conditions: dict[Condition, None] = {}  # a set that keeps its order: inner ones come first
        self.guard = graph.one

    def guarded(self, node: int, harmless: Rational = 1) -> int:
        g = self.graph
        if self.guard == g.one or g.is_constant(node):
            return node
        return g.sum([(g.product([(self.guard, 1), (g.sum([(node, 1)], -harmless), 1)]), 1)], harmless)

    def number(self, q: Rational) -> int:
        return self.graph.number(q)

    def is_constant(self, node: int) -> bool:
        return self.graph.is_constant(node)

    def sum(self, parts: Iterable[tuple[int, Rational]], constant: Rational = 0) -> int:
        return self.graph.sum(parts, constant)

    def product(self, parts: Iterable[tuple[int, int]], coefficient: Rational = 1) -> int:
        factors = [(self.guarded(node) if exponent < 0 else node, exponent) for node, exponent in parts]
        for node, exponent in factors:
            if exponent < 0:
                self.require(node, "!=")
        return self.graph.product(factors, coefficient)

    def call(self, function: str, *arguments: int) -> int:
        entry = FUNCTIONS[function]
        first, *others = arguments
        if entry.domain != Span() or entry.nonzero or entry.nonnegative or entry.explosive:
            first = self.within(first, entry.domain)
        arguments = (first, *others)
        if entry.nonnegative:
            self.require(entry.nonnegative(Term(self.graph, first)).node, ">=")
        if entry.nonzero:
            self.require(entry.nonzero(*(Term(self.graph, node) for node in arguments)).node, "!=")
        return self.graph.call(function, *arguments)

    def within(self, node: int, domain: Span) -> int:
        """The node as an argument that must lie in the domain."""
        is_bounded = math.isfinite(domain.low + domain.high)
        node = self.guarded(node, Fraction(domain.low + domain.high) / 2 if is_bounded else _HARMLESS)
        relation = ">" if domain.open else ">="
        if math.isfinite(domain.low):
            self.require(self.sum([(node, 1)], -int(domain.low)), relation)
        if math.isfinite(domain.high):
            self.require(self.sum([(node, -1)], int(domain.high)), relation)
        return node

    def require(self, node: int, relation: str) -> None:
        g = self.graph
        estimate = g.estimates[node]
        if estimate is not None and not holds(estimate, relation):
            raise NotRepresentable("divides by zero" if relation == "!=" else "is not a real number")
        if relation == "!=":
            for factor, _ in g.factors(node).pairs:
                if not self._never_zero(factor):
                    self.conditions[Condition(factor, relation, domain=True)] = None
        elif g.rational(node) is None:
            self.conditions[Condition(node, relation, domain=True)] = None

    def _never_zero(self, node: int) -> bool:
        entry = self.graph.function(node)
        return entry.positive if entry else self.graph.kind(node) in ("pi", "long")
