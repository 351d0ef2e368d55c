"""Exact algebra that helps interval arithmetic. Nothing here changes the set of roots.

A row is a node that is zero at every root.
"""

import dataclasses
import itertools
from collections import Counter
from fractions import Fraction

from eqsolve.model.algebra import Rational
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.model.problem import Problem
from eqsolve.roots.prove.means import with_means_held
from eqsolve.roots.prove.recasting import is_exponential, logarithm

_MOST_EQUATIONS = 40
_MOST_TERMS = 60
_MOST_PRODUCTS = 3 * _MOST_TERMS  # before like terms are gathered
_MOST_NODES = 4000
_MOST_LEVELS = 30
_HIGHEST_EXPANDED_POWER = 8
_MOST_EXPONENTIALS = 5
_MUCH_SHORTER = 0.7


def _weights(g: Graph, node: int) -> dict[int, Rational]:
    return dict(g.terms(node).pairs)


def _size(g: Graph, node: int) -> int:
    return len(g.terms(node).pairs)


def _multiplied_out(g: Graph, one: int, other: int) -> int | None:
    """The product of two sums as one sum, unless that is long."""
    left, right = ([(g.one, constant), *pairs] for constant, pairs in (g.terms(one), g.terms(other)))
    if len(left) * len(right) > _MOST_PRODUCTS:
        return None
    combinations = itertools.product(left, right)
    return g.sum([(g.product([(a, 1), (b, 1)]), p * q) for (a, p), (b, q) in combinations if p and q])


def _expanded(g: Graph, node: int, level: int = 0) -> int:
    """Products of sums multiplied out, where the result is short."""
    form = g.forms[node]
    if level >= _MOST_LEVELS or form.kind not in ("sum", "product"):
        return node
    if form.kind == "sum":
        return g.sum([(_expanded(g, term, level + 1), q) for term, q in form.pairs], form.number)
    sums = [
        (factor, k)
        for factor, k in form.pairs
        if 0 < k <= _HIGHEST_EXPANDED_POWER and g.kind(factor) == "sum"
    ]
    total = g.product([pair for pair in form.pairs if pair not in sums])
    for factor, k in sums:
        expanded = _expanded(g, factor, level + 1)
        for _ in range(k):
            product = _multiplied_out(g, total, expanded)
            if product is None:
                return node
            total = product
    return total


def _nested(g: Graph, node: int, level: int = 0) -> int:
    """Horner's form: the commonest factor is taken out, again and again. It tames infinite intervals."""
    constant, terms = g.terms(node)
    powers = {
        term: {factor: k for factor, k in g.factors(term).pairs if k > 0 and not g.is_constant(factor)}
        for term, _ in terms
    }
    uses = Counter(factor for each in powers.values() for factor in each)
    if max(uses.values(), default=0) < 2 or level > _MOST_TERMS:
        return node
    ((factor, _),) = uses.most_common(1)
    k = min(each[factor] for each in powers.values() if factor in each)
    inner = [(g.product([(term, 1), (factor, -k)]), q) for term, q in terms if factor in powers[term]]
    rest = [(term, q) for term, q in terms if factor not in powers[term]]
    taken = g.product([(factor, k), (_nested(g, g.sum(inner), level + 1), 1)])
    return g.sum([(taken, 1), (_nested(g, g.sum(rest), level + 1), 1)], constant)


def _cleared(g: Graph, row: int) -> int:
    """The row times its denominators, which are not zero at a root."""
    constant, terms = g.terms(row)
    below: dict[int, int] = {}
    for term, _ in terms:
        for factor, k in g.factors(term).pairs:
            if k < 0 and not g.is_constant(factor):
                below[factor] = max(below.get(factor, 0), -k)
    if not below:
        return row
    return g.sum(
        [(g.product([(term, 1), *below.items()]), q) for term, q in [(g.one, constant), *terms] if q]
    )


def _over_exponentials(g: Graph, row: int) -> list[int]:
    """2^x + 3^x - 5^x divided by each term in turn. Far out, one of the quotients stays in range."""
    constant, terms = g.terms(row)
    if constant or not 2 <= len(terms) <= _MOST_EXPONENTIALS:
        return []
    exponents = []
    others = []
    for term, _ in terms:
        factors = g.factors(term).pairs
        exponents.append(logarithm(g, [(factor, k) for factor, k in factors if is_exponential(g, factor)]))
        others.append([(factor, k) for factor, k in factors if not is_exponential(g, factor)])
    if g.zero in exponents:
        return []
    quotients = []
    for divisor in exponents:
        powers = [g.call("exp", _nested(g, g.difference(exponent, divisor))) for exponent in exponents]
        parts = zip(powers, others, terms, strict=True)
        quotients.append(g.sum((g.product([(power, 1), *rest]), q) for power, rest, (_, q) in parts))
    return quotients


