"""Equations recast so that floating point can see their roots. The roots stay the same."""

import dataclasses
from collections.abc import Callable, Iterable
from fractions import Fraction

from eqsolve.model.algebra import Rational, Term
from eqsolve.model.calculus import derivative
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.model.problem import Problem

_HIGH_POWER = 20  # from here on, a power that every term shares is likely to underflow
_TAIL = Fraction(1, 10**4)  # erf or tanh this near to 1 is written in terms of its distance from 1
_MOST_LEVELS = 20
_DISTANCE_FROM_ONE: dict[str, Callable[[Term], Term]] = {
    "erf": lambda u: u.call("erfc"),
    "tanh": lambda u: 2 / (1 + (2 * u).call("exp")),
}


class _Signs:
    """What the forms of nodes, the conditions and the ranges tell about their signs."""

    def __init__(self, problem: Problem) -> None:
        self.graph = problem.graph
        self.stated_positive = {each.node for each in problem.conditions if each.relation == ">"}
        self.stated_nonzero = {each.node for each in problem.conditions if each.relation != ">="}

    def positive(self, node: int) -> bool:
        g = self.graph
        form = g.forms[node]
        if form.kind == "long":
            return form.number > 0
        if form.kind == "pow":
            base, _ = form.arguments
            return base in self.stated_positive or (g.rational(base) or 0) > 0
        entry = g.function(node)
        return node == g.pi or node in self.stated_positive or (entry is not None and entry.positive)

    def nonzero(self, node: int) -> bool:
        return node in self.stated_nonzero or self.positive(node)

    def _factor_never_negative(self, factor: int, exponent: int) -> bool:
        entry = self.graph.function(factor)
        return exponent % 2 == 0 or self.positive(factor) or (entry is not None and entry.image.low >= 0)

    def never_negative(self, node: int) -> bool:
        coefficient, factors = self.graph.factors(node)
        return coefficient > 0 and all(self._factor_never_negative(factor, k) for factor, k in factors)

    def may_vanish(self, node: int) -> list[tuple[int, int]]:
        """The factors that can make a node zero."""
        return [
            (factor, k) for factor, k in self.graph.factors(node).pairs if k > 0 and not self.nonzero(factor)
        ]


def _without_nonzero_factors(g: Graph, signs: _Signs, row: int, keeps_exponents: bool) -> int:
    """In 'product = 0', denominators, exponentials and whole exponents play no part."""
    kept = tuple((factor, k if keeps_exponents else 1) for factor, k in signs.may_vanish(row))
    return row if kept == g.factors(row).pairs else g.product(kept)


def _without_high_powers(g: Graph, signs: _Signs, row: int) -> int:
    """x^1000 - 2x^1001 becomes x^2 (1 - 2x). The root at zero stays a multiple one."""
    constant, terms = g.terms(row)
    if constant or not terms:
        return row
    powers = [dict(g.factors(term).pairs) for term, _ in terms]
    shared = {factor: min(each.get(factor, 0) for each in powers) for factor in powers[0]}
    high = {factor: k for factor, k in shared.items() if k >= _HIGH_POWER}
    if not high:
        return row
    divisors = [(factor, -k) for factor, k in high.items()]
    rest = g.sum((g.product([(term, 1), *divisors]), q) for term, q in terms)
    return g.product([(rest, 1), *((factor, 2) for factor in high if not signs.nonzero(factor))])


def is_exponential(g: Graph, node: int) -> bool:
    form = g.forms[node]
    return form.kind in ("exp", "pow") and not g.is_constant(form.arguments[-1])


def logarithm(g: Graph, factors: Iterable[tuple[int, int]]) -> int:
    """Of a product of positive factors."""
    parts: list[tuple[int, Rational]] = []
    for factor, k in factors:
        form = g.forms[factor]
        if form.kind == "exp":
            parts.append((form.arguments[0], k))
        elif form.kind == "pow":
            base, exponent = form.arguments
            parts.append((g.product([(exponent, 1), (g.call("log", base), 1)]), k))
        else:
            parts.append((g.call("log", factor), k))
    return g.sum(parts)


