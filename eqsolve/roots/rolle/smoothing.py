"""Rewrites a function of t so that it is plainly smooth for all small positive t, and has the same values."""

import math
from fractions import Fraction

from eqsolve.model.algebra import Rational, Term
from eqsolve.model.entries import Shape
from eqsolve.model.graph import Form
from eqsolve.roots.rolle.monomials import HIGHEST_EXPANDED_POWER, expanded, exponential, factored, merged
from eqsolve.roots.rolle.signs import LONGEST_REACH, GivenUp, Signed, Signs

_HALF = Fraction(1, 2)
_PLAIN_SHAPES = (Shape.RISING, Shape.FALLING)


class _Smoother:
    """`reach` shrinks as signs are needed. Every node that has been made is smooth within it."""

    def __init__(self, signs: Signs) -> None:
        self.signs = signs
        self.graph = signs.graph
        self.reach = LONGEST_REACH

    def smooth(self, root: int) -> int:
        g = self.graph
        new: dict[int, int] = {}
        for node in g.reachable([root]):
            form = g.forms[node]
            if form.kind in ("number", "long", "pi") or node == self.signs.t:
                new[node] = node
            elif form.kind == "sum":
                new[node] = g.sum([(new[term], weight) for term, weight in form.pairs], form.number)
            elif form.kind == "product":
                new[node] = self._product([(new[base], k) for base, k in form.pairs])
            else:
                new[node] = self._call(form, [new[argument] for argument in form.arguments])
        return new[root]

    def _sign(self, node: int) -> int:
        sign, self.reach = self.signs.sign(node, self.reach)
        return sign

    def _require_positive(self, node: int) -> None:
        if self._sign(node) < 0:
            raise GivenUp

    def _as_product(self, node: int) -> int:
        """1/t + 1 becomes (1 + t)/t, whose factors have limits or are powers of t."""
        g = self.graph
        return merged(g, [(part, 1) for part in factored(g, node)])

    def _product(self, factors: list[tuple[int, int]]) -> int:
        parts = [
            (base if 0 < k <= HIGHEST_EXPANDED_POWER else self._as_product(base), k) for base, k in factors
        ]
        for base, k in parts:
            if k < 0:
                self._sign(base)  # so it is not zero
        return merged(self.graph, parts)

    def _logarithm(self, u: int) -> int:
        self._require_positive(u)
        logarithm, self.reach = self.signs.logarithm(self._as_product(u), self.reach)
        return logarithm

    def _root(self, u: int, exponent: Rational) -> int:
        g = self.graph
        self._require_positive(u)
        coefficient, factors = g.factors(self._as_product(u))
        parts = [g.call("pow", g.number(max(coefficient, -coefficient)), g.number(exponent))]
        for factor, k in factors:
            form = g.forms[factor]
            power = g.number(k * exponent)
            if form.kind == "exp":
                parts.append(exponential(g, g.sum([(form.arguments[0], k * exponent)])))
            elif form.kind == "pow":
                parts.append(
                    g.call("pow", form.arguments[0], g.product([(form.arguments[1], 1), (power, 1)]))
                )
            else:
                parts.append(g.call("pow", g.sum([(factor, self._sign(factor))]), power))
        return merged(g, [(part, 1) for part in parts])

    def _power(self, u: int, exponent: int) -> int:
        g = self.graph
        number, terms = g.terms(exponent)
        rest = g.product([(g.sum(terms), 1), (self._logarithm(u), 1)])
        return merged(g, [(self._root(u, number), 1), (exponential(g, expanded(g, rest)), 1)])

    def _call(self, form: Form, arguments: list[int]) -> int:
        g = self.graph
        if not arguments or form.external:
            raise GivenUp
        u = Term(g, arguments[0])
        v = Term(g, arguments[-1])

        def exp(exponent: Term) -> Term:
            return Term(g, exponential(g, expanded(g, exponent.node)))

        match form.kind:
            case "exp":
                return exp(u).node
            case "log":
                return self._logarithm(u.node)
            case "sqrt":
                return self._root(u.node, _HALF)
            case "pow":
                return self._power(u.node, v.node)
            case "oddpow":
                sign = self._sign(u.node)
                return g.sum([(self._power((sign * u).node, v.node), sign)])
            case "sinh" | "cosh":
                return ((exp(u) + (1 if form.kind == "cosh" else -1) * exp(-u)) / 2).node
            case "tanh":
                return (1 - 2 / (exp(2 * u) + 1)).node
            case "sin" | "cos":
                return u.call(form.kind).node
            case "tan":
                return self._product([(u.call("sin").node, 1), (u.call("cos").node, -1)])
            case "abs":
                return (self._sign(u.node) * u).node
            case "sign":
                return g.number(self._sign(u.node))
            case "min" | "max":
                return u.node if (self._sign((u - v).node) > 0) == (form.kind == "max") else v.node
        return self._within_its_domain(u.call(form.kind, *([v] if len(arguments) > 1 else [])).node)

    def _within_its_domain(self, node: int) -> int:
        g = self.graph
        if g.is_constant(node):
            return node
        entry = g.function(node)
        if entry is None or entry.shape not in _PLAIN_SHAPES:
            raise GivenUp
        (u,) = g.forms[node].arguments
        for side, end in ((1, entry.domain.low), (-1, entry.domain.high)):
            if math.isfinite(end):
                self._require_positive(g.sum([(u, side)], -side * Fraction(end)))
        return node


def sign_near_zero(signs: Signs, node: int) -> Signed:
    """A sign that the node has for 0 < t <= reach. It is defined all over that stretch."""
    smoother = _Smoother(signs)
    smooth = smoother.smooth(node)
    return signs.sign(smooth, smoother.reach)
