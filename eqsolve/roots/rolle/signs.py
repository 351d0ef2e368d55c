"""The sign of a function of t for all small positive t.

Every method takes a `reach` h, and a node that is smooth for 0 < t <= h. It gives a sign that the node has
throughout 0 < t <= h', for some h' <= h. These facts are used, and nothing else:

- an interval that leaves out zero has a sign, and so do t, exponentials and powers of a positive base;
- a product has the product of its factors' signs, and a sum has the sign that all of its terms have;
- for A and B of opposite signs, A + B has the sign of A just when ln|A| - ln|B| is positive;
- a function that rises is positive if it starts from zero, and negative if it is still so at h'.

The last needs the sign of a derivative. Dividing by a term first makes that term drop out of the derivative,
as in the proof of Descartes' rule of signs from Rolle's theorem.
"""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from eqsolve.core.clock import Deadline
from eqsolve.model.algebra import Rational
from eqsolve.model.calculus import derivative
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.roots.prove.recasting import logarithm
from eqsolve.roots.rolle.monomials import divided, factored, merged, summands
from eqsolve.tape.nodes import Ranges, sign_of

# A reach is a power of two, so that it and its reciprocal are exact.
LONGEST_REACH = 2.0**40
_SHORTEST_REACH = 2.0**-160
_MOST_DERIVATIVES = 7
_MOST_STEPS = 250
_MOST_NEW_NODES = 2500
_LARGEST_SUM = 120  # nodes
_MOST_DIVISORS = 5
_HALVINGS = (0, 1, 3, 6, 10, 16, 24, 36, 48, 64, 96, 128, 160)
_SMALL_PRIMES = (2, 3, 5, 7)


class Signed(NamedTuple):
    sign: int
    reach: float


class GivenUp(Exception):
    pass


