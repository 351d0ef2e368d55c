"""Numbers that a program hands over as constants or as the ends of ranges. Exact ones stay exact."""

import math
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from eqsolve.core.errors import InputError, real
from eqsolve.language.lowering import Lowering
from eqsolve.language.tokens import Place
from eqsolve.language.tree import Statement, Tree, about, walk
from eqsolve.language.units.catalogue import unit_of
from eqsolve.language.units.unit import Unit
from eqsolve.model import limits
from eqsolve.model.graph import Graph, NotRepresentable

# Just short of the tie with the next float, which could round either way.
_NEARLY_HALF = Fraction(1, 2) - Fraction(1, 2**40)


@dataclass(frozen=True, repr=False)
class Formula:
    """An exact number such as pi/2, with the object that it came from."""

    tree: Tree
    origin: Any

    def __float__(self) -> float:
        return float(self.origin)

    def __repr__(self) -> str:
        return repr(self.origin)

    def __bool__(self) -> bool:
        return bool(self.origin)


@dataclass(frozen=True, repr=False)
class Measured:
    """A number in a unit. A swept constant is `shown` in that unit, and any other in SI."""

    number: Any
    unit: Unit
    shown: bool = False

    def __repr__(self) -> str:
        return f"{self.number!r} [{self.unit.text}]"

    def as_tree(self, what: str) -> Tree:
        """For checking its unit."""
        place = Place(0, 0, what)
        size = Tree("number", f"{abs(complex(self.number)):g}", (), place)
        return Tree("quantity", self.unit.text, (size,), place)


def is_exact(value: object) -> bool:
    return isinstance(value, numbers.Rational | Decimal | Formula)


def unusable(what: str, error: InputError) -> InputError:
    """The error about a value that stands in no text, where a line and a column mean nothing."""
    _, _, message = str(error).partition(": ")
    return InputError(f"{what} cannot be used: {message}")


def given_value(graph: Graph, what: str, value: Any) -> int:
    """The node of a number. A float is read as the decimal that it prints as."""
    if isinstance(value, Measured):
        return value.unit.to_si(graph, given_value(graph, what, value.number))
    number = real(what, value)
    try:
        if isinstance(value, numbers.Rational):
            return graph.number(Fraction(int(value.numerator), int(value.denominator)))
        if isinstance(value, Formula):
            return Lowering(graph, {"π": graph.pi}).lower(value.tree)
        return graph.number(Fraction(value if isinstance(value, Decimal) else repr(number)))
    except NotRepresentable as reason:
        raise InputError(f"{what} {reason}.") from None
    except InputError as error:
        raise unusable(what, error) from None


def float_end(value: Any, outward: int) -> Fraction:
    """The farthest number, in the direction of the sign `outward`, that still rounds to a float."""
    number = value if isinstance(value, np.float16 | np.float32) else np.float64(value)
    if not 2 * limits.SMALLEST < abs(float(number)) < limits.LARGEST / 2:
        return Fraction(repr(float(number)))
    neighbour = np.nextafter(number, type(number)(outward * math.inf))
    exact = Fraction(float(number))
    return exact + _NEARLY_HALF * (Fraction(float(neighbour)) - exact)


def stand_in(name: str, value: Any, typed: Tree | None, asked: Tree | None) -> Tree:
    """The tree that stands for a given constant when units are checked.

    It overrides the definition `typed`. A plain number takes that one's unit only if it is coherent SI.
    """
    what = f"The value given for {name}"
    if isinstance(value, Measured):
        return value.as_tree(what)
    trees = walk(*filter(None, (typed, asked)))
    for unit in (unit_of(tree.text) for tree in trees if tree.kind in ("quantity", "ask")):
        if not unit.is_coherent and unit.text != "%":
            raise InputError(
                f"{what} has no unit, but the text has it in {unit.text}. Give a Pint quantity, "
                f'or write a sweep as in "{name}=1:5:9 [{unit.text}]".'
            )
    return typed if typed and typed.kind == "quantity" else Tree("number", "1", (), Place(0, 0, what))


def measured_ranges(bounds: Mapping[str, Any]) -> Iterator[Statement]:
    """A statement for each bound that has a unit, so that it can be checked."""
    for name, pair in bounds.items():
        for end in pair:
            if isinstance(end, Measured):
                yield about(name, end.as_tree(f"A bound of {name}"), "<=")
