"""The logarithmic mean (a - b)/ln(a/b), as in heat exchangers, lies between a and b.

Intervals cannot see that near a = b, where it is 0/0.
"""

from fractions import Fraction

from eqsolve.model.algebra import Term
from eqsolve.model.graph import Graph


def _ratio(g: Graph, one: int, other: int) -> Fraction | None:
    """Of two nodes, if it is a constant."""
    own, others = g.terms(one).pairs, g.terms(other).pairs
    if not (own and others):
        return None
    ratio = Fraction(own[0][1]) / others[0][1]
    return ratio if g.sum([(one, 1), (other, -ratio)]) == g.zero else None


def _clamped(g: Graph, product: int) -> int | None:
    """The product with its logarithmic mean held between the two ends, which changes no value."""
    factors = dict(g.factors(product).pairs)
    for logarithm in (factor for factor in factors if g.kind(factor) == "log"):
        coefficient, inside = g.factors(*g.forms[logarithm].arguments)
        a = Term(g, g.product([(node, k) for node, k in inside if k > 0], coefficient))
        b = Term(g, g.product([(node, -k) for node, k in inside if k < 0]))
        power = -factors[logarithm]
        for gap in (factor for factor, k in factors.items() if k == power):
            if ratio := _ratio(g, gap, (a - b).node):
                mean = Term(g, g.product([(gap, 1), (logarithm, -1)], 1 / ratio))
                held = mean.call("max", a.call("min", b)).call("min", a.call("max", b))
                return g.product([(product, 1), (mean.node, -power), (held.node, power)])
    return None


def with_means_held(g: Graph, rows: list[int]) -> list[int]:
    products = (node for node in g.reachable(rows) if g.kind(node) == "product" and not g.is_constant(node))
    held = {product: node for product in products if (node := _clamped(g, product)) is not None}
    return g.substitute(rows, held) if held else []
