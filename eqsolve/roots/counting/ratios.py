"""Graph nodes as ratios of polynomials with rational coefficients.

A constant that is not rational, such as π or the imaginary unit, becomes one more variable.
"""

import functools
import math
from fractions import Fraction
from typing import Any, NamedTuple

from eqsolve.core.clock import Deadline
from eqsolve.model.problem import IMAGINARY_UNIT, Problem

_MOST_TERMS = 5000
_MOST_BITS = 200_000  # of a power's coefficients


class OutOfReach(Exception):
    """Exact algebra does not apply, or would take too long."""


class Ratio(NamedTuple):
    top: Any  # flint.fmpq_mpoly
    bottom: Any


def as_fraction(q: Any) -> Fraction:
    return Fraction(int(q.p), int(q.q))


class Ring:
    """Its variables are the unknowns, and then the `constants` that are not rational."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        from flint import fmpq_mpoly_ctx

        self.graph = problem.graph
        self.unknowns = problem.unknowns
        self.deadline = deadline
        self.constants = sorted(self._constants(problem.equations))
        variables = [*self.unknowns, *self.constants]
        self.context = fmpq_mpoly_ctx.get(tuple(f"v{k}" for k in range(len(variables))), "degrevlex")
        self.one = self.context.constant(1)
        self.known = {
            node: Ratio(each, self.one) for node, each in zip(variables, self.context.gens(), strict=True)
        }

    def _constants(self, roots: list[int]) -> set[int]:
        g = self.graph
        found = set()
        seen = set(self.unknowns)
        waiting = list(roots)
        while waiting:
            node = waiting.pop()
            if node not in seen:
                seen.add(node)
                if g.kind(node) in ("sum", "product"):
                    waiting += g.forms[node].children
                elif g.kind(node) not in ("number", "long"):
                    found.add(node)
        return found

    def square_of(self, constant: int) -> Fraction | None:
        """If that is rational."""
        form = self.graph.forms[constant]
        if form.label == IMAGINARY_UNIT:
            return Fraction(-1)
        square = self.graph.rational(form.arguments[0]) if form.kind == "sqrt" else None
        return None if square is None else Fraction(square)

    def number(self, q: Fraction | int) -> Any:
        from flint import fmpq

        return self.context.constant(fmpq(q.numerator, q.denominator))

    def _checked(self, top: Any, bottom: Any) -> Ratio:
        self.deadline.check()
        if max(len(top), len(bottom)) > _MOST_TERMS:
            raise OutOfReach
        common = self.one if bottom.is_constant() else top.gcd(bottom)
        return Ratio(top / common, bottom / common)

    def _power(self, base: Any, exponent: int) -> Any:
        if len(base) > 1:
            variables = sum(1 for degree in base.degrees() if degree > 0)
            by_degree = math.comb(int(base.total_degree()) * exponent + variables, variables)
            bits = max(q.height_bits() for q in base.coeffs()) * exponent
            if (
                min(by_degree, math.comb(len(base) + exponent - 1, exponent)) > _MOST_TERMS
                or bits > _MOST_BITS
            ):
                raise OutOfReach
        return base**exponent

    def _times(self, a: Ratio, b: Ratio) -> Ratio:
        if len(a.top) * len(b.top) > _MOST_TERMS**2 / 100:
            raise OutOfReach
        return self._checked(a.top * b.top, a.bottom * b.bottom)

    def _plus(self, a: Ratio, b: Ratio) -> Ratio:
        return self._checked(a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom)

    def _raised(self, ratio: Ratio, exponent: int) -> Ratio:
        top, bottom = ratio if exponent > 0 else reversed(ratio)
        if bottom.is_zero():
            raise OutOfReach
        return Ratio(self._power(top, abs(exponent)), self._power(bottom, abs(exponent)))

    def ratio(self, root: int) -> Ratio:
        """In lowest terms. It equals the node wherever that is defined."""
        known = self.known
        for node in self.graph.reachable([root], known=known):
            form = self.graph.forms[node]
            if form.kind == "product":
                known[node] = functools.reduce(
                    self._times, (self._raised(known[f], k) for f, k in form.pairs)
                )
            elif form.kind in ("sum", "number", "long"):
                terms = (
                    Ratio(known[term].top * self.number(q), known[term].bottom) for term, q in form.pairs
                )
                known[node] = functools.reduce(self._plus, terms, Ratio(self.number(form.number), self.one))
            else:
                raise OutOfReach
        return known[root]
