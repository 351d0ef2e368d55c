"""Derivatives of graph nodes."""

from eqsolve.model.algebra import Term
from eqsolve.model.functions import FUNCTIONS
from eqsolve.model.graph import Graph


def partials(g: Graph, node: int) -> list[int]:
    """The derivative of a function node with respect to each argument. At a kink it is a mean slope."""
    form = g.forms[node]
    entry = FUNCTIONS[form.kind]
    terms = [Term(g, each) for each in (node, *form.arguments)]
    return [slope(*terms).node for slope in (entry.slope, entry.second_slope) if slope]


def derivative(g: Graph, root: int, name: int) -> int:
    """The derivative of a whole expression with respect to a name."""
    slopes = {name: g.one}
    for node in g.reachable([root], known=slopes):
        form = g.forms[node]
        if form.kind == "name" or g.is_constant(node):
            slopes[node] = g.zero
        elif form.kind == "sum":
            slopes[node] = g.sum((slopes[term], weight) for term, weight in form.pairs)
        elif form.kind == "product":
            terms = [
                (g.product([(node, 1), (factor, -1), (slopes[factor], 1)]), k) for factor, k in form.pairs
            ]
            slopes[node] = g.sum(terms)
        else:
            chain = zip(partials(g, node), form.arguments, strict=True)
            slopes[node] = g.sum((g.product([(outer, 1), (slopes[inner], 1)]), 1) for outer, inner in chain)
    return slopes[root]