def _cancel(g: Graph, row: int, pivot: int, term: int) -> int:
    """The row less the multiple of the pivot that removes a term."""
    weight = _weights(g, row).get(term)
    if weight is None:
        return row
    return g.sum([(row, 1), (pivot, -Fraction(weight) / _weights(g, pivot)[term])])


def _eliminated(g: Graph, rows: list[int]) -> list[int]:
    """Gauss-Jordan elimination that treats each distinct term as an unknown, shared nonlinear ones first."""
    free = list(range(len(rows)))
    uses = Counter(term for row in rows for term in _weights(g, row) if not g.is_constant(term))
    shared = [term for term, count in uses.items() if count > 1 or g.kind(term) == "name"]
    for term in sorted(shared, key=lambda term: (g.kind(term) == "name", -uses[term])):
        sizes = {i: _size(g, rows[i]) for i in free if term in _weights(g, rows[i])}
        if sizes:
            pivot = min(sizes, key=sizes.__getitem__)
            free.remove(pivot)
            rows = [row if i == pivot else _cancel(g, row, rows[pivot], term) for i, row in enumerate(rows)]
    return rows


def _shortest_combination(g: Graph, row: int, other: int) -> int | None:
    """One that is much shorter than either. The first two shared terms and the last are tried."""
    shared = sorted(_weights(g, row).keys() & _weights(g, other).keys())
    tries = [_cancel(g, row, other, term) for term in shared[:2] + shared[-1:]]
    best = min(tries, key=lambda node: _size(g, node), default=row)
    return best if _size(g, best) < _MUCH_SHORTER * min(_size(g, row), _size(g, other)) else None


def _differences(g: Graph, rows: list[int]) -> list[int]:
    """Short combinations of each equation with the one before it, and with the first."""
    found = []
    for i in range(1, len(rows)):
        for earlier in dict.fromkeys([i - 1, 0]):
            found.append(_shortest_combination(g, rows[i], rows[earlier]))
    return [row for row in found if row is not None]


def definition(g: Graph, row: int, unknowns: set[int]) -> dict[int, int]:
    """An unknown that the equation gives outright, with its value; or nothing."""
    for term, q in reversed(g.terms(row).pairs):
        if term in unknowns:
            value = g.sum([(term, 1), (row, -1 / Fraction(q))])
            if term not in g.names_under(value):
                return {term: value}
    return {}


def without_definitions(problem: Problem) -> Problem:
    """What is left when plain definitions are put into the rest, the shortest first."""
    g = problem.graph
    unknowns = set(problem.unknowns)
    while len(problem.equations) > 1:
        for row in sorted(problem.equations, key=lambda row: _size(g, row)):
            if value := definition(g, row, unknowns):
                rows = list(problem.equations)
                rows.remove(row)
                problem = dataclasses.replace(problem, equations=rows).substituted(value)
                break
        else:
            break
    return problem


def _derived_rows(problem: Problem) -> list[int]:
    g = problem.graph
    rows = problem.equations
    longest = max(_size(g, row) for row in rows)
    expanded = [_expanded(g, row) for row in rows]
    found = _differences(g, rows)
    for row in _eliminated(g, expanded):
        if _size(g, row) < longest or len(g.names_under(row)) <= 1:
            found.append(row)
    for row in dict.fromkeys([*rows, *without_definitions(problem).equations]):
        has_one_unknown = len(g.names_under(row)) <= 1 + len(problem.parameters)
        if has_one_unknown:
            found += [row, _expanded(g, _cleared(g, row))]
    found = [_nested(g, row) for row in [*rows, *found] if _size(g, row) <= _MOST_TERMS]
    found += with_means_held(g, rows)
    return found + [quotient for row in rows for quotient in _over_exponentials(g, row)]


def consequences(problem: Problem) -> list[int]:
    """Further nodes that are zero at every root, and whose intervals are often tighter."""
    g = problem.graph
    rows = problem.equations
    if len(rows) > _MOST_EQUATIONS or len(g.reachable(rows)) > _MOST_NODES:
        return []
    try:
        found = _derived_rows(problem)
    except NotRepresentable:
        return []
    return [row for row in dict.fromkeys(found) if row not in rows and row != g.zero]
