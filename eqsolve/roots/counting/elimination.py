"""Small systems, by a Gröbner basis and the matrices of multiplication by each variable.

The eigenvalues of multiplying by a polynomial are its values at the solutions, with their multiplicities.
For a linear form t that differs at all solutions, every variable is a polynomial in t.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import Any, TypeAlias

from eqsolve.model import balls
from eqsolve.model.balls import Ball
from eqsolve.roots.counting.enclosing import complex_value
from eqsolve.roots.counting.isolation import Isolated
from eqsolve.roots.counting.ratios import OutOfReach, Ring
from eqsolve.roots.counting.solutions import Solution

Monomial: TypeAlias = tuple[int, ...]

# Limits on a basis, which keep each step short.
_MOST_POLYNOMIALS = 150
_MOST_TERMS = 600
_MOST_COEFFICIENT_BITS = 12_000
_MOST_SOLUTIONS = 100
_MOST_BITS = 4096
_FORMS = (2, 3, 5, 11, 29, 101)  # each gives the form x + c y + c^2 z + ...
_SELECTING_BITS = 256


def _is_too_large(basis: list[Any]) -> bool:
    latest = basis[-1]
    bits = max(coefficient.bit_length() for coefficient in latest.coeffs())
    return len(basis) > _MOST_POLYNOMIALS or len(latest) > _MOST_TERMS or bits > _MOST_COEFFICIENT_BITS


def _completed(ring: Ring, basis: list[Any], context: Any) -> Any:
    """Buchberger's algorithm with both his criteria. python-flint's own cannot be stopped."""
    from flint import fmpz_mpoly_vec

    leading = [each.monomial(0) for each in basis]
    waiting = set(itertools.combinations(range(len(basis)), 2))

    def multiple(pair: tuple[int, int]) -> Monomial:
        return tuple(map(max, leading[pair[0]], leading[pair[1]]))

    def is_needless(i: int, j: int) -> bool:
        are_coprime = not any(map(min, leading[i], leading[j]))
        between = (
            k for k, each in enumerate(leading) if k not in (i, j) and _divides(each, multiple((i, j)))
        )
        return are_coprime or any(
            waiting.isdisjoint((min(k, end), max(k, end)) for end in (i, j)) for k in between
        )

    while waiting:
        ring.deadline.check()
        i, j = min(waiting, key=lambda pair: (sum(multiple(pair)), pair))
        waiting.remove((i, j))
        if is_needless(i, j):
            continue
        rest = basis[i].spoly(basis[j]).reduction_primitive_part(fmpz_mpoly_vec(basis, context))
        if not rest.is_zero():
            waiting |= {(k, len(basis)) for k in range(len(basis))}
            basis.append(rest)
            leading.append(rest.monomial(0))
            if _is_too_large(basis):
                raise OutOfReach
    return fmpz_mpoly_vec(basis, context)


def _groebner(ring: Ring, polynomials: list[Any]) -> list[Any]:
    from flint import fmpq_poly, fmpz_mpoly_ctx

    whole = fmpz_mpoly_ctx.get(ring.context.names(), "degrevlex")
    cleared = [
        whole.from_dict(dict(zip(each.monoms(), fmpq_poly(each.coeffs()).numer().coeffs(), strict=True)))
        for each in polynomials
        if not each.is_zero()
    ]
    basis = _completed(ring, cleared, whole).autoreduction()
    return [ring.context.from_dict(each.to_dict()) for each in basis]


def _divides(one: Monomial, other: Monomial) -> bool:
    return all(a <= b for a, b in zip(one, other, strict=True))


class _Quotient:
    """The polynomials modulo the equations: a vector space with one dimension for each solution."""

    def __init__(self, ring: Ring, polynomials: list[Any]) -> None:
        self.ring = ring
        self.basis = _groebner(ring, polynomials)
        self.monomials = self._standard_monomials()
        self.matrices = [self._multiplication(variable) for variable in ring.context.gens()]

    def _standard_monomials(self) -> list[Monomial]:
        leading = [each.monomial(0) for each in self.basis]
        count = self.ring.context.nvars()
        found: list[Monomial] = []
        waiting = [(0,) * count]
        while waiting:
            monomial = waiting.pop(0)
            if monomial in found or any(_divides(each, monomial) for each in leading):
                continue
            found.append(monomial)
            if len(found) > _MOST_SOLUTIONS:  # perhaps infinitely many
                raise OutOfReach
            waiting += [(*monomial[:k], monomial[k] + 1, *monomial[k + 1 :]) for k in range(count)]
        return found

    def _reduced(self, polynomial: Any) -> Any:
        while True:
            self.ring.deadline.check()
            rest = functools.reduce(lambda dividend, divisor: dividend % divisor, self.basis, polynomial)
            if rest == polynomial:
                return rest
            polynomial = rest

    def _multiplication(self, variable: Any) -> Any:
        from flint import fmpq_mat

        context = self.ring.context
        images = [self._reduced(variable * context.from_dict({each: 1})).to_dict() for each in self.monomials]
        size = len(images)
        return fmpq_mat(
            size, size, [image.get(monomial, 0) for monomial in self.monomials for image in images]
        )

    def form(self, base: int) -> Any:
        first, *others = self.matrices
        return sum((base**k * matrix for k, matrix in enumerate(others, 1)), start=first)

    def without_multiplicities(self) -> "_Quotient":
        """By Seidenberg's lemma, it is enough that each variable has an equation with simple roots."""
        added = []
        for variable, matrix in zip(self.ring.context.gens(), self.matrices, strict=True):
            whole = matrix.charpoly()
            simple = whole // whole.gcd(whole.derivative())
            value = 0 * variable
            for weight in reversed(simple.coeffs()):  # a high power, reduced at once, takes many seconds
                value = self._reduced(value * variable + weight)
            added.append(value)
        return _Quotient(self.ring, [*self.basis, *added])

    def in_terms_of(self, form: Any) -> list[Any]:
        """Each variable as a polynomial in a form whose values all differ."""
        from flint import fmpq_mat, fmpq_poly

        size = len(self.monomials)
        one = fmpq_mat(size, 1, [1] + [0] * (size - 1))
        powers = itertools.accumulate(range(size - 1), lambda power, _: form * power, initial=one)
        columns = fmpq_mat([power.entries() for power in powers]).transpose()
        return [fmpq_poly(columns.solve(matrix * one).entries()) for matrix in self.matrices]


