"""Tells temperatures from differences of them, where a scale such as Celsius has an offset.

Each temperature has the level 1, and each difference the level 0. Levels add as the values do, so T1 - T2 is
a difference and (T1 + T2)/2 a temperature, while T1 + T2 is neither. A value in kelvin can be either.
"""

import itertools
import re
from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from eqsolve.language.tree import Statement, Tree, show, show_statement, walk
from eqsolve.language.units.catalogue import as_difference, unit_of
from eqsolve.language.units.slips import plain_number
from eqsolve.language.units.unit import TEMPERATURE, Unit, combined
from eqsolve.model.algebra import Rational

_DIFFERENCE, _ABSOLUTE = 0, 1
_ONE = ""  # the key of the constant term in a level
_NAMELESS = "#"  # starts the key of a term that is no name
_MOST_OPEN = 6  # levels in one statement, beyond which it is not examined
_NAMES_A_DIFFERENCE = re.compile(
    r"(d|D|Δ|δ|[dD]elta_?|[dD]el_?)(T|t?emp|theta|θ)|.*(LMTD|lmtd|diff|rise|drop)"
)
_NAMES_A_TEMPERATURE = re.compile(r"T|t|θ")
_WRITE_A_DIFFERENCE = "Write a difference in [K], [delta_degC] or [delta_degF]."

Level = dict[str, Rational]  # a weight for each name, and a constant


class _Balance(NamedTuple):
    """The levels of the two sides of a relation are equal."""

    statement: Statement
    weights: Level


def _number(tree: Tree) -> Fraction | None:
    is_short = tree.kind == "number" and len(tree.text) < 20 and "e" not in tree.text.lower()
    return Fraction(tree.text) if is_short and float(tree.text) else None


def _open(tree: Tree) -> Level:
    """A level of its own, which may be either."""
    return {f"{_NAMELESS}{id(tree)}": 1}


def _level(tree: Tree) -> Level | None:
    """None unless the tree is a sum, or a temperature with numbers for factors."""
    if tree.kind in ("name", "bound"):
        return {tree.text: 1}
    if tree.kind == "property" and tree.text == "temperature":
        return {_ONE: _ABSOLUTE}
    if tree.kind == "quantity" and (unit := unit_of(tree.text)).dimension == TEMPERATURE:
        if unit.offset or "delta" in unit.text or "Δ" in unit.text:
            return {_ONE: _ABSOLUTE} if unit.offset else {}
        return _open(tree)
    if tree.kind == "sum":
        levels = (_open(part) if (level := _level(part)) is None else level for part in tree.parts)
        return combined(zip(levels, (1 if sign == "+" else -1 for sign in tree.text), strict=True))
    return _scaled_level(tree) if tree.kind == "product" else None


def _scaled_level(product: Tree) -> Level | None:
    weight = Fraction(1)
    others = []
    for operator, part in zip(product.text, product.parts, strict=True):
        if number := _number(part):
            weight = weight * number if operator == "*" else weight / number
        else:
            others.append(_level(part) if operator == "*" else None)
    level = others[0] if len(others) == 1 else None
    return None if level is None else combined([(level, weight)])


def _balances(statements: list[Statement]) -> Iterator[_Balance]:
    for statement in statements:
        for left, right in itertools.pairwise(statement.sides):
            one, other = _level(left), _level(right)
            if one is not None and other is not None:
                yield _Balance(statement, combined([(one, 1), (other, -1)]))
        for tree in walk(*statement.sides):
            if tree.kind == "state" and tree.text == "T" and (level := _level(*tree.parts)) is not None:
                yield _Balance(statement, combined([(level, 1), ({_ONE: _ABSOLUTE}, -1)]))


def _is_celsius(tree: Tree) -> bool:
    """Or Fahrenheit."""
    return tree.kind == "quantity" and bool(unit_of(tree.text).offset)


