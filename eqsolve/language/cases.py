"""Conditions as nodes that are 1 where they hold and 0 elsewhere."""

from eqsolve.model.algebra import Term
from eqsolve.model.graph import Graph
from eqsolve.model.problem import switch

_CLEAR_GAP = 1e-6  # relative


def _sign_of_constant(g: Graph, high: int, low: int) -> float:
    gap = g.difference(high, low)
    exact = g.rational(gap)
    if exact is not None:
        return (exact > 0) - (exact < 0)
    estimate = g.estimates[gap] or 0.0
    if abs(estimate) > _CLEAR_GAP * (1 + abs(g.estimates[high] or 0.0)):
        return estimate
    from eqsolve.model.precise import sign_of

    return sign_of(g, gap)


class Switches:
    """Makes the nodes of conditions, and keeps the switches that they are made of."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.made: dict[int, None] = {}  # a set that keeps its order: a condition comes before its branches

    def _exceeds(self, high: int, low: int) -> Term:
        g = self.graph
        gap = g.difference(high, low)
        if g.is_constant(gap):
            return Term(g, g.one if _sign_of_constant(g, high, low) > 0 else g.zero)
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
