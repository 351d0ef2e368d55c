"""Expands statements, and checks what they did with each list and family."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from eqsolve.language.expand.expander import Expander, Scope, size_of
from eqsolve.language.expand.values import (
    Value,
    described,
    each,
    element_name,
    elements,
    named_like,
    shape_of,
)
from eqsolve.language.roles import defined_name
from eqsolve.language.tokens import Place
from eqsolve.language.tree import Statement, Tree, names_in, walk
from eqsolve.language.vocabulary import Vocabulary


class Expansion(NamedTuple):
    statements: list[Statement]
    members: dict[str, list[str]]  # of each list and family
    used_up: set[str]  # given constants that served in expanding, and need stand in no equation
    notes: list[str]


class _StatementExpander(Expander):
    def _sides(self, statement: Statement, scope: Scope) -> list[Value]:
        name = defined_name(statement)
        if not (name and self.definitions.get(name) is statement):
            return [self.value(side, scope) for side in statement.sides]
        left = statement.sides[0]
        right = self.right_side(name)
        assert right is not None
        if isinstance(right, list):
            self.possible_lists |= {name}
            self.indexed |= {name}
            return [named_like(right, name, left.place), right]
        if name in self.indexed:
            self.used_alone.setdefault(name, left.place)
        return [left, right]

    def _is_for_all(self, statement: Statement, names: set[str]) -> bool:
        """Whether a family's bare name in it means every member."""
        if statement.is_equation and statement.sides[-1].kind != "ask":
            has_literal = any(tree.kind == "list" for tree in walk(*statement.sides))
            place = statement.sides[0].place
            return has_literal or any(self.list_named(name, place) for name in names & self.possible_lists)
        return names.isdisjoint(self.used_alone)

    def statement(self, statement: Statement) -> Iterator[Statement]:
        if defined_name(statement) in self.given_lengths and statement.sides[-1].kind != "ask":
            return
        scope = Scope(whole=self._is_for_all(statement, names_in(*statement.sides) & self.indexed))
        place = statement.sides[0].place
        for inner in self.scopes(statement.loops, scope, size_of(*statement.sides)):
            rows = each(lambda sides: Tree("list", "", sides, place), self._sides(statement, inner), place)
            for _, row in elements(rows):
                yield statement._replace(sides=row.parts, loops=())

    def in_order(self) -> list[Statement]:
        """Statements that may use a family whole go after those that show its members."""

        def turn(index: int) -> int:
            statement = self.statements[index]
            if names_in(*statement.sides).isdisjoint(self.indexed - self.possible_lists):
                return 0
            return 1 if statement.is_equation and statement.sides[-1].kind != "ask" else 2

        order = sorted(range(len(self.statements)), key=turn)
        expanded = {index: list(self.statement(self.statements[index])) for index in order}
        return [statement for index in sorted(expanded) for statement in expanded[index]]

    def check_subscripts(self, name: str) -> None:
        uses = self.uses[name]
        whole = self.list_named(name, next(iter(uses.values())))
        shape = shape_of(whole) if whole else ()
        wanted = len(shape or next(iter(uses)))
        for subscripts, place in uses.items():
            element = element_name(name, subscripts)
            if len(subscripts) != wanted:
                raise place.error(
                    f"{element} has {len(subscripts)} indices, and {name} takes {wanted}. Check it."
                )
            if not all(1 <= index <= length for index, length in zip(subscripts, shape, strict=False)):
                raise place.error(
                    f"{element} is out of range: {name} has {described(shape)} values, counted from 1. "
                    "Change the index, or lengthen the list."
                )

    def check_families(self) -> None:
        for name, (known, place) in self.used_whole.items():
            if known != len(self.uses[name]) or name in self.used_alone:
                raise place.error(
                    f"it is unclear what {name} stands for here. Write it with an index, as in {name}[i], "
                    "and give a single value another name."
                )
        for name, place in self.used_alone.items():
            if name in self.uses and len(self.uses[name]) == 1 and name not in self.possible_lists:
                (subscripts,) = self.uses[name]
                raise place.error(
                    f"{name} is a single value here, and has an index in {element_name(name, subscripts)}. "
                    f"Write {name}*{subscripts[0]} to multiply, or give one of them another name."
                )

    def members(self) -> dict[str, list[str]]:
        found = {name: [element_name(name, at) for at in sorted(uses)] for name, uses in self.uses.items()}
        for name in self.possible_lists:
            if whole := self.list_named(name, Place(0, 0, "")):
                found[name] = [tree.text for _, tree in elements(whole)]
        return {name: members for name, members in found.items() if name not in self.used_alone}


def given_elements(given: Mapping[str, Any]) -> dict[str, Any]:
    """The constants, with a name for each element of a list."""
    flat = {}
    for name, value in given.items():
        if isinstance(value, list):
            flat.update({element_name(name, (index,)): item for index, item in enumerate(value, 1)})
        else:
            flat[name] = value
    return flat


def expand(
    statements: list[Statement], vocabulary: Vocabulary, given: Mapping[str, Any], swept: set[str]
) -> Expansion:
    expander = _StatementExpander(statements, vocabulary, {**given, **given_elements(given)}, swept)
    expanded = expander.in_order()
    for name in list(expander.uses):
        expander.check_subscripts(name)
    expander.check_families()
    members = expander.members()
    in_lists = (
        name for whole in expander.given_lengths if whole in expander.mentioned for name in members[whole]
    )
    return Expansion(expanded, members, {*expander.constants.lowering.values, *in_lists}, expander.notes)
