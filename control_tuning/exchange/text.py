"""A plant typed as text, read exactly into polynomials and a dead time."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial as poly

from control_tuning.exchange.spelling import spelt_out
from control_tuning.model.exact import exact
from control_tuning.model.plant import MAX_ORDER, Plant
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError
from eqsolve.language.expand.statements import expand
from eqsolve.language.lowering import Lowering, builtin_values
from eqsolve.language.roles import BUILTIN
from eqsolve.language.script import Reading, Script
from eqsolve.language.tokens import Place
from eqsolve.language.tree import Statement, Tree, names_in, show, walk
from eqsolve.language.units.catalogue import unit_of
from eqsolve.language.units.checking import Check
from eqsolve.model import limits
from eqsolve.model.graph import Graph

EXAMPLE = "as in exp(-2s)/(10s+1)"
_TEXT_LENGTH = 10_000
_MOST_BITS = 20_000  # in one exact coefficient


class _Ratio(NamedTuple):
    """Exact polynomials, lowest power first, and a dead time."""

    top: Any
    bottom: Any = exact([1])
    delay: Fraction = Fraction(0)


_ZERO = _Ratio(exact([0]))
_ONE = _Ratio(exact([1]))
_S = _Ratio(exact([0, 1]))


def _check_size(tree: Tree, *polynomials: Any) -> None:
    if max(map(len, polynomials)) > MAX_ORDER + 1:
        raise tree.place.error(f"the plant's order is beyond the limit of {MAX_ORDER}. Reduce the model.")
    for value in np.concatenate(polynomials):
        if value.numerator.bit_length() + value.denominator.bit_length() > _MOST_BITS:
            raise tree.place.error("the plant's numbers have too many digits. Round them.")


def _times(a: _Ratio, b: _Ratio, tree: Tree) -> _Ratio:
    top = poly.polymul(a.top, b.top)
    bottom = poly.polymul(a.bottom, b.bottom)
    _check_size(tree, top, bottom)
    return _Ratio(top, bottom, a.delay + b.delay)


def _inverse(a: _Ratio, tree: Tree) -> _Ratio:
    if not a.top.any():
        raise tree.place.error("this divides by zero. Check the denominator.")
    return _Ratio(a.bottom, a.top, -a.delay)


def _common_factor(a: Any, b: Any, tree: Tree) -> Any:
    """By Euclid's algorithm."""
    while b.any():
        _, remainder = poly.polydiv(a, b)
        _check_size(tree, remainder)
        a = b / b[-1]
        b = remainder
    return a


def _plus(a: _Ratio, b: _Ratio, sign: int, tree: Tree) -> _Ratio:
    """Over the least common denominator, so that adding invents no hidden modes."""
    if a.top.any() and b.top.any() and a.delay != b.delay:
        raise tree.place.error(f"terms with different dead times cannot be added. Use one factor, {EXAMPLE}.")
    common = _common_factor(a.bottom, b.bottom, tree)
    a_lacks, _ = poly.polydiv(b.bottom, common)
    b_lacks, _ = poly.polydiv(a.bottom, common)
    top = poly.polyadd(poly.polymul(a.top, a_lacks), sign * poly.polymul(b.top, b_lacks))
    bottom = poly.polymul(a.bottom, a_lacks)
    _check_size(tree, top, bottom)
    return _Ratio(top, bottom, a.delay if a.top.any() else b.delay)


def _is_exponential(tree: Tree) -> bool:
    if tree.kind == "power":
        base, _ = tree.parts
        return base.kind == "name" and base.text == "e"
    return tree.kind == "call" and tree.text == "exp"


class _Reader:
    """Turns trees into ratios. The equation language works out every part that has no s in it."""

    def __init__(self) -> None:
        graph = Graph()
        self.graph = graph
        self.lowering = Lowering(graph, builtin_values(graph))

    def define(self, name: str, tree: Tree) -> None:
        self.lowering.values[name] = self.graph.number(self._constant(tree))

    def ratio(self, tree: Tree) -> _Ratio:
        if "s" not in names_in(tree):
            return _Ratio(exact([self._constant(tree)]))
        if tree.kind == "name":
            return _S
        if _is_exponential(tree):
            return self._dead_time(tree)
        if tree.kind not in ("sum", "product", "power"):
            what = tree.text if tree.kind == "call" else tree.kind
            raise tree.place.error(
                f"{what} of s is not supported. Write polynomials and a dead time, {EXAMPLE}."
            )
        if tree.kind == "power":
            return self._power(tree)
        return self._sum(tree) if tree.kind == "sum" else self._product(tree)

    def _constant(self, tree: Tree) -> Fraction:
        node = self.lowering.lower(tree)
        for part in walk(tree):
            if part.kind == "name" and part.text not in self.lowering.values:
                raise part.place.error(
                    f"'{part.text}' has no value. Write the plant with numbers and s, {EXAMPLE}."
                )
        return Fraction(self.graph.rational(node) or self.graph.estimates[node] or 0)

    def _dead_time(self, tree: Tree) -> _Ratio:
        top, bottom, delay = self.ratio(tree.parts[-1])
        is_multiple_of_s = len(top) <= 2 and top[0] == 0 and len(bottom) == 1 and not delay
        if not is_multiple_of_s:
            raise tree.place.error(f"a dead time is exp of a multiple of s, {EXAMPLE}.")
        return _ONE._replace(delay=-top[-1] / bottom[0])

    def _power(self, tree: Tree) -> _Ratio:
        base, exponent = tree.parts
        power = None if "s" in names_in(exponent) else self._constant(exponent)
        if power is None or power.denominator != 1 or abs(power) > MAX_ORDER:
            raise tree.place.error(f"a power of s must be a whole number, and the order at most {MAX_ORDER}.")
        factor = self.ratio(base)
        if power < 0:
            factor = _inverse(factor, tree)
        total = _ONE
        for _ in range(abs(int(power))):
            total = _times(total, factor, tree)
        return total

    def _sum(self, tree: Tree) -> _Ratio:
        total = _ZERO
        for sign, part in zip(tree.text, tree.parts, strict=True):
            total = _plus(total, self.ratio(part), 1 if sign == "+" else -1, part)
        return total

    def _product(self, tree: Tree) -> _Ratio:
        total = _ONE
        for operator, part in zip(tree.text, tree.parts, strict=True):
            factor = self.ratio(part)
            if operator == "/":
                factor = _inverse(factor, part)
            total = _times(total, factor, part)
        return total


