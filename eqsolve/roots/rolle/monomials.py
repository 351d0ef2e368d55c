"""Sums of products in which powers of one base, and exponentials, are merged.

A node of the kind `pow` has a positive base here, so the laws of exponents hold.
"""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

from eqsolve.model.algebra import Rational
from eqsolve.model.graph import Graph

_MOST_TERMS = 40
HIGHEST_EXPANDED_POWER = 6


class Factored(NamedTuple):
    shared: int
    rest: int


def _powers(g: Graph, term: int) -> dict[int, Rational]:
    """The exponent of each base in a product."""
    powers: dict[int, Rational] = {}
    for factor, k in g.factors(term).pairs:
        form = g.forms[factor]
        exponent = g.rational(form.arguments[1]) if form.kind == "pow" else None
        base = factor if exponent is None else form.arguments[0]
        powers[base] = powers.get(base, 0) + k * (exponent or 1)
    return powers


def _raised(g: Graph, powers: dict[int, Rational]) -> list[tuple[int, int]]:
    return [(g.call("pow", base, g.number(exponent)), 1) for base, exponent in powers.items()]


def exponential(g: Graph, exponent: int) -> int:
    """A number in the exponent gets a factor of its own, so that it can cancel with a constant."""
    number, terms = g.terms(exponent)
    return g.product([(g.call("exp", g.number(number)), 1), (g.call("exp", g.sum(terms)), 1)])


def merged(g: Graph, parts: Iterable[tuple[int, int]]) -> int:
    whole = g.product(parts)
    powers = _powers(g, whole)
    exponentials = [base for base in powers if g.kind(base) == "exp"]
    exponent = g.sum([(g.forms[base].arguments[0], powers.pop(base)) for base in exponentials])
    return g.product([*_raised(g, powers), (exponential(g, exponent), 1)], g.factors(whole).coefficient)


def summands(g: Graph, node: int) -> list[int]:
    number, terms = g.terms(node)
    return [g.sum([term]) for term in terms] + ([g.number(number)] if number else [])


def divided(g: Graph, node: int, divisor: int) -> int:
    """Term by term."""
    return g.sum([(merged(g, [(term, 1), (divisor, -1)]), 1) for term in summands(g, node)])


def _expanded_term(g: Graph, term: int) -> int:
    term = merged(g, [(term, 1)])
    for factor, k in g.factors(term).pairs:
        if g.kind(factor) == "sum" and 0 < k <= HIGHEST_EXPANDED_POWER:
            others = expanded(g, g.product([(term, 1), (factor, -1)]))
            pairs = list(itertools.product(summands(g, others), summands(g, expanded(g, factor))))
            if len(pairs) > _MOST_TERMS:
                return term
            return g.sum([(merged(g, [(one, 1), (other, 1)]), 1) for one, other in pairs])
    return term


def expanded(g: Graph, node: int) -> int:
    """Multiplied out, where that is short."""
    return g.sum([(_expanded_term(g, term), 1) for term in summands(g, node)])


def factored(g: Graph, node: int) -> Factored:
    """The lowest power of each base is taken out of a sum. That clears its denominators too."""
    node = expanded(g, node)
    each = [_powers(g, term) for term in summands(g, node)]
    bases = dict.fromkeys(base for powers in each for base in powers if not g.is_constant(base))
    lowest = {base: min(powers.get(base, 0) for powers in each) for base in bases}
    shared = g.product(_raised(g, lowest))
    return Factored(shared, expanded(g, divided(g, node, shared)))
