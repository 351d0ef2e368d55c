"""Exact algebra that helps interval arithmetic. Nothing here changes the set of roots."""

import itertools
from collections import Counter
from fractions import Fraction

from eqsolve.model.graph import Graph, NotRepresentable, Rational
from eqsolve.model.problem import Problem
from eqsolve.roots.prove.recasting import is_exponential, logarithm

_MOST_EQUATIONS = 40
_MOST_TERMS = 60
_MOST_NODES = 4000
_MOST_EXPONENTIALS = 5


def _size(g: Graph, node: int) -> int:
    return len(g.terms(node)[1])


def _expanded(g: Graph, node: int, depth: int = 0) -> int:
    """Products of sums multiplied out, where the result is short."""
    form = g.nodes[node]
    if form[0] == "sum" and depth < 30:
        return g.sum([(_expanded(g, term, depth + 1), q) for term, q in form[2]], form[1])
    if form[0] != "product" or depth >= 30:
        return node
    sums = [(factor, k) for factor, k in form[1] if 0 < k <= 8 and g.nodes[factor][0] == "sum"]
    total = g.product([pair for pair in form[1] if pair not in sums])
    for factor, k in sums:
        constant, terms = g.terms(_expanded(g, factor, depth + 1))
        for _ in range(k):
            offset, parts = g.terms(total)
            if (len(parts) + 1) * (len(terms) + 1) > 3 * _MOST_TERMS:
                return node
            pairs = itertools.product([(g.one, offset), *parts], [(g.one, constant), *terms])
            total = g.sum([(g.product([(a, 1), (b, 1)]), p * q) for (a, p), (b, q) in pairs if p and q])
    return total


def _nested(g: Graph, node: int, depth: int = 0) -> int:
    """Horner's form: the commonest factor is taken out, again and again. It tames infinite intervals."""
    constant, terms = g.terms(node)
    powers = [{f: k for f, k in g.factors(term)[1] if k > 0 and g.estimates[f] is None} for term, _ in terms]
    common = Counter(factor for each in powers for factor in each).most_common(1)
    if not common or common[0][1] < 2 or depth > _MOST_TERMS:
        return node
    factor = common[0][0]
    k = min(each[factor] for each in powers if factor in each)
    inner = [
        (g.product([(t, 1), (factor, -k)]), q)
        for (t, q), each in zip(terms, powers, strict=True)
        if factor in each
    ]
    rest = [term for term, each in zip(terms, powers, strict=True) if factor not in each]
    taken = g.product([(factor, k), (_nested(g, g.sum(inner), depth + 1), 1)])
    return g.sum([(taken, 1), (_nested(g, g.sum(rest), depth + 1), 1)], constant)


def _cleared(g: Graph, row: int) -> int:
    """The row times its denominators, which are not zero at a root."""
    constant, terms = g.terms(row)
    below: dict[int, int] = {}
    for term, _ in terms:
        for factor, k in g.factors(term)[1]:
            if k < 0 and g.estimates[factor] is None:
                below[factor] = max(below.get(factor, 0), -k)
    parts = [(g.one, constant), *terms]
    return g.sum([(g.product([(term, 1), *below.items()]), q) for term, q in parts if q]) if below else row


def _over_exponentials(g: Graph, row: int) -> list[int]:
    """2^x + 3^x - 5^x divided by each term in turn. Far out, one of the quotients stays in range."""
    constant, terms = g.terms(row)
    if constant or not 2 <= len(terms) <= _MOST_EXPONENTIALS:
        return []
    exponents, others = [], []
    for term, _ in terms:
        factors = g.factors(term)[1]
        exponents.append(logarithm(g, [pair for pair in factors if is_exponential(g, pair[0])]))
        others.append([pair for pair in factors if not is_exponential(g, pair[0])])
    if g.zero in exponents:
        return []
    quotients = []
    for divisor in exponents:
        powers = [g.call("exp", _nested(g, g.difference(exponent, divisor))) for exponent in exponents]
        parts = zip(powers, others, terms, strict=True)
        quotients.append(g.sum((g.product([(power, 1), *rest]), q) for power, rest, (_, q) in parts))
    return quotients