def _plant_tree(statements: list[Statement], reader: _Reader) -> Tree:
    """The one expression in s. Every other statement must define a constant, which goes to the reader."""
    if not statements:
        raise InputError(f"There is no plant. Give a transfer function in s, {EXAMPLE}.")
    with_s = [statement for statement in statements if "s" in names_in(*statement.sides)]
    plant = with_s[0] if with_s else statements[-1]
    for statement in statements:
        left = statement.sides[0]
        is_definition = statement.relations == ("=",) and left.kind == "name" and left.text != "s"
        if statement is plant:
            allowed = is_definition or not statement.relations
        else:
            allowed = is_definition and statement not in with_s
        if not allowed:
            has_seconds = len(with_s) > 1 and plant.relations
            hint = " For seconds, write T = 5 [s]." if has_seconds else ""
            raise left.place.error(f"give one transfer function in s, {EXAMPLE}.{hint}")
        if statement is not plant:
            reader.define(left.text, statement.sides[-1])
    return plant.sides[-1]


def _floats(polynomial: Any) -> Floats:
    """Highest power first."""
    return np.trim_zeros(np.array([float(value) for value in polynomial[::-1]]), "f")


class _Read(NamedTuple):
    plant: Plant
    spare_unknowns: int = 0  # a name with no value is refused


def _check_units(statements: list[Statement], reader: _Reader) -> bool:
    """Whether the plant has units. Then s is in 1/s, and the dimensions must agree."""
    trees = [tree for statement in statements for tree in walk(*statement.sides) if tree.kind == "quantity"]
    for tree in trees:
        if unit_of(tree.text).offset:
            raise tree.place.error(
                f"a plant relates changes. Write [delta_{tree.text.replace('°', 'deg')}] or [K]."
            )
    per_second = Tree("quantity", "1/s", (Tree("number", "1", (), Place(0, 0, "s")),), Place(0, 0, "s"))
    definitions = {"s": per_second}
    for number, statement in enumerate(statements):
        left, right = statement.sides[0], statement.sides[-1]
        definitions[left.text if statement.relations else f"line {number}"] = right
    in_order = dict(sorted(definitions.items(), key=lambda item: "s" in names_in(item[1])))
    if any(unit_of(tree.text).dimension for tree in trees):
        try:
            Check(reader.lowering.constant_fraction, BUILTIN, in_order, [], {}).run()
        except InputError as error:
            message, _, excerpt = str(error).partition("\n")
            advice = "In a plant with units, s is in 1/s: write a dead time as in exp(-2 [s]*s)."
            raise InputError(f"{message} {advice}\n{excerpt}") from None
    return any(tree.text != "%" for tree in trees)


def _plant(reading: Reading) -> _Read:
    statements = expand(reading.statements, reading.vocabulary, {}, set()).statements
    for tree in walk(*(statement.sides[-1] for statement in statements)):
        if tree.kind in ("ask", "uncertain", "declare"):
            raise tree.place.error("this has no place in a plant. Give each constant one real value.")
    reader = _Reader()
    tree = _plant_tree(statements, reader)
    top, bottom, delay = reader.ratio(tree)
    if any(0 < abs(value) < limits.SMALLEST for value in (*top, *bottom, delay)):
        raise OverflowError
    has_units = _check_units(statements, reader)
    # Text with the user's own constants in it cannot stand alone, so such a plant shows its coefficients.
    stands_alone = names_in(tree) <= {"s", *BUILTIN} and not has_units
    text = show(tree) if stands_alone else ""
    return _Read(Plant(_floats(top), _floats(bottom), float(delay), text=text, has_units=has_units))


def from_text(text: str) -> Plant:
    if len(text) > _TEXT_LENGTH:
        raise InputError(f"The plant has {len(text):,} characters; the limit is {_TEXT_LENGTH:,}.")
    return Script(spelt_out(text)).choose(_plant, {"s": None}).plant
