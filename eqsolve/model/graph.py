"""Expressions as a shared graph in a normal form, with exact rational coefficients.

A node is an index into `Graph.nodes`, and always comes after its children. Like terms and like factors
cancel, so a node can be defined where its text was not: whoever builds a node from text records the
domain conditions first. A node equals its text wherever the text is defined.

    ("number", q)   ("name", text)   ("pi",)   ("long", q)      q is an int or a Fraction
    ("sum", q, ((node, q), ...))     ("product", ((node, integer exponent), ...))
    (function, node, ...)
"""

import math
import threading
from collections.abc import Container, Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from eqsolve.model import limits
from eqsolve.model.functions import PRIMITIVES

Rational: TypeAlias = int | Fraction

# Longer numbers become "long" leaves, which are not folded further; this bounds the cost of folding.
_FOLDED_BITS = 4096
_GROWING = threading.Lock()  # a search adds nodes, and two threads may search one system
_AT_ZERO = {"exp": 1, "erfc": 1, "cos": 1, "cosh": 1} | dict.fromkeys(
    ("sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh", "erf"), 0
)
_SINE_OF_SIXTHS: dict[Rational, Rational] = {0: 0, 1: Fraction(1, 2), 3: 1, 5: Fraction(1, 2)}


class NotRepresentable(ArithmeticError):
    """A constant is undefined, or beyond the range of floating point."""


def _bits(q: Rational) -> int:
    return q.numerator.bit_length() + q.denominator.bit_length()


def _checked(q: Rational) -> Rational:
    if _bits(q) > 1000 and q and not limits.SMALLEST <= max(q, -q) <= limits.LARGEST:
        raise NotRepresentable(f"lies outside {limits.SMALLEST:g} to {limits.LARGEST:g} in size")
    return q.numerator if q.denominator == 1 else q


