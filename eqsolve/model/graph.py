"""Expressions as a shared graph in a normal form, with exact rational coefficients.

A node is an index into `Graph.forms`, and always comes after its children. Like terms and like factors
cancel, so a node can be defined where its text was not: whoever builds a node from text records the
domain conditions first. A node equals its text wherever the text is defined.
"""

import math
import threading
from collections.abc import Container, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from eqsolve.model import folding, limits
from eqsolve.model.algebra import Rational
from eqsolve.model.entries import Function
from eqsolve.model.external import External
from eqsolve.model.folding import bits
from eqsolve.model.functions import FUNCTIONS

# Longer numbers become "long" leaves, which are not folded further; this bounds the cost of folding.
_FOLDED_BITS = 4096
_SURELY_IN_RANGE = 1000  # bits; a shorter number needs no check against the range of floating point
_GROWING = threading.Lock()  # a search adds nodes, and two threads may search one system


class NotRepresentable(ArithmeticError):
    """A constant is undefined, or beyond the range of floating point."""


class Form(NamedTuple):
    """What a node is. Each kind uses the fields that name it."""

    kind: str  # "number", "long", "name", "pi", "sum", "product", "external", or a function's name
    number: Rational = 0  # number, long; and the constant of a sum
    pairs: tuple[tuple[int, Any], ...] = ()  # sum: (node, coefficient); product: (node, whole exponent)
    arguments: tuple[int, ...] = ()  # function, external
    label: str = ""  # name
    external: External | None = None

    @property
    def children(self) -> Sequence[int]:
        return self.arguments or [child for child, _ in self.pairs]


class Terms(NamedTuple):
    constant: Rational
    pairs: tuple[tuple[int, Rational], ...]


class Factors(NamedTuple):
    coefficient: Rational
    pairs: tuple[tuple[int, int], ...]


def _checked(q: Rational) -> Rational:
    if bits(q) > _SURELY_IN_RANGE and not limits.SMALLEST <= max(q, -q) <= limits.LARGEST:
        raise NotRepresentable(f"lies outside {limits.SMALLEST:g} to {limits.LARGEST:g} in size")
    return q.numerator if q.denominator == 1 else q


def _float_value(form: Form, values: list[Any]) -> float:
    if form.kind in ("number", "long"):
        return float(form.number)
    if form.kind == "pi":
        return math.pi
    if form.kind == "sum":
        return float(form.number) + sum(value * q for value, (_, q) in zip(values, form.pairs, strict=True))
    if form.kind == "product":
        return math.prod(value**k for value, (_, k) in zip(values, form.pairs, strict=True))
    return float(FUNCTIONS[form.kind].value(*values))


