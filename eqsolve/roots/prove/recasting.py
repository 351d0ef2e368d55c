"""Equations recast so that floating point can see their roots. The roots stay the same."""

import dataclasses
from collections.abc import Iterable
from fractions import Fraction

from eqsolve.model.calculus import derivative
from eqsolve.model.graph import Graph, NotRepresentable, Rational
from eqsolve.model.problem import Problem

_HIGH_POWER = 20  # from here on, a power that every term shares is likely to underflow
_TAIL = Fraction(1, 10**4)  # erf or tanh this near to 1 is written in terms of its distance from 1
_MOST_LEVELS = 20


class _Signs:
    """What the forms of nodes, the conditions and the ranges tell about their signs."""

    def __init__(self, problem: Problem) -> None:
        self.graph = problem.graph
        self.stated_positive = {each.node for each in problem.conditions if each.relation == ">"}
        self.stated_nonzero = {each.node for each in problem.conditions if each.relation != ">="}

    def positive(self, node: int) -> bool:
        form = self.graph.nodes[node]
        if form[0] == "long":
            return form[1] > 0
        if form[0] == "pow":
            base = self.graph.rational(form[1])
            return form[1] in self.stated_positive or (base is not None and base > 0)
        return form[0] in ("exp", "cosh", "erfc", "pi") or node in self.stated_positive

    def nonzero(self, node: int) -> bool:
        return node in self.stated_nonzero or self.positive(node)

    def never_negative(self, node: int) -> bool:
        g = self.graph
        coefficient, factors = g.factors(node)
        return coefficient > 0 and all(
            k % 2 == 0 or g.nodes[factor][0] in ("abs", "sqrt", "pow") or self.positive(factor)
            for factor, k in factors
        )


def _without_nonzero_factors(g: Graph, signs: _Signs, row: int) -> int:
    """In 'product = 0', denominators and exponentials play no part."""
    factors = g.factors(row)[1]
    kept = [(factor, k) for factor, k in factors if k > 0 and not signs.nonzero(factor)]
    return row if len(kept) == len(factors) else g.product(kept)


def _without_high_powers(g: Graph, signs: _Signs, row: int) -> int:
    """x^1000 - 2x^1001 becomes x^2 (1 - 2x). The root at zero stays a multiple one."""
    constant, terms = g.terms(row)
    if constant or not terms:
        return row
    powers = [dict(g.factors(term)[1]) for term, _ in terms]
    shared = {factor: min(each.get(factor, 0) for each in powers) for factor in powers[0]}
    high = {factor: k for factor, k in shared.items() if k >= _HIGH_POWER}
    if not high:
        return row
    divisors = [(factor, -k) for factor, k in high.items()]
    rest = g.sum((g.product([(term, 1), *divisors]), q) for term, q in terms)
    return g.product([(rest, 1), *((factor, 2) for factor in high if not signs.nonzero(factor))])


def is_exponential(g: Graph, node: int) -> bool:
    kind, *arguments = g.nodes[node]
    return kind in ("exp", "pow") and g.estimates[arguments[-1]] is None


def logarithm(g: Graph, factors: Iterable[tuple[int, int]]) -> int:
    """Of a product of positive factors."""
    parts: list[tuple[int, Rational]] = []
    for factor, k in factors:
        kind, *arguments = g.nodes[factor]
        if kind == "exp":
            parts.append((arguments[0], k))
        elif kind == "pow":
            parts.append((g.product([(arguments[1], 1), (g.call("log", arguments[0]), 1)]), k))
        else:
            parts.append((g.call("log", factor), k))
    return g.sum(parts)


def _in_logarithms(g: Graph, signs: _Signs, row: int) -> int:
    """2^x = 3^x becomes x ln 2 = x ln 3, in which neither side underflows."""
    constant, terms = g.terms(row)
    if constant or len(terms) != 2:
        return row
    (left, left_weight), (right, right_weight) = terms
    sides = [g.factors(left)[1], g.factors(right)[1]]
    if not all(any(is_exponential(g, factor) for factor, _ in side) for side in sides):
        return row
    if not all(signs.positive(factor) for side in sides for factor, _ in side):
        return row
    ratio = -Fraction(left_weight) / right_weight
    if ratio < 0:
        return g.one
    weights = g.call("log", g.number(ratio))
    return g.sum([(weights, 1), (logarithm(g, sides[0]), 1), (logarithm(g, sides[1]), -1)])


def _from_the_tail(g: Graph, row: int) -> int:
    """1 - erf(x) becomes erfc(x), and 1 - tanh(x) becomes 2/(1 + exp(2x)), where the 1 all but cancels."""
    constant, terms = g.terms(row)
    for term, weight in terms:
        kind, *arguments = g.nodes[term]
        if kind not in ("erf", "tanh") or not 0 < abs(abs(Fraction(constant) / weight) - 1) < _TAIL:
            continue
        side = -1 if (constant > 0) == (weight > 0) else 1
        if kind == "erf":
            distance = g.call("erfc", g.sum([(arguments[0], side)]))
        else:
            growth = g.call("exp", g.sum([(arguments[0], 2 * side)]))
            distance = g.product([(g.sum([(growth, 1)], 1), -1)], 2)
        return g.sum([(row, 1), (term, -weight), (distance, -side * weight)], side * weight)
    return row


def _summands(g: Graph, signs: _Signs, row: int, level: int = 0) -> list[int]:
    """A sum of squares or of sizes is zero only where each of them is. Gives what must be zero."""
    if level > _MOST_LEVELS:
        return [row]
    constant, terms = g.terms(row)
    factors = [(factor, k) for factor, k in g.factors(row)[1] if not signs.nonzero(factor) and k > 0]
    if not constant and len(terms) > 1:
        same_sign = len({weight > 0 for _, weight in terms}) == 1
        parts = [term for term, _ in terms] if same_sign else []
    elif not constant and len(factors) == 1:
        kind, *arguments = g.nodes[factors[0][0]]
        if kind in ("abs", "sqrt"):
            return _summands(g, signs, arguments[0], level + 1)
        if kind != "max":
            return [row] if factors[0][0] == row else _summands(g, signs, factors[0][0], level + 1)
        parts = arguments
    else:
        parts = []
    if not parts or not all(signs.never_negative(part) for part in parts):
        return [row]
    return [inner for part in parts for inner in _summands(g, signs, part, level + 1)]


def _recast_row(g: Graph, signs: _Signs, row: int) -> list[int]:
    summands = _summands(g, signs, row)
    rows = []
    for part in dict.fromkeys(summands) if len(summands) > 1 else [row]:
        part = _without_nonzero_factors(g, signs, part)
        part = _without_high_powers(g, signs, part)
        part = _in_logarithms(g, signs, part)
        rows.append(_from_the_tail(g, part))
    return rows


def recast(problem: Problem) -> Problem:
    signs = _Signs(problem)
    rows = []
    for row in problem.equations:
        try:
            rows += _recast_row(problem.graph, signs, row)
        except NotRepresentable:
            rows.append(row)
    return dataclasses.replace(problem, equations=rows)


def with_zero_slopes(problem: Problem) -> Problem:
    """One equation, and its derivatives set to zero too. That finds roots where it only touches zero."""
    (row,) = problem.equations
    slopes = [derivative(problem.graph, row, unknown) for unknown in problem.unknowns]
    return dataclasses.replace(problem, equations=[row, *slopes])
