"""Builds graph nodes, and records where each is defined before anything can cancel."""

import math
from collections.abc import Iterable

from eqsolve.model.algebra import Rational, Term
from eqsolve.model.functions import FUNCTIONS
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.model.problem import Condition, holds


class DomainRecorder:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.pi = graph.pi
        self.conditions: dict[Condition, None] = {}  # a set that keeps its order: inner ones come first

    def number(self, q: Rational) -> int:
        return self.graph.number(q)

    def is_constant(self, node: int) -> bool:
        return self.graph.is_constant(node)

    def sum(self, parts: Iterable[tuple[int, Rational]], constant: Rational = 0) -> int:
        return self.graph.sum(parts, constant)

    def product(self, parts: Iterable[tuple[int, int]], coefficient: Rational = 1) -> int:
        factors = list(parts)
        for node, exponent in factors:
            if exponent < 0:
                self.require(node, "!=")
        return self.graph.product(factors, coefficient)

    def call(self, function: str, *arguments: int) -> int:
        entry = FUNCTIONS[function]
        first = arguments[0]
        relation = ">" if entry.domain.open else ">="
        if math.isfinite(entry.domain.low):
            self.require(self.sum([(first, 1)], -int(entry.domain.low)), relation)
        if math.isfinite(entry.domain.high):
            self.require(self.sum([(first, -1)], int(entry.domain.high)), relation)
        if entry.nonzero:
            self.require(entry.nonzero(*(Term(self.graph, node) for node in arguments)).node, "!=")
        return self.graph.call(function, *arguments)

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
