"""Derivatives of graph nodes."""

from fractions import Fraction

from eqsolve.model.graph import Graph

_HALF = Fraction(1, 2)


def partials(g: Graph, node: int) -> list[int]:
    """The derivative of a function node with respect to each argument. At a kink it is a mean slope."""
    function, u, *rest = g.nodes[node]

    def inverse(a: int) -> int:
        return g.product([(a, -1)])

    def square_plus(a: int, weight: int, constant: int) -> int:
        return g.sum([(g.product([(a, 2)]), weight)], constant)

    match function:
        case "exp":
            return [node]
        case "log":
            return [inverse(u)]
        case "sqrt":
            return [g.product([(node, -1)], _HALF)]
        case "erf" | "erfc":
            bell = g.call("exp", square_plus(u, -1, 0))
            return [g.product([(bell, 1), (g.call("sqrt", g.pi), -1)], 2 if function == "erf" else -2)]
        case "sin" | "sinh" | "cosh":
            return [g.call({"sin": "cos", "sinh": "cosh", "cosh": "sinh"}[function], u)]
        case "cos":
            return [g.sum([(g.call("sin", u), -1)])]
        case "tan":
            return [square_plus(node, 1, 1)]
        case "tanh":
            return [g.product([(g.call("cosh", u), -2)])]
        case "asin" | "acos":
            return [g.product([(g.call("sqrt", square_plus(u, -1, 1)), -1)], 1 if function == "asin" else -1)]
        case "atan" | "atanh":
            return [inverse(square_plus(u, 1 if function == "atan" else -1, 1))]
        case "asinh" | "acosh":
            return [inverse(g.call("sqrt", square_plus(u, 1, 1 if function == "asinh" else -1)))]
        case "abs":
            return [g.call("sign", u)]
        case "sign":
            return [g.zero]
    v = rest[0]
    match function:
        case "min" | "max":
            side = g.call("sign", g.difference(u, v) if function == "max" else g.difference(v, u))
            return [g.sum([(side, _HALF)], _HALF), g.sum([(side, -_HALF)], _HALF)]
        case "atan2":
            radius = g.sum([(g.product([(u, 2)]), 1), (g.product([(v, 2)]), 1)])
            return [g.product([(v, 1), (radius, -1)]), g.product([(u, 1), (radius, -1)], -1)]
    lowered = g.call("pow", g.call("abs", u) if function == "oddpow" else u, g.difference(v, g.one))
    by_exponent = g.zero if g.estimates[v] is not None else g.product([(node, 1), (g.call("log", u), 1)])
    return [g.product([(v, 1), (lowered, 1)]), by_exponent]


def derivative(g: Graph, root: int, name: int) -> int:
    """The derivative of a whole expression with respect to a name."""
    slopes = {name: g.one}
    for node in g.reachable([root], known=slopes):
        kind, *form = g.nodes[node]
        if kind == "name" or g.estimates[node] is not None:
            slopes[node] = g.zero
        elif kind == "sum":
            slopes[node] = g.sum((slopes[term], weight) for term, weight in form[1])
        elif kind == "product":
            terms = [(g.product([(node, 1), (factor, -1), (slopes[factor], 1)]), k) for factor, k in form[0]]
            slopes[node] = g.sum(terms)
        else:
            chain = zip(partials(g, node), form, strict=True)
            slopes[node] = g.sum((g.product([(outer, 1), (slopes[inner], 1)]), 1) for outer, inner in chain)
    return slopes[root]