def _cancel(g: Graph, row: int, pivot: int, term: int) -> int:
    weight: Rational = dict(g.terms(row)[1]).get(term, 0)
    return g.sum([(row, 1), (pivot, -Fraction(weight) / dict(g.terms(pivot)[1])[term])]) if weight else row


def _eliminated(g: Graph, rows: list[int]) -> list[int]:
    """Gauss-Jordan elimination that treats each distinct term as an unknown, shared nonlinear ones first."""
    rows, free = list(rows), set(range(len(rows)))
    uses = Counter(term for row in rows for term, _ in g.terms(row)[1] if g.estimates[term] is None)
    shared = [term for term, count in uses.items() if count > 1 or g.nodes[term][0] == "name"]
    for term in sorted(shared, key=lambda term: (g.nodes[term][0] == "name", -uses[term])):
        holders = [i for i in sorted(free) if term in dict(g.terms(rows[i])[1])]
        if holders:
            pivot = min(holders, key=lambda i: _size(g, rows[i]))
            free.remove(pivot)
            rows = [row if i == pivot else _cancel(g, row, rows[pivot], term) for i, row in enumerate(rows)]
    return rows


def _differences(g: Graph, rows: list[int]) -> list[int]:
    """For each equation, a combination with an earlier one that is much shorter than either."""
    found = []
    for i, row in enumerate(rows):
        for other in rows[max(i - 1, 0) : i] + rows[: min(i - 1, 1)]:
            shared = sorted(dict(g.terms(row)[1]).keys() & dict(g.terms(other)[1]).keys())
            tries = [_cancel(g, row, other, term) for term in shared[:2] + shared[-1:]]
            best = min(tries, key=lambda node: _size(g, node), default=row)
            if _size(g, best) < 0.7 * min(_size(g, row), _size(g, other)):
                found.append(best)
    return found


def _definition(g: Graph, row: int, unknowns: set[int]) -> tuple[int, int] | None:
    """An unknown that the equation gives outright, and its value."""
    for term, q in reversed(g.terms(row)[1]):
        if term in unknowns:
            value = g.sum([(term, 1), (row, -1 / Fraction(q))])
            if term not in g.names_under(value):
                return term, value
    return None


def _substituted(problem: Problem) -> list[int]:
    """The equations that are left when plain definitions are put into the others."""
    g, rows, unknowns = problem.graph, list(problem.equations), set(problem.unknowns)
    while len(rows) > 1:
        options = (
            (i, _definition(g, rows[i], unknowns))
            for i in sorted(range(len(rows)), key=lambda i: _size(g, rows[i]))
        )
        index, found = next(((i, found) for i, found in options if found), (0, None))
        if not found:
            break
        rows = g.substitute(rows[:index] + rows[index + 1 :], dict([found]))
    return rows


def consequences(problem: Problem) -> list[int]:
    """Further nodes that are zero at every root, and whose intervals are often tighter."""
    g, rows = problem.graph, problem.equations
    if len(rows) > _MOST_EQUATIONS or len(g.reachable(rows)) > _MOST_NODES:
        return []
    try:
        longest = max(_size(g, row) for row in rows)
        expanded = [_expanded(g, row) for row in rows]
        found = _differences(g, rows)
        found += [
            row for row in _eliminated(g, expanded) if _size(g, row) < longest or len(g.names_under(row)) <= 1
        ]
        for row in dict.fromkeys([*rows, *_substituted(problem)]):
            if len(g.names_under(row)) <= 1 + len(problem.parameters):
                found += [row, _expanded(g, _cleared(g, row))]
        found = [_nested(g, row) for row in [*rows, *found] if _size(g, row) <= _MOST_TERMS]
        found += [quotient for row in rows for quotient in _over_exponentials(g, row)]
    except NotRepresentable:
        return []
    return [row for row in dict.fromkeys(found) if row not in rows and row != g.zero]