def _longest(holds: Callable[[float], bool], good: float, bad: float) -> float:
    """A reach that holds and is half of one that does not, by bisection in the exponent."""
    while 2 * good < bad:
        middle = 2.0 ** ((math.log2(good) + math.log2(bad)) // 2)
        if holds(middle):
            good = middle
        else:
            bad = middle
    return good


def _logarithm_of_number(g: Graph, q: Rational) -> int:
    """Of its size, in terms of small primes, so that ln 6 cancels with ln 2 + ln 3."""
    parts = []
    for whole, side in ((max(q, -q).numerator, 1), (q.denominator, -1)):
        for prime in _SMALL_PRIMES:
            while whole % prime == 0:
                whole //= prime
                parts.append((g.call("log", g.number(prime)), side))
        parts.append((g.call("log", g.number(whole)), side))
    return g.sum(parts)


class Signs:
    def __init__(self, g: Graph, t: int, deadline: Deadline) -> None:
        self.graph = g
        self.t = t
        self.deadline = deadline
        self.steps = 0
        self._most_nodes = len(g.forms) + _MOST_NEW_NODES
        self._over = functools.cache(lambda low, high: Ranges(g, {t: (low, high)}))
        self._slope = functools.cache(lambda node: derivative(g, node, t))
        self._factored = functools.cache(lambda node: factored(g, node))
        self._sign = functools.cache(self._sign_anew)

    def sign(self, node: int, reach: float) -> Signed:
        """The proofs with the fewest derivatives are tried first."""
        for depth in range(_MOST_DERIVATIVES + 1):
            if found := self._sign(node, reach, depth):
                return found
        raise GivenUp

    def _sign_anew(self, node: int, reach: float, depth: int) -> Signed | None:
        g = self.graph
        if node == self.t or g.kind(node) in ("exp", "pow", "sqrt"):
            return Signed(1, reach)
        if (found := self._by_intervals(node, reach)) or g.is_constant(node):
            return found
        if g.factors(node) != (1, ((node, 1),)):
            return self._of_product(node, reach, depth)
        if len(g.reachable([node])) > _LARGEST_SUM:
            return None
        if g.kind(node) == "sum":
            shared, rest = self._factored(node)
            if rest != node:
                self._count_a_step()
                return self._of_all([(shared, 1), (rest, 1)], reach, depth)
        return self._of_like_terms(node, reach) or (self._by_calculus(node, reach, depth) if depth else None)

    def _count_a_step(self) -> None:
        self.steps += 1
        if self.steps > _MOST_STEPS or len(self.graph.forms) > self._most_nodes or self.deadline.passed:
            raise GivenUp

    def _by_intervals(self, node: int, reach: float) -> Signed | None:
        sign = sign_of(self._over(0.0, _SHORTEST_REACH)[node])
        if not sign:
            return None
        longest = _longest(lambda h: sign_of(self._over(0.0, h)[node]) == sign, _SHORTEST_REACH, 2 * reach)
        return Signed(sign, longest)

    def _of_all(self, factors: Iterable[tuple[int, int]], reach: float, depth: int) -> Signed | None:
        sign = 1
        for factor, exponent in factors:
            found = self._sign(factor, reach, depth)
            if found is None:
                return None
            sign *= found.sign ** abs(exponent)
            reach = found.reach
        return Signed(sign, reach)

    def _of_product(self, node: int, reach: float, depth: int) -> Signed | None:
        coefficient, factors = self.graph.factors(node)
        return self._of_all([(self.graph.number(coefficient), 1), *factors], reach, depth)

    def _of_like_terms(self, node: int, reach: float) -> Signed | None:
        terms = summands(self.graph, node)
        if len(terms) < 2:
            return None
        found = [signed for term in terms if (signed := self._sign(term, reach, 0))]
        are_alike = abs(sum(signed.sign for signed in found)) == len(terms)
        return Signed(found[0].sign, min(signed.reach for signed in found)) if are_alike else None

    def _by_calculus(self, node: int, reach: float, depth: int) -> Signed | None:
        if self._oscillates(node):
            return None
        self._count_a_step()
        return next(filter(None, self._attempts(node, reach, depth)), None)

    def _oscillates(self, node: int) -> bool:
        """Derivatives then have no sign either."""
        g = self.graph
        angles = (
            g.forms[each].arguments[0] for each in g.reachable([node]) if g.kind(each) in ("sin", "cos")
        )
        return not all(math.isfinite(sum(self._over(0.0, _SHORTEST_REACH)[angle])) for angle in angles)

    def _attempts(self, node: int, reach: float, depth: int) -> Iterator[Signed | None]:
        g = self.graph
        yield self._by_slope(node, reach, depth)
        terms = summands(g, node)
        if len(terms) == 2 and any(
            g.kind(factor) == "exp" for term in terms for factor, _ in g.factors(term).pairs
        ):
            yield self._by_logarithms(terms[0], terms[1], reach, depth)
        for term in terms if 1 < len(terms) <= _MOST_DIVISORS else []:
            divisor = None if g.is_constant(term) else self._sign(term, reach, depth - 1)
            if divisor:
                quotient = divided(g, node, term)
                found = self._by_intervals(quotient, divisor.reach)
                found = found or self._by_slope(quotient, divisor.reach, depth)
                yield found and Signed(found.sign * divisor.sign, found.reach)

    def _by_slope(self, node: int, reach: float, depth: int) -> Signed | None:
        slope = self._sign(self._slope(node), reach, depth - 1)
        if slope is None or self._starts_at_zero(node):
            return slope

        def is_short_of_zero(end: float) -> bool:
            return sign_of(self._over(end, end)[node]) == -slope.sign

        failed = 2 * slope.reach
        for halvings in _HALVINGS:
            end = math.ldexp(slope.reach, -halvings)
            if end >= _SHORTEST_REACH and is_short_of_zero(end):
                return Signed(-slope.sign, _longest(is_short_of_zero, end, failed))
            failed = end
        return None

    def _starts_at_zero(self, node: int) -> bool:
        """Whether its limit is zero: every part is finite at t = 0, so continuous, and the value is exact."""
        g = self.graph
        start = self._over(0.0, 0.0)
        for part in g.reachable([node]):
            powers = [start.power(*pair) for pair in g.forms[part].pairs] if g.kind(part) == "product" else []
            if not all(math.isfinite(end) for each in (start[part], *powers) for end in each):
                return False
        try:
            return not sign_of(start[node]) and g.substitute([node], {self.t: g.zero}) == [g.zero]
        except NotRepresentable:
            return False

    def _by_logarithms(self, one: int, other: int, reach: float, depth: int) -> Signed | None:
        g = self.graph
        first = self._sign(one, reach, depth - 1)
        second = first and self._sign(other, first.reach, depth - 1)
        if not (first and second) or first.sign == second.sign:
            return second
        gap, reach = self.logarithm(merged(g, [(one, 1), (other, -1)]), second.reach)
        found = self._sign(gap, reach, depth - 1)
        return found and Signed(found.sign * first.sign, found.reach)

    def logarithm(self, product: int, reach: float) -> tuple[int, float]:
        """Of the size of a product, as a sum; and the reach within which none of its factors is zero."""
        g = self.graph
        coefficient, factors = g.factors(product)
        sizes = []
        for factor, k in factors:
            sign, reach = self.sign(factor, reach)
            sizes.append((g.sum([(factor, sign)]), k))
        return g.sum([(_logarithm_of_number(g, coefficient), 1), (logarithm(g, sizes), 1)]), reach