class Graph:
    def __init__(self) -> None:
        self.nodes: list[tuple[Any, ...]] = []
        self.estimates: list[float | None] = []  # of constant nodes
        self._known: dict[tuple[Any, ...], int] = {}
        self.zero, self.one, self.pi = self.number(0), self.number(1), self._intern(("pi",))

    def _intern(self, form: tuple[Any, ...]) -> int:
        node = self._known.get(form)
        if node is not None:
            return node
        estimate = self._estimate(form)
        with _GROWING:
            if form not in self._known:
                self.estimates.append(estimate)
                self.nodes.append(form)
                self._known[form] = len(self.nodes) - 1
        return self._known[form]

    def _estimate(self, form: tuple[Any, ...]) -> float | None:
        kind = form[0]
        values: list[Any] = [self.estimates[child] for child in _children(form)]
        if kind == "name" or None in values:
            return None
        try:
            if kind in ("number", "long"):
                value = float(form[1])
            elif kind == "pi":
                value = math.pi
            elif kind == "sum":
                value = float(form[1]) + sum(v * q for v, (_, q) in zip(values, form[2], strict=True))
            elif kind == "product":
                value = math.prod(v**k for v, (_, k) in zip(values, form[1], strict=True))
            else:
                value = PRIMITIVES[kind](*values)
        except OverflowError:
            value = math.inf
        except (ValueError, ZeroDivisionError):
            raise NotRepresentable("is undefined, or not a real number") from None
        if not abs(value) <= limits.LARGEST:
            raise NotRepresentable(f"is larger than {limits.LARGEST:g}")
        return value

    def number(self, q: Rational) -> int:
        return self._intern(("number" if _bits(q) <= _FOLDED_BITS else "long", _checked(q)))

    def name(self, text: str) -> int:
        return self._intern(("name", text))

    def rational(self, node: int) -> Rational | None:
        form = self.nodes[node]
        return form[1] if form[0] == "number" else None

    def terms(self, node: int) -> tuple[Rational, tuple[tuple[int, Rational], ...]]:
        """Any node as a constant and (node, coefficient) pairs."""
        form = self.nodes[node]
        if form[0] == "sum":
            return form[1], form[2]
        return (form[1], ()) if form[0] == "number" else (0, ((node, 1),))

    def factors(self, node: int) -> tuple[Rational, tuple[tuple[int, int], ...]]:
        """Any node as a coefficient and (node, exponent) pairs."""
        constant, terms = self.terms(node)
        if not terms:
            return constant, ()
        coefficient: Rational = 1
        if not constant and len(terms) == 1:
            node, coefficient = terms[0]
        form = self.nodes[node]
        return coefficient, form[1] if form[0] == "product" else ((node, 1),)

    def sum(self, parts: Iterable[tuple[int, Rational]], constant: Rational = 0) -> int:
        weights: dict[int, Rational] = {}
        for part, weight in parts:
            offset, terms = self.terms(part)
            if offset:
                constant += weight * offset
            for node, q in terms:
                scaled = q if weight == 1 else weight if q == 1 else weight * q
                weights[node] = weights[node] + scaled if node in weights else scaled
        kept = tuple((node, _checked(q)) for node, q in sorted(weights.items()) if q)
        if not kept:
            return self.number(constant)
        if not constant and len(kept) == 1 and kept[0][1] == 1:
            return kept[0][0]
        return self._intern(("sum", _checked(constant), kept))

    def difference(self, a: int, b: int) -> int:
        return self.sum([(a, 1), (b, -1)])

    def product(self, parts: Iterable[tuple[int, int]], coefficient: Rational = 1) -> int:
        powers: dict[int, int] = {}
        for part, exponent in parts:
            q, factors = self.factors(part)
            if q == 0 and exponent < 0:
                raise NotRepresentable("divides by zero")
            if abs(q) == 1 or q == 0:
                coefficient *= q ** abs(exponent)
            elif _bits(q) * abs(exponent) + _bits(coefficient) <= _FOLDED_BITS:
                coefficient *= q if exponent == 1 else Fraction(q) ** exponent
            else:
                factors = (*factors, (self._intern(("long", q)), 1))
            for node, k in factors:
                powers[node] = powers.get(node, 0) + k * exponent
        kept = tuple((node, k) for node, k in sorted(powers.items()) if k)
        if not kept or not coefficient:
            return self.number(coefficient)
        if any(abs(k) > 2 * limits.EXPONENT for _, k in kept):
            raise NotRepresentable(f"has an exponent beyond the limit of {limits.EXPONENT:,}")
        node = kept[0][0] if len(kept) == 1 and kept[0][1] == 1 else self._intern(("product", kept))
        return node if coefficient == 1 else self.sum([(node, coefficient)])

    def call(self, function: str, *arguments: int) -> int:
        exponent = self.rational(arguments[-1]) if function == "pow" else None
        if exponent is not None and exponent.denominator == 1:
            return self.product([(arguments[0], int(exponent))])
        if function == "atan2" and arguments[0] == self.zero and (x := self.rational(arguments[1])):
            return self.zero if x > 0 else self.pi
        exact = self._exact_value(function, arguments)
        return self._intern((function, *arguments)) if exact is None else self.number(exact)

    def _exact_value(self, function: str, arguments: tuple[int, ...]) -> Rational | None:
        """The rational values of functions that let a root on an edge be recognised exactly."""
        if function in ("sin", "cos", "tan"):
            constant, terms = self.terms(arguments[0])
            if not constant and len(terms) == 1 and terms[0][0] == self.pi:
                return _trigonometric(function, terms[0][1])
        values: list[Any] = [self.rational(argument) for argument in arguments]
        if None in values:
            return None
        x = values[0]
        if function in ("abs", "min", "max"):
            return PRIMITIVES[function](*values)  # type: ignore[return-value]
        if function == "sign":
            return (x > 0) - (x < 0)
        if function in ("sqrt", "pow", "oddpow"):
            exponent = Fraction(1, 2) if function == "sqrt" else values[1]
            size = _exact_power(abs(x), exponent) if x >= 0 or function == "oddpow" else None
            return size if size is None or x >= 0 else -size
        if x == 1 and function in ("log", "acos", "acosh"):
            return 0
        return _AT_ZERO.get(function) if x == 0 else None

    def reachable(self, roots: Iterable[int], known: Container[int] = ()) -> list[int]:
        """The nodes under `roots`, children first, stopping short of those that are `known`."""
        seen = {root for root in roots if root not in known}
        stack = list(seen)
        while stack:
            for child in _children(self.nodes[stack.pop()]):
                if child not in seen and child not in known:
                    seen.add(child)
                    stack.append(child)
        return sorted(seen)

    def names_under(self, node: int) -> list[int]:
        return [child for child in self.reachable([node]) if self.nodes[child][0] == "name"]

    def substitute(self, roots: list[int], values: Mapping[int, int]) -> list[int]:
        new = dict(values)
        for node in self.reachable(roots):
            form = self.nodes[node]
            if node in new:
                continue
            if all(new[child] == child for child in _children(form)):
                new[node] = node
            elif form[0] == "sum":
                new[node] = self.sum([(new[child], q) for child, q in form[2]], form[1])
            elif form[0] == "product":
                new[node] = self.product([(new[child], k) for child, k in form[1]])
            else:
                new[node] = self.call(form[0], *(new[child] for child in form[1:]))
        return [new[node] for node in roots]


def _children(form: tuple[Any, ...]) -> Iterable[int]:
    if form[0] in ("sum", "product"):
        return [child for child, _ in form[-1]]
    return () if form[0] in ("number", "name", "long") else form[1:]


def _trigonometric(function: str, half_turns: Rational) -> Rational | None:
    if function == "tan":
        values: dict[Rational, int] = {0: 0, 1: 1, 3: -1}
        return values.get(4 * half_turns % 4)
    sixths = (6 * half_turns + (3 if function == "cos" else 0)) % 12
    value = _SINE_OF_SIXTHS.get(sixths % 6)
    return value if value is None or sixths < 6 else -value


def _exact_power(base: Rational, exponent: Rational) -> Rational | None:
    if base == 0:
        return 0 if exponent > 0 else None
    if base == 1:
        return 1
    if _bits(base) > 200 or exponent.denominator > 64 or abs(exponent.numerator) > 64:
        return None
    top, bottom = (round(part ** (1 / exponent.denominator)) for part in (base.numerator, base.denominator))
    root = Fraction(top, bottom)
    return root**exponent.numerator if root**exponent.denominator == base else None
