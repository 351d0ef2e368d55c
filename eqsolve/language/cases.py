"""Conditions as nodes that are 1 where they hold and 0 elsewhere."""

from eqsolve.model.algebra import Term
from eqsolve.model.graph import Graph
from eqsolve.model.problem import switch


class Switches:
    """Makes the nodes of conditions, and keeps the switches that they are made of."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.made: dict[int, None] = {}  # a set that keeps its order: a condition comes before its branches

    def _exceeds(self, high: int, low: int) -> Term:
        g = self.graph
        gap = g.difference(high, low)
        if g.is_constant(gap):
            from eqsolve.model.precise import sign_of

            return Term(g, g.one if sign_of(g, gap) > 0 else g.zero)
        node = switch(g, gap)
        self.made[node] = None
        return Term(g, node)

    def comparison(self, left: int, relation: str, right: int) -> int:
        if relation in (">", "<="):
            truth = self._exceeds(left, right)
        elif relation in ("<", ">="):
            truth = self._exceeds(right, left)
        else:
            truth = self._exceeds(left, right) + self._exceeds(right, left)
        return (truth if relation in (">", "<", "!=") else 1 - truth).node

    def both(self, one: int, other: int) -> int:
        return self.graph.product([(one, 1), (other, 1)])

    def opposite(self, truth: int) -> int:
        return self.graph.difference(self.graph.one, truth)
