"""The constants in a plant's text, and the ranges of those that are uncertain."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from control_tuning.exchange.ratios import Reader
from control_tuning.model.family import MOST_RANGES, Range
from eqsolve.language.annotations import take_annotations
from eqsolve.language.tree import Statement, Tree, names_in, show, walk

_BELOW = ("<", "<=")
_ABOVE = (">", ">=")
_LIKE_A_RANGE = re.compile(r"[\d.]+ (- [\d.]+|\+ \(?-[\d.]+\)?)")
_EXAMPLE = "as in 1.6 <= K <= 2.4"


class Ends(NamedTuple):
    low: Tree
    high: Tree


class Constants(NamedTuple):
    definitions: dict[str, Tree]  # in an order that can be evaluated; one with only a range has its middle
    ends: dict[str, Ends]

    def reader(self, variable: str, values: Mapping[str, float]) -> Reader:
        """With `values` in place of those constants' own."""
        reader = Reader(variable)
        for name, tree in self.definitions.items():
            if name in values:
                reader.set(name, values[name])
            else:
                reader.define(name, tree)
        return reader

    def differences(self, reader: Reader) -> dict[str, float]:
        """The constants typed as 2+-0.4 or 1.6-2.4, which look like ranges."""
        return {
            name: float(reader.constant(tree))
            for name, tree in self.definitions.items()
            if _LIKE_A_RANGE.fullmatch(show(tree))
        }

    def ranges(self, reader: Reader) -> tuple[Range, ...]:
        found = []
        for name, ends in self.ends.items():
            low, high, nominal = (reader.constant(tree) for tree in (*ends, self.definitions[name]))
            if low > high:
                raise ends.low.place.error(f"the range of {name} is empty. Write it {_EXAMPLE}.")
            if not low <= nominal <= high:
                raise self.definitions[name].place.error(
                    f"{name} lies outside its range. Change one of them."
                )
            found.append(Range(name, float(low), float(high), float(nominal)))
        return tuple(found)


def is_range(statement: Statement) -> bool:
    return bool(statement.relations) and set(statement.relations) <= {*_BELOW, *_ABOVE}


def _sides(statement: Statement, defined: set[str]) -> Iterator[tuple[str, str, Tree]]:
    """For each comparison: the name, which end of its range this is, and that end."""
    if len(statement.sides) == 3:
        place = 1
    else:  # in `lo <= K`, the constant with no value is the one that is bounded
        left, right = statement.sides
        place = int(left.kind != "name" or (right.kind == "name" and left.text in defined))
    name = statement.sides[place]
    if name.kind != "name" or len(statement.sides) > 3:
        raise name.place.error(f"only a name can have a range, {_EXAMPLE}.")
    is_rising = statement.relations[0] in _BELOW
    for at, side in enumerate(statement.sides):
        if at != place:
            yield name.text, "low" if (at < place) == is_rising else "high", side


def _has_unit(tree: Tree) -> bool:
    return any(part.kind == "quantity" and part.text != "%" for part in walk(tree))


def _stated_ends(statements: list[Statement], defined: set[str]) -> dict[str, Ends]:
    found: dict[str, dict[str, Tree]] = {}
    for statement in statements:
        for name, end, tree in _sides(statement, defined):
            if found.setdefault(name, {}).setdefault(end, tree) is not tree:
                raise tree.place.error(f"{name} has two ranges. Keep one.")
    for name, ends in found.items():
        first, *others = ends.values()
        if not others:
            raise first.place.error(f"the range of {name} needs both ends, {_EXAMPLE}.")
        bare = [
            tree for tree in ends.values() if not (_has_unit(tree) or names_in(tree) or show(tree) == "0")
        ]
        if bare and any(map(_has_unit, ends.values())):
            raise bare[0].place.error(
                "this end has no unit. Give both ends theirs, as in 1 [min] < T < 3 [min]."
            )
    return {name: Ends(**ends) for name, ends in found.items()}


def _sum(signs: str, *parts: Tree) -> Tree:
    return Tree("sum", signs, parts, parts[0].place)


def _middle(ends: Ends) -> Tree:
    two = Tree("number", "2", (), ends.low.place)
    return Tree("product", "*/", (_sum("++", *ends), two), ends.low.place)


def _in_order(definitions: dict[str, Tree], ends: dict[str, Ends]) -> dict[str, Tree]:
    """A constant that has only a range comes as soon as its ends are known."""
    waiting = {name: _middle(pair) for name, pair in ends.items() if name not in definitions}
    ordered: dict[str, Tree] = {}
    for name, tree in definitions.items():
        ordered |= {needed: waiting.pop(needed) for needed in sorted(names_in(tree) & waiting.keys())}
        ordered[name] = tree
    return ordered | waiting


def _refuse_dependent_ends(definitions: dict[str, Tree], ends: dict[str, Ends]) -> None:
    varying = set(ends)
    for name, tree in definitions.items():
        if names_in(tree) & varying:
            varying.add(name)
    for name, pair in ends.items():
        if names_in(*pair) & (varying - {name}):
            raise pair.low.place.error(
                f"the range of {name} depends on an uncertain constant. Give it numbers."
            )


def read_constants(statements: list[Statement]) -> Constants:
    """From definitions and ranges. K = 2 ± 0.4 is both."""
    annotated = take_annotations([statement for statement in statements if not is_range(statement)])
    definitions = {statement.sides[0].text: statement.sides[-1] for statement in annotated.statements}
    ends = _stated_ends(list(filter(is_range, statements)), set(definitions))
    for name, spread in annotated.spreads.items():
        if name in ends:
            raise spread.place.error(f"{name} has two ranges. Keep one.")
        ends[name] = Ends(_sum("+-", definitions[name], spread), _sum("++", definitions[name], spread))
    if len(ends) > MOST_RANGES:
        *_, last = ends.values()
        raise last.low.place.error(
            f"at most {MOST_RANGES} constants can have ranges. Fix the least important."
        )
    ordered = _in_order(definitions, ends)
    _refuse_dependent_ends(ordered, ends)
    return Constants(ordered, ends)