class Graph:
    def __init__(self) -> None:
        self.forms: list[Form] = []
        self.estimates: list[float | None] = []  # of constant nodes
        self._known: dict[Form, int] = {}
        self._numbers: dict[tuple[int, int], int] = {}  # by numerator and denominator, which hash quickly
        self.zero = self.number(0)
        self.one = self.number(1)
        self.pi = self._intern(Form("pi"))

    def _intern(self, form: Form) -> int:
        node = self._known.get(form)
        if node is not None:
            return node
        estimate = self._estimate(form)
        with _GROWING:
            node = self._known.get(form)
            if node is None:
                node = len(self.forms)
                self.estimates.append(estimate)
                self.forms.append(form)
                self._known[form] = node
        return node

    def _estimate(self, form: Form) -> float | None:
        values = [self.estimates[child] for child in form.children]
        if form.kind == "name" or None in values:
            return None
        try:
            value = _float_value(form, values)
        except OverflowError:
            value = math.inf
        except (ValueError, ZeroDivisionError):
            raise NotRepresentable("is undefined, or not a real number") from None
        if math.isnan(value) and form.arguments:
            raise NotRepresentable("is undefined, or not a real number")
        if not abs(value) <= limits.LARGEST:
            raise NotRepresentable(f"is larger than {limits.LARGEST:g}")
        return value

    def _external_value(self, external: External, arguments: list[Any]) -> float:
        value = float(external.values(self, [np.array(argument) for argument in arguments]))
        if not math.isfinite(value):
            raise NotRepresentable(external.failure(arguments))
        return value

    # Reading nodes

    def kind(self, node: int) -> str:
        return self.forms[node].kind

    def function(self, node: int) -> Function | None:
        return FUNCTIONS.get(self.forms[node].kind)

    def is_constant(self, node: int) -> bool:
        return self.estimates[node] is not None

    def rational(self, node: int) -> Rational | None:
        form = self.forms[node]
        return form.number if form.kind == "number" else None

    def terms(self, node: int) -> Terms:
        """Any node as a constant and (node, coefficient) pairs."""
        form = self.forms[node]
        if form.kind in ("sum", "number"):
            return Terms(form.number, form.pairs)
        return Terms(0, ((node, 1),))

    def factors(self, node: int) -> Factors:
        """Any node as a coefficient and (node, exponent) pairs."""
        form = self.forms[node]
        if form.kind == "number":
            return Factors(form.number, ())
        coefficient: Rational = 1
        if form.kind == "sum" and not form.number and len(form.pairs) == 1:
            ((node, coefficient),) = form.pairs
            form = self.forms[node]
        return Factors(coefficient, form.pairs if form.kind == "product" else ((node, 1),))

    def reachable(self, roots: Iterable[int], known: Container[int] = ()) -> list[int]:
        """The nodes under `roots`, children first, stopping short of those that are `known`."""
        seen = {root for root in roots if root not in known}
        stack = list(seen)
        while stack:
            for child in self.forms[stack.pop()].children:
                if child not in seen and child not in known:
                    seen.add(child)
                    stack.append(child)
        return sorted(seen)

    def names_under(self, node: int) -> list[int]:
        return [child for child in self.reachable([node]) if self.kind(child) == "name"]

    def jumps_under(self, roots: Iterable[int]) -> list[Form]:
        """The calls of functions that are not continuous."""
        calls = (self.forms[node] for node in self.reachable(roots) if self.forms[node].arguments)
        return [form for form in calls if not form.external and FUNCTIONS[form.kind].jumps]

    def externals_under(self, roots: Iterable[int]) -> list[External]:
        forms = (self.forms[node] for node in self.reachable(roots))
        return [form.external for form in forms if form.external]

    # Making nodes

    def number(self, q: Rational) -> int:
        key = q.numerator, q.denominator
        if key not in self._numbers:
            kind = "number" if bits(q) <= _FOLDED_BITS else "long"
            self._numbers[key] = self._intern(Form(kind, _checked(q)))
        return self._numbers[key]

    def name(self, text: str) -> int:
        return self._intern(Form("name", label=text))

    def sum(self, parts: Iterable[tuple[int, Rational]], constant: Rational = 0) -> int:
        weights: dict[int, Rational] = {}
        for part, weight in parts:
            form = self.forms[part]
            if form.kind not in ("sum", "number"):
                weights[part] = weights[part] + weight if part in weights else weight
                continue
            if form.number:
                constant += weight * form.number
            for node, q in form.pairs:
                scaled = q if weight == 1 else weight * q  # arithmetic on fractions is slow
                weights[node] = weights[node] + scaled if node in weights else scaled
        kept = tuple((node, _checked(q)) for node, q in sorted(weights.items()) if q)
        if not kept:
            return self.number(constant)
        first, first_weight = kept[0]
        if not constant and len(kept) == 1 and first_weight == 1:
            return first
        return self._intern(Form("sum", _checked(constant), kept))

    def difference(self, a: int, b: int) -> int:
        return self.sum([(a, 1), (b, -1)])

    def product(self, parts: Iterable[tuple[int, int]], coefficient: Rational = 1) -> int:
        powers: dict[int, int] = {}
        for part, exponent in parts:
            q, factors = self.factors(part)
            if q == 0 and exponent < 0:
                raise NotRepresentable("divides by zero")
            if q.denominator == 1 and abs(q.numerator) <= 1:
                coefficient *= q ** abs(exponent)
            elif bits(q) * abs(exponent) + bits(coefficient) <= _FOLDED_BITS:
                coefficient *= q if exponent == 1 else Fraction(q) ** exponent
            else:
                factors = (*factors, (self._intern(Form("long", q)), 1))
            for node, k in factors:
                powers[node] = powers.get(node, 0) + k * exponent
        kept = tuple((node, k) for node, k in sorted(powers.items()) if k)
        if not kept or not coefficient:
            return self.number(coefficient)
        if any(abs(k) > 2 * limits.EXPONENT for _, k in kept):  # a derivative may square what was typed
            raise NotRepresentable(f"has an exponent beyond the limit of {limits.EXPONENT:,}")
        node, first_exponent = kept[0]
        if len(kept) > 1 or first_exponent != 1:
            node = self._intern(Form("product", 0, kept))
        return node if coefficient == 1 else self.sum([(node, coefficient)])

    def call(self, function: str, *arguments: int) -> int:
        first = arguments[0]
        last = self.rational(arguments[-1])
        if function == "pow" and last is not None and last.denominator == 1:
            return self.product([(first, int(last))])
        if function == "atan2" and first == self.zero and last:
            return self.zero if last > 0 else self.pi
        exact = self._exact_value(function, arguments)
        return self._intern(Form(function, arguments=arguments)) if exact is None else self.number(exact)

    def external(self, function: External, *arguments: int) -> int:
        """With constant arguments this is a number, which is only as exact as floating point."""
        values = [self.estimates[argument] for argument in arguments]
        if None in values:
            return self._intern(Form("external", arguments=arguments, external=function))
        return self.number(Fraction(repr(self._external_value(function, values))))

    def _exact_value(self, function: str, arguments: tuple[int, ...]) -> Rational | None:
        values = [q for q in map(self.rational, arguments) if q is not None]
        if len(values) == len(arguments):
            return folding.at_rationals(function, values)
        coefficient, factors = self.factors(arguments[0])
        return folding.at_multiple_of_pi(function, coefficient) if factors == ((self.pi, 1),) else None

    def substitute(self, roots: list[int], values: Mapping[int, int]) -> list[int]:
        new = dict(values)
        for node in self.reachable(roots, known=values):
            form = self.forms[node]
            if all(new[child] == child for child in form.children):
                new[node] = node
            elif form.kind == "sum":
                new[node] = self.sum([(new[child], q) for child, q in form.pairs], form.number)
            elif form.kind == "product":
                new[node] = self.product([(new[child], k) for child, k in form.pairs])
            elif form.external:
                new[node] = self.external(form.external, *(new[child] for child in form.arguments))
            else:
                new[node] = self.call(form.kind, *(new[child] for child in form.arguments))
        return [new[node] for node in roots]