class Temperatures:
    def __init__(self, statements: list[Statement]) -> None:
        self.statements = statements
        self.levels: dict[str, int] = {_ONE: 1}
        self.typed = {  # the names that are defined as a Celsius value
            statement.sides[0].text: statement.sides[1]
            for statement in statements
            if statement.relations == ("=",)
            and statement.sides[0].kind == "name"
            and _is_celsius(statement.sides[1])
        }
        self.unbalanced: list[Tree] = []  # Celsius values in relations whose levels cannot agree
        self.holding: dict[str, list[_Balance]] = {}
        self._refuse_named_differences()
        self._propagate(list(_balances(statements)))
        self._infer_from_differences()

    def _refuse_named_differences(self) -> None:
        for name, value in self.typed.items():
            if _NAMES_A_DIFFERENCE.match(name):
                difference = as_difference(unit_of(value.text)).text
                raise value.place.error(
                    f"{name} looks like a difference, but [{value.text}] counts from the scale's own zero. "
                    f"Write [{difference}] for a difference, or give a temperature another name."
                )

    def _settle(self, balance: _Balance) -> list[str]:
        """Fix the levels that the balance leaves no choice for, and return their names."""
        weights = balance.weights
        unknown = [name for name in weights if name not in self.levels]
        rest = sum(weight * self.levels[name] for name, weight in weights.items() if name in self.levels)
        if len(unknown) > _MOST_OPEN or len(unknown) == len(weights):
            return []
        choices = [
            choice
            for choice in itertools.product((_DIFFERENCE, _ABSOLUTE), repeat=len(unknown))
            if rest + sum(weights[name] * level for name, level in zip(unknown, choice, strict=True)) == 0
        ]
        only_adds = all(abs(weight) == 1 for name, weight in weights.items() if name != _ONE)
        if not choices and only_adds and self._has_only_whole_terms(balance.statement):
            raise balance.statement.sides[0].place.error(
                f"{show_statement(balance.statement)} adds two temperatures, or takes one for a difference; "
                f"20 [degC] is 293.15 K. {_WRITE_A_DIFFERENCE}"
            )
        if not choices:
            self.unbalanced += filter(self._is_typed, walk(*balance.statement.sides))
        fixed = {name: {choice[at] for choice in choices} for at, name in enumerate(unknown)}
        self.levels.update({name: min(levels) for name, levels in fixed.items() if len(levels) == 1})
        return [name for name in unknown if name in self.levels]

    def _has_only_whole_terms(self, statement: Statement) -> bool:
        """In T2 = 2*(20 [degC]), an absolute temperature is doubled, which makes sense."""
        return all(tree.kind in ("sum", "name", "quantity", "number") for tree in walk(*statement.sides))

    def _propagate(self, balances: list[_Balance]) -> None:
        for balance in balances:
            for name in balance.weights:
                self.holding.setdefault(name, []).append(balance)
        waiting = deque(sorted(balances, key=lambda balance: len(balance.weights)))
        while waiting:
            for name in self._settle(waiting.popleft()):
                waiting.extend(self.holding[name])

    def _infer_from_differences(self) -> None:
        """What a temperature is taken from, as in h*(Ts - Ta), is a temperature."""
        for tree in walk(*(side for statement in self.statements for side in statement.sides)):
            level = _level(tree) if tree.kind == "sum" and tree.text == "+-" else None
            if level and sorted(level.values()) == [-1, 1]:
                taken, source = sorted(level, key=level.__getitem__)
                if self.levels.get(taken) == _ABSOLUTE:
                    self.levels.setdefault(source, _ABSOLUTE)
                elif self.levels.get(source) == _ABSOLUTE and not _NAMES_A_DIFFERENCE.match(taken):
                    self.levels.setdefault(
                        taken, _ABSOLUTE if _NAMES_A_TEMPERATURE.match(taken) else _DIFFERENCE
                    )

    def _seems_a_difference(self, name: str) -> bool:
        if _NAMES_A_DIFFERENCE.match(name):
            return True
        is_subtraction = any(
            balance.statement.sides[0].text == name and balance.statement.sides[-1].text == "+-"
            for balance in self.holding.get(name, ())
        )
        return is_subtraction and not _NAMES_A_TEMPERATURE.match(name)

    def shown_in(self, name: str, asked: Unit) -> tuple[Unit, str]:
        """The unit for a name that is asked for on a scale with an offset, and a note if there is doubt."""
        level = self.levels.get(name)
        difference = as_difference(asked)
        if level == _DIFFERENCE or (level is None and self._seems_a_difference(name)):
            return (
                difference,
                f"{name} is taken as a difference of temperatures, and given in {difference.text}.",
            )
        neighbours = {other for balance in self.holding.get(name, ()) for other in balance.weights}
        is_beside_one = any(self.levels.get(other) == _ABSOLUTE for other in neighbours)
        if level == _ABSOLUTE or (is_beside_one and _NAMES_A_TEMPERATURE.match(name)):
            return asked, ""
        return asked, (
            f"{name} is solved for in kelvin, and then moved to the scale of {asked.text}. If it is a "
            f"difference, ask for [{difference.text}]; for a formula in {asked.text}, ask for no unit."
        )

    def _is_typed(self, tree: Tree) -> bool:
        return _is_celsius(tree) or (tree.kind == "name" and tree.text in self.typed)

    def _multiplied(self, product: Tree) -> Iterator[Tree]:
        """The Celsius values that count in full, where a difference could have been meant."""
        for factor in product.parts if _level(product) is None else ():
            level = _level(factor) or {}
            is_taken_away = any(weight < 0 for weight in level.values())
            if level and not is_taken_away:
                yield from filter(self._is_typed, (factor, *factor.parts))

    def _is_absolute(self, tree: Tree) -> bool:
        return _is_celsius(tree) or (tree.kind == "name" and self.levels.get(tree.text) == _ABSOLUTE)

    def _number_notes(self, asked: set[str]) -> Iterator[str]:
        """In T - 25 and T > 25, the number is in kelvin."""
        trees = walk(*(side for statement in self.statements for side in statement.sides))
        for tree in (tree for tree in trees if tree.kind in ("sum", "compare")):
            numbers = [part for part in tree.parts if plain_number(part) is not None]
            if numbers and any(self._is_absolute(part) or part.text in asked for part in tree.parts):
                number = show(numbers[0])
                yield f"In {show(tree)}, {number} is taken as {number} K. For Celsius write {number}°C."

    def notes(self, asked: set[str]) -> list[str]:
        """`asked` are the names that are wanted on a scale with an offset."""
        return [*itertools.islice(self._number_notes(asked), 1), *self._absolute_notes(asked)]

    def _absolute_notes(self, asked: set[str]) -> list[str]:
        doubtful: list[Tree] = []
        for tree in walk(*(side for statement in self.statements for side in statement.sides)):
            if tree.kind == "product":
                doubtful += self._multiplied(tree)
                if _level(tree) is None:
                    doubtful += (
                        part for part in tree.parts if part.text in asked and self._is_absolute(part)
                    )
        for statement in self.statements:  # T2 = T1 - 5 [degC], and T2 - T1 = 5 [degC]
            for side, other in itertools.permutations(statement.sides, 2):
                if side.kind == "sum" and side.text.endswith("-") and statement.is_equation:
                    doubtful += filter(_is_celsius, (side.parts[-1], other))
                    is_named_temperature = other.kind == "name" and _NAMES_A_TEMPERATURE.match(other.text)
                    if is_named_temperature and self.levels.get(other.text) == _DIFFERENCE:
                        doubtful += filter(self._is_typed, side.parts[-1:])
        doubtful += self.unbalanced
        if not doubtful:
            return []
        first = doubtful[0]
        value = self.typed.get(first.text, first)
        subject = (
            f"{first.text} = {show(value)}" if first.text in self.typed and value.place.line else show(first)
        )
        return [
            f"{subject} is taken as an absolute temperature, as 0 [degC] is 273.15 K. {_WRITE_A_DIFFERENCE}"
        ]