def _in_logarithms(g: Graph, signs: _Signs, row: int) -> int:
    """2^x = 3^x becomes x ln 2 = x ln 3, in which neither side underflows."""
    constant, terms = g.terms(row)
    if constant or len(terms) != 2:
        return row
    (left, left_weight), (right, right_weight) = terms
    sides = [g.factors(left).pairs, g.factors(right).pairs]
    both_exponential = all(any(is_exponential(g, factor) for factor, _ in side) for side in sides)
    if not (both_exponential and all(signs.positive(factor) for side in sides for factor, _ in side)):
        return row
    ratio = -Fraction(left_weight) / right_weight
    if ratio < 0:
        return g.one  # two terms of one sign are never zero
    weights = g.call("log", g.number(ratio))
    left_log, right_log = (logarithm(g, side) for side in sides)
    return g.sum([(weights, 1), (left_log, 1), (right_log, -1)])


def _high_power_in_logarithms(g: Graph, signs: _Signs, row: int) -> int:
    """x^1000 = 2^x becomes 1000 ln|x| = x ln 2, in which neither side overflows."""
    constant, terms = g.terms(row)
    if constant or len(terms) != 2:
        return row
    for (power, weight), (other, other_weight) in (terms, terms[::-1]):
        (base, k), *more = g.factors(power).pairs
        others = g.factors(other).pairs
        ratio = -Fraction(weight) / other_weight
        is_exponential_side = all(is_exponential(g, each) and signs.positive(each) for each, _ in others)
        if not more and k >= _HIGH_POWER and k % 2 == 0 and ratio > 0 and is_exponential_side:
            size = g.call("log", g.call("abs", base))
            return g.sum([(g.call("log", g.number(ratio)), 1), (size, k), (logarithm(g, others), -1)])
    return row


def _from_the_tail(g: Graph, row: int) -> int:
    """1 - erf(x) becomes erfc(x), and 1 - tanh(x) becomes 2/(1 + exp(2x)), where the 1 all but cancels."""
    constant, terms = g.terms(row)
    for term, weight in terms:
        form = g.forms[term]
        if form.kind not in _DISTANCE_FROM_ONE or not 0 < abs(abs(Fraction(constant) / weight) - 1) < _TAIL:
            continue
        side = -1 if (constant > 0) == (weight > 0) else 1  # the value that the function nears
        distance = _DISTANCE_FROM_ONE[form.kind](side * Term(g, *form.arguments)).node
        return g.sum([(row, 1), (term, -weight), (distance, -side * weight)], side * weight)
    return row


def _one_level_down(g: Graph, signs: _Signs, row: int) -> list[int]:
    """Nodes that are all zero exactly where the row is. None of them is the row itself."""
    constant, terms = g.terms(row)
    if constant:
        return []
    if len(terms) > 1:
        same_sign = len({weight > 0 for _, weight in terms}) == 1
        parts = [term for term, _ in terms]
        return parts if same_sign and all(map(signs.never_negative, parts)) else []
    factors = signs.may_vanish(row)
    if len(factors) != 1:
        return []
    ((factor, _),) = factors
    form = g.forms[factor]
    if form.kind in ("abs", "sqrt") or (
        form.kind == "max" and all(map(signs.never_negative, form.arguments))
    ):
        return list(form.arguments)
    return [] if factor == row else [factor]


def _summands(g: Graph, signs: _Signs, row: int, level: int = 0) -> list[int]:
    """A sum of squares or of sizes is zero only where each of them is. Gives what must be zero."""
    parts = _one_level_down(g, signs, row) if level <= _MOST_LEVELS else []
    return [inner for part in parts for inner in _summands(g, signs, part, level + 1)] or [row]


def _recast_row(g: Graph, signs: _Signs, row: int, keeps_exponents: bool) -> list[int]:
    summands = _summands(g, signs, row)
    rows = []
    for part in dict.fromkeys(summands) if len(summands) > 1 else [row]:
        part = _without_nonzero_factors(g, signs, part, keeps_exponents)
        part = _without_high_powers(g, signs, part)
        part = _in_logarithms(g, signs, part)
        part = _high_power_in_logarithms(g, signs, part)
        rows.append(_from_the_tail(g, part))
    return rows


def recast(problem: Problem, keeps_exponents: bool) -> Problem:
    signs = _Signs(problem)
    rows = []
    for row in problem.equations:
        try:
            rows += _recast_row(problem.graph, signs, row, keeps_exponents)
        except NotRepresentable:
            rows.append(row)
    return dataclasses.replace(problem, equations=rows)


def with_zero_slopes(problem: Problem) -> Problem:
    """One equation, and its derivatives set to zero too. That finds roots where it only touches zero."""
    (row,) = problem.equations
    slopes = [derivative(problem.graph, row, unknown) for unknown in problem.unknowns]
    return dataclasses.replace(problem, equations=[row, *slopes])
