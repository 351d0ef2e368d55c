"""A typed expression in s or z, read exactly into polynomials and a dead time."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial as poly

from control_tuning.model.exact import exact
from control_tuning.model.plant import MAX_ORDER
from eqsolve.language.lowering import Lowering, builtin_values
from eqsolve.language.tree import Tree, names_in, walk
from eqsolve.model.graph import Graph

EXAMPLE = "as in exp(-2s)/(10s+1)"
_MOST_BITS = 20_000  # in one exact coefficient


class ExactRatio(NamedTuple):
    """Exact polynomials, lowest power first, and a dead time."""

    top: Any
    bottom: Any = exact([1])
    delay: Fraction = Fraction(0)


_ZERO = ExactRatio(exact([0]))
_ONE = ExactRatio(exact([1]))
_VARIABLE = ExactRatio(exact([0, 1]))


def _check_size(tree: Tree, *polynomials: Any) -> None:
    if max(map(len, polynomials)) > MAX_ORDER + 1:
        raise tree.place.error(f"the plant's order is beyond the limit of {MAX_ORDER}. Reduce the model.")
    for value in np.concatenate(polynomials):
        if value.numerator.bit_length() + value.denominator.bit_length() > _MOST_BITS:
            raise tree.place.error("the plant's numbers have too many digits. Round them.")


def _times(a: ExactRatio, b: ExactRatio, tree: Tree) -> ExactRatio:
    if a is _ONE:
        _check_size(tree, b.top, b.bottom)
        return b
    top = poly.polymul(a.top, b.top)
    bottom = poly.polymul(a.bottom, b.bottom)
    _check_size(tree, top, bottom)
    return ExactRatio(top, bottom, a.delay + b.delay)


def _inverse(a: ExactRatio, tree: Tree) -> ExactRatio:
    if not a.top.any():
        raise tree.place.error("this divides by zero. Check the denominator.")
    return ExactRatio(a.bottom, a.top, -a.delay)


def _common_factor(a: Any, b: Any, tree: Tree) -> Any:
    """By Euclid's algorithm."""
    while b.any():
        _, remainder = poly.polydiv(a, b)
        _check_size(tree, remainder)
        a = b / b[-1]
        b = remainder
    return a


def _plus(a: ExactRatio, b: ExactRatio, sign: int, tree: Tree) -> ExactRatio:
    """Over the least common denominator, so that adding invents no hidden modes."""
    if a is _ZERO and sign > 0:
        return b
    if a.top.any() and b.top.any() and a.delay != b.delay:
        raise tree.place.error(f"terms with different dead times cannot be added. Use one factor, {EXAMPLE}.")
    common = _common_factor(a.bottom, b.bottom, tree)
    a_lacks, _ = poly.polydiv(b.bottom, common)
    b_lacks, _ = poly.polydiv(a.bottom, common)
    top = poly.polyadd(poly.polymul(a.top, a_lacks), sign * poly.polymul(b.top, b_lacks))
    bottom = poly.polymul(a.bottom, a_lacks)
    _check_size(tree, top, bottom)
    return ExactRatio(top, bottom, a.delay if a.top.any() else b.delay)


def _is_exponential(tree: Tree) -> bool:
    if tree.kind == "power":
        base, _ = tree.parts
        return base.kind == "name" and base.text == "e"
    return tree.kind == "call" and tree.text == "exp"


class Reader:
    """Turns trees into ratios. The equation language works out every part that is constant."""

    def __init__(self, variable: str) -> None:
        self.variable = variable
        graph = Graph()
        self.graph = graph
        self.lowering = Lowering(graph, builtin_values(graph))

    def define(self, name: str, tree: Tree) -> None:
        self.lowering.values[name] = self.graph.number(self.constant(tree))

    def set(self, name: str, value: float) -> None:
        self.lowering.values[name] = self.graph.number(Fraction(repr(value)))

    def ratio(self, tree: Tree) -> ExactRatio:
        if self.variable not in names_in(tree):
            return ExactRatio(exact([self.constant(tree)]))
        if tree.kind == "name":
            return _VARIABLE
        if _is_exponential(tree) and self.variable == "s":
            return self._dead_time(tree)
        if tree.kind not in ("sum", "product", "power"):
            what = tree.text if tree.kind == "call" else tree.kind
            raise tree.place.error(
                f"{what} of {self.variable} is not supported. Write polynomials and a dead time, {EXAMPLE}."
            )
        if tree.kind == "power":
            return self._power(tree)
        return self._sum(tree) if tree.kind == "sum" else self._product(tree)

    def constant(self, tree: Tree) -> Fraction:
        node = self.lowering.lower(tree)
        for part in walk(tree):
            if part.kind == "name" and part.text not in self.lowering.values:
                raise part.place.error(
                    f"'{part.text}' has no value. Write the plant with numbers and s, {EXAMPLE}."
                )
        return Fraction(self.graph.rational(node) or self.graph.estimates[node] or 0)

    def _dead_time(self, tree: Tree) -> ExactRatio:
        top, bottom, delay = self.ratio(tree.parts[-1])
        is_multiple_of_s = len(top) <= 2 and top[0] == 0 and len(bottom) == 1 and not delay
        if not is_multiple_of_s:
            raise tree.place.error(f"a dead time is exp of a multiple of s, {EXAMPLE}.")
        return _ONE._replace(delay=-top[-1] / bottom[0])

    def _power(self, tree: Tree) -> ExactRatio:
        base, exponent = tree.parts
        power = None if self.variable in names_in(exponent) else self.constant(exponent)
        if power is None or power.denominator != 1 or abs(power) > MAX_ORDER:
            raise tree.place.error(
                f"a power of {self.variable} must be a whole number, and the order at most {MAX_ORDER}."
            )
        factor = self.ratio(base)
        if power < 0:
            factor = _inverse(factor, tree)
        total = _ONE
        for _ in range(abs(int(power))):
            total = _times(total, factor, tree)
        return total

    def _sum(self, tree: Tree) -> ExactRatio:
        total = _ZERO
        for sign, part in zip(tree.text, tree.parts, strict=True):
            total = _plus(total, self.ratio(part), 1 if sign == "+" else -1, part)
        return total

    def _product(self, tree: Tree) -> ExactRatio:
        total = _ONE
        for operator, part in zip(tree.text, tree.parts, strict=True):
            factor = self.ratio(part)
            if operator == "/":
                factor = _inverse(factor, part)
            total = _times(total, factor, part)
        return total