def _separating(quotient: _Quotient) -> int | None:
    for base in _FORMS:
        quotient.ring.deadline.check()
        values = quotient.form(base).charpoly()
        if values.gcd(values.derivative()).degree() == 0:
            return base
    return None


class _Family:
    """The solutions at which the form is a root of one irreducible factor."""

    def __init__(self, quotient: _Quotient, factor: Any, variables: list[Any]) -> None:
        from flint import acb

        self.quotient = quotient
        self.ring = quotient.ring
        self.factor = factor
        self.variables = [variable % factor for variable in variables]
        self.lost_bits = max(variable.numer().height_bits() for variable in self.variables)
        self.roots = Isolated(lambda: list(map(acb, factor.numer().coeffs())), _MOST_BITS, self.ring.deadline)

    def values(self, index: int, bits: int) -> list[Ball]:
        from flint import acb_poly

        root = self.roots.narrowed(index, bits + self.lost_bits)
        with balls.precision(bits + self.lost_bits):
            return [acb_poly(variable)(root) for variable in self.variables]

    def annuls(self, polynomial: Any) -> bool:
        total = 0 * self.factor
        for exponents, weight in polynomial.terms():
            self.ring.deadline.check()
            term = weight + 0 * self.factor
            for variable, exponent in zip(self.variables, exponents, strict=True):
                for _ in range(exponent):
                    term = term * variable % self.factor
            total += term
        return total.is_zero()

    def minimal(self) -> list[list[int] | None]:
        found: list[list[int] | None] = []
        for variable, matrix in zip(self.ring.context.gens(), self.quotient.matrices, strict=True):
            _, factors = matrix.charpoly().factor()
            for factor, _ in factors:
                if self.annuls(sum(weight * variable**k for k, weight in enumerate(factor.coeffs()))):
                    found.append([int(each) for each in factor.numer().coeffs()])
        return found[: len(self.ring.unknowns)]

    def _has_true_constants(self, index: int) -> bool:
        """A square root was allowed either sign."""
        ring = self.ring
        found = self.values(index, _SELECTING_BITS)[len(ring.unknowns) :]
        with balls.precision(_SELECTING_BITS):
            pairs = list(
                zip(found, (complex_value(ring.graph, node) for node in ring.constants), strict=True)
            )
            if any(value.overlaps(true) and value.overlaps(-true) for value, true in pairs):
                raise OutOfReach
            return all(value.overlaps(true) for value, true in pairs)

    def solutions(self, multiplicity: int) -> Iterator[Solution]:
        count = len(self.ring.unknowns)
        for index in filter(self._has_true_constants, range(len(self.roots.balls))):
            at = functools.cache(lambda bits, index=index: self.values(index, bits)[:count])
            yield Solution(at, multiplicity, self.roots.is_real(index), self.annuls, self.minimal)


def solve_system(ring: Ring, polynomials: list[Any]) -> list[Solution]:
    relations = []
    for node in ring.constants:
        square = ring.square_of(node)
        if square is None:
            raise OutOfReach
        relations.append(ring.ratio(node).top ** 2 - ring.number(square))
    whole = _Quotient(ring, [*polynomials, *relations])
    if not whole.monomials:
        return []
    simple = whole if _separating(whole) else whole.without_multiplicities()
    base = _separating(simple)
    if base is None:
        raise OutOfReach
    variables = simple.in_terms_of(simple.form(base))
    _, factors = whole.form(base).charpoly().factor()
    return [
        solution
        for factor, multiplicity in factors
        for solution in _Family(simple, factor, variables).solutions(int(multiplicity))
    ]
