"""Lists of names that share a range: `x, y > 0` and `0 < x, y < 1`.

The grammar splits at every comma. Here the pieces that belong together are joined again, and each name
gets a statement of its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

from eqsolve.language.tree import Statement, Tree, names_in, show, show_statement


class Expansion(NamedTuple):
    statements: list[Statement]
    notes: list[str]


def _is_member(tree: Tree) -> bool:
    """Whether a list can hold this: a name, or its size."""
    return tree.kind == "name" or (
        tree.kind == "call" and tree.text == "abs" and tree.parts[0].kind == "name"
    )


def _is_bare(statement: Statement) -> bool:
    return not statement.relations and _is_member(statement.sides[0])


def _is_one_sided(statement: Statement) -> bool:
    return len(statement.relations) == 1 and not statement.is_equation


def _groups(statements: list[Statement]) -> Iterator[list[Statement]]:
    """Runs of statements that are joined by commas or by `and`."""
    group: list[Statement] = []
    for statement in statements:
        if group and not statement.joint:
            yield group
            group = []
        group.append(statement)
    if group:
        yield group


class _Expander:
    def __init__(self, constants: set[str], fixed: set[str]) -> None:
        self.constants = constants
        self.fixed = fixed
        self.statements: list[Statement] = []
        self.notes: list[str] = []

    def is_constant(self, tree: Tree) -> bool:
        return names_in(tree) <= self.constants

    def can_range(self, tree: Tree) -> bool:
        """A range makes a name an unknown, even if a line such as x = 1 would make it a constant."""
        return _is_member(tree) and not names_in(tree) <= self.fixed

    def opens_list(self, statement: Statement) -> bool:
        """As `0 < x` does."""
        if not _is_one_sided(statement):
            return False
        end, member = statement.sides
        compares_constants = self.is_constant(member) and not names_in(end) <= self.fixed
        return self.is_constant(end) and self.can_range(member) and not compares_constants

    def closes_range(self, opening: Statement, rest: list[Statement]) -> bool:
        """As `y < 3` does after `0 < x,`. In `0 < x and y < 3` it stands apart."""
        closing = rest[-1]
        if rest[0].joint != "," or not _is_one_sided(closing):
            return False
        member, end = closing.sides
        same_way = opening.relations[0][0] == closing.relations[0][0] != "!"
        is_new = show(member) != show(opening.sides[1])
        return same_way and self.can_range(member) and is_new and self.is_constant(end)

    def add_list(self, opening: Statement | None, bare: list[Statement], closing: Statement | None) -> None:
        members = [statement.sides[0] for statement in bare]
        before: tuple[Tree, ...] = ()
        after: tuple[Tree, ...] = ()
        relations: tuple[str, ...] = ()
        if opening:
            members.insert(0, opening.sides[1])
            before = opening.sides[:1]
            relations += opening.relations
        if closing:
            members.append(closing.sides[0])
            after = closing.sides[1:]
            relations += closing.relations
        self.statements += [Statement((*before, member, *after), relations) for member in members]
        if opening and closing and not bare:
            self.notes.append(
                f"{show_statement(opening)}, {show_statement(closing)} is read as one range for both names; "
                "put ; between two separate conditions."
            )

    def may_share_range(self, before: list[Statement], following: Statement) -> bool:
        """`x + y, x - y > 0` may be two conditions, while `x^2 - 4, x > 0` is an equation and its range."""
        if following.joint != "," or not _is_one_sided(following) or self.is_constant(following.sides[0]):
            return False
        subject = following.sides[0]
        return not (subject.kind == "name" and subject.text in names_in(*(each.sides[0] for each in before)))

    def add_alone(self, group: list[Statement], at: int) -> None:
        statement = group[at]
        self.statements.append(statement)
        if statement.relations:
            return
        tree = statement.sides[0]
        if _is_member(tree) or self.is_constant(tree):
            raise tree.place.error(
                f"'{show(tree)}' stands alone in a list. Write each equation in full, as in x = 1; y = 2. "
                "Only a range can be shared, as in x, y > 0."
            )
        if at + 1 < len(group) and self.may_share_range(group[: at + 1], group[at + 1]):
            shared = group[at + 1]._replace(sides=(tree, group[at + 1].sides[1]))
            raise tree.place.error(
                f"'{show(tree)}' can be read in two ways. "
                f"Write {show_statement(statement)} or {show_statement(shared)}."
            )

    def add_group(self, group: list[Statement]) -> None:
        if not any(statement.relations for statement in group):
            self.statements += group
            return
        at = 0
        while at < len(group):
            opening = group[at] if self.opens_list(group[at]) else None
            first = stop = at + 1 if opening else at
            while stop < len(group) and _is_bare(group[stop]):
                stop += 1
            bare = group[first:stop]
            closing = group[stop] if stop < len(group) else None
            ends_list = closing is not None and _is_one_sided(closing) and _is_member(closing.sides[0])
            if opening and closing and self.closes_range(opening, [*bare, closing]):
                self.add_list(opening, bare, closing)
                at = stop + 1
            elif opening and bare and not ends_list:
                self.add_list(opening, bare, None)
                at = stop
            elif bare and ends_list and not opening:
                self.add_list(None, bare, closing)
                at = stop + 1
            else:
                self.add_alone(group, at)
                at += 1


def expand_lists(statements: list[Statement], constants: set[str], fixed: set[str]) -> Expansion:
    """`constants` tell `a < x, y < b` from `V > b, T > 0`. The `fixed` ones can never be unknowns."""
    expander = _Expander(constants, fixed)
    for group in _groups(statements):
        expander.add_group(group)
    return Expansion(expander.statements, expander.notes)
