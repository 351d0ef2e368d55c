"""Checks that the dimensions in each statement agree, and infers those of the unknowns.

The dimension of a tree is a product of powers of base units and of names whose dimension is still open. Each
sum or relation is a linear equation in these exponents, and is solved as soon as it is met.
"""

import itertools
from collections.abc import Callable, Iterable
from fractions import Fraction

from eqsolve.language.tree import Statement, Tree, show
from eqsolve.language.units.catalogue import unit_of
from eqsolve.language.units.unit import BASE_UNITS, Dimension, combined
from eqsolve.model.algebra import Rational
from eqsolve.model.fluids import PROPERTIES, STATES

_PLAIN: Dimension = {}
_ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}
_KEEP_DIMENSION = ("abs", "min", "max", "re", "im", "conj")
_TAKE_ANY_DIMENSION = ("sign", "atan2", "arg")


class Mismatch(Exception):
    """`tree` has the dimension `found`. Either `other` has `wanted`, or `reason` says why it is needed."""

    def __init__(
        self, tree: Tree, found: Dimension, wanted: Dimension, other: Tree | None, reason: str
    ) -> None:
        self.tree = tree
        self.found = found
        self.wanted = wanted
        self.other = other
        self.reason = reason


def _open_name(name: str) -> str:
    """A key that no base unit has."""
    return f"?{name}"


class Dimensions:
    """None stands for a tree that fits any dimension, as zero does.

    `exponent` gives the value of a tree, if that is a known fraction. In a `lenient` text, a plain number
    is in SI units of whatever dimension is needed.
    """

    def __init__(self, exponent: Callable[[Tree], Rational | None], lenient: bool) -> None:
        self.exponent = exponent
        self.lenient = lenient
        self.constants: dict[str, Dimension | None] = {}
        self.solved: dict[str, Dimension] = {}  # each in terms of names that are still open
        self.users: dict[str, set[str]] = {}  # for an open name, the solved ones that hold it

    def _resolved(self, dimension: Dimension) -> Dimension:
        if self.solved.keys().isdisjoint(dimension):
            return dimension
        return combined((self.solved.get(key, {key: 1}), power) for key, power in dimension.items())

    def _solve(self, one: Dimension, other: Dimension) -> bool:
        ratio = dict(self._resolved(combined([(one, 1), (other, -1)])))
        names = [key for key in ratio if key not in BASE_UNITS]
        if not names:
            return not ratio
        pivot = min(names, key=lambda name: len(self.users.get(name, ())))
        power = ratio.pop(pivot)
        self.solved[pivot] = combined([(ratio, -1 / Fraction(power))])
        for changed in (pivot, *self.users.pop(pivot, ())):
            self.solved[changed] = self._resolved(self.solved[changed])
            for key in self.solved[changed].keys() - BASE_UNITS:
                self.users.setdefault(key, set()).add(changed)
        return True

    def require(self, tree: Tree, wanted: Dimension, reason: str) -> None:
        found = self.of(tree)
        if found is not None and not self._solve(found, wanted):
            raise Mismatch(tree, self._resolved(found), wanted, None, reason)

    def shared(self, trees: Iterable[Tree]) -> Dimension | None:
        known = [(tree, found) for tree in trees if (found := self.of(tree)) is not None]
        for (first, wanted), (tree, found) in itertools.pairwise(known):
            if found != wanted and not self._solve(found, wanted):
                raise Mismatch(tree, self._resolved(found), self._resolved(wanted), first, "")
        return known[0][1] if known else None

    def _product(self, factors: Iterable[tuple[Tree, Rational]]) -> Dimension | None:
        parts = [(self.of(tree), power) for tree, power in factors]
        known = [(dimension, power) for dimension, power in parts if dimension is not None]
        return combined(known) if len(known) == len(parts) else None

    def _power(self, base: Tree, exponent: Tree) -> Dimension | None:
        self.require(exponent, _PLAIN, "an exponent is a plain number")
        power = self.exponent(exponent)
        if power is not None:
            return self._product([(base, power)])
        self.require(base, _PLAIN, f"the exponent {show(exponent)} is no known fraction")
        return None if self.lenient else _PLAIN

    def _call(self, tree: Tree) -> Dimension | None:
        if tree.text in _ROOTS:
            return self._product([(tree.parts[0], _ROOTS[tree.text])])
        if tree.text in _KEEP_DIMENSION:
            return self.shared(tree.parts)
        if tree.text in _TAKE_ANY_DIMENSION:
            self.shared(tree.parts)
            return _PLAIN
        for part in tree.parts:
            self.require(part, _PLAIN, f"{tree.text} takes a plain number")
        return None if self.lenient else _PLAIN

    def _property(self, tree: Tree) -> Dimension:
        for state in tree.parts[1:]:
            (value,) = state.parts
            name = STATES[state.text]
            if self.of(value) != _PLAIN:  # a plain number is in SI
                self.require(value, unit_of(PROPERTIES[name].unit).dimension, f"{state.text} is the {name}")
        return unit_of(PROPERTIES[tree.text].unit).dimension

    def of(self, tree: Tree) -> Dimension | None:
        parts = tree.parts
        match tree.kind:
            case "number":
                return None if self.lenient or float(tree.text) == 0 else _PLAIN
            case "name" | "bound":
                if tree.text in self.constants:
                    return self.constants[tree.text]
                return self._resolved({_open_name(tree.text): 1})
            case "quantity":
                self.require(parts[0], _PLAIN, f"[{tree.text}] follows a plain number")
                return unit_of(tree.text).dimension
            case "sum":
                return self.shared(parts)
            case "product":
                return self._product(
                    zip(parts, (1 if sign == "*" else -1 for sign in tree.text), strict=True)
                )
            case "power":
                return self._power(*parts)
            case "call":
                return self._call(tree)
            case "polar":
                self.require(parts[1], _PLAIN, "an angle is a plain number")
                return self.of(parts[0])
            case "if":
                self.of(parts[0])
                return self.shared(parts[1:])
            case "compare":
                self.shared(parts)
            case "logic":
                for part in parts:
                    self.of(part)
            case "integral":
                variable = Tree("bound", tree.text, (), tree.place)
                self.shared([variable, *parts[1:]])
                return self._product([(parts[0], 1), (variable, 1)])
            case "property":
                return self._property(tree)
        return None

    def define(self, name: str, tree: Tree) -> None:
        self.constants[name] = self.of(tree)

    def check(self, statement: Statement) -> None:
        self.shared(statement.sides)

    def of_name(self, name: str) -> Dimension | None:
        """None if the text leaves it open."""
        dimension = self.constants[name] if name in self.constants else {_open_name(name): 1}
        resolved = None if dimension is None else self._resolved(dimension)
        return resolved if resolved is not None and resolved.keys() <= set(BASE_UNITS) else None
