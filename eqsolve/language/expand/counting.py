"""The values of subscripts, and of the ends of loops. They may use the text's constants."""

from collections.abc import Callable, Mapping
from typing import Any

from eqsolve.language.given import given_value
from eqsolve.language.lowering import Lowering, builtin_values
from eqsolve.language.tree import Tree, names_in, show
from eqsolve.model.graph import Graph

_LARGEST_INDEX = 10**15


class NotConstant(Exception):
    def __init__(self, name: str) -> None:
        self.name = name


def quickly(tree: Tree, value_of: Callable[[str], Tree | None]) -> int | None:
    """The value of i - 1 and the like, which is nearly every subscript."""
    if tree.kind == "number":
        return int(tree.text) if tree.text.isdecimal() and len(tree.text) < len(str(_LARGEST_INDEX)) else None
    if tree.kind == "name":
        known = value_of(tree.text)
        return None if known is None else quickly(known, lambda _: None)
    if tree.kind != "sum":
        return None
    total = 0
    for sign, part in zip(tree.text, tree.parts, strict=True):
        term = quickly(part, value_of)
        if term is None:
            return None
        total += term if sign == "+" else -term
    return total


class Constants:
    """Works out expanded trees. `definition` gives the expanded right side that defines a name, if any."""

    def __init__(
        self, definition: Callable[[str], Tree | None], given: Mapping[str, Any], swept: set[str]
    ) -> None:
        self.definition = definition
        self.given = given
        self.swept = swept
        self.graph = Graph()
        self.lowering = Lowering(self.graph, {})
        self.opened: set[str] = set()

    def _define(self, name: str) -> int:
        if name in self.swept or name in self.opened:
            raise NotConstant(name)
        if name in self.given:
            return given_value(self.graph, f"The constant {name}", self.given[name])
        self.opened.add(name)
        try:
            tree = self.definition(name)
            if tree is not None:
                return self.node(tree)
        finally:
            self.opened.remove(name)
        if name not in builtin_values(self.graph):
            raise NotConstant(name)
        return builtin_values(self.graph)[name]

    def node(self, tree: Tree) -> int:
        values = self.lowering.values
        for name in sorted(names_in(tree) - values.keys()):
            values[name] = self._define(name)
        return self.lowering.lower(tree)

    def whole(self, tree: Tree, typed: Tree) -> int:
        try:
            value = self.graph.rational(self.node(tree))
        except NotConstant as reason:
            name = reason.name
            fix = (
                "Solve for each value in turn."
                if name in self.swept
                else f"Add {name} = 3, or for {name} = 1..3."
            )
            state = "is swept" if name in self.swept else "has no value"
            raise typed.place.error(f"an index must be a constant, but {name} {state}. {fix}") from None
        if value is None or value.denominator != 1 or max(value, -value) > _LARGEST_INDEX:
            raise typed.place.error(
                f"an index must be a whole number of at most 15 digits, and {show(typed)} is not. Change it."
            )
        return int(value)

    def truth(self, condition: Tree) -> bool | None:
        """None if the condition holds an unknown."""
        try:
            return self.node(condition) == self.graph.one
        except NotConstant:
            return None
