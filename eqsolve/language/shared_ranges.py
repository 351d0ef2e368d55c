"""Lists of names that share a range: `x, y > 0` and `0 < x, y < 1`.

The grammar splits at every comma. Here the pieces that belong together are joined again, and each name
gets a statement of its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

from eqsolve.language.tokens import same_direction
from eqsolve.language.tree import Statement, Tree, names_in, show, show_statement, walk


class Expansion(NamedTuple):
    statements: list[Statement]
    notes: list[str]


def _is_member(tree: Tree) -> bool:
    """Whether a list can hold this: a name, or its size as in |x|."""
    if tree.kind == "call" and tree.text == "abs":
        tree = tree.parts[0]
    return tree.kind in ("name", "index")


def _is_bare(statement: Statement) -> bool:
    """As `x` is in `x, y > 0`."""
    return not statement.relations and _is_member(_left(statement))


def _is_one_sided(statement: Statement) -> bool:
    """As `y > 0` is, and neither `y = 0` nor `0 < y < 1`."""
    return len(statement.relations) == 1 and not statement.is_equation


def _is_question(statement: Statement) -> bool:
    return _right(statement).kind == "ask"


def _left(statement: Statement) -> Tree:
    return statement.sides[0]


def _right(statement: Statement) -> Tree:
    return statement.sides[-1]


def _subjects(tree: Tree) -> set[str]:
    """The names in a tree, with x for x[i]."""
    indexed = [part for part in walk(tree) if part.kind == "index"]
    subscripts = names_in(*(subscript for part in indexed for subscript in part.parts))
    return names_in(tree) - subscripts | {part.text for part in indexed}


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
        return _subjects(tree) <= self.constants

    def can_range(self, tree: Tree) -> bool:
        """A range makes a name an unknown, even if a line such as x = 1 would make it a constant."""
        return _is_member(tree) and not _subjects(tree) <= self.fixed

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
        same_way = same_direction(opening.relations[0], closing.relations[0])
        is_new = show(member) != show(_right(opening))
        return same_way and self.can_range(member) and is_new and self.is_constant(end)

    def add_list(self, opening: Statement | None, bare: list[Statement], closing: Statement | None) -> None:
        """In `0 < x, y, z < 1`, the opening is `0 < x`, `y` is bare, and the closing is `z < 1`."""
        members = [_left(statement) for statement in bare]
        before: tuple[Tree, ...] = ()
        after: tuple[Tree, ...] = ()
        relations: tuple[str, ...] = ()
        if opening:
            members.insert(0, _right(opening))
            before = (_left(opening),)
            relations += opening.relations
        if closing:
            members.append(_left(closing))
            after = (_right(closing),)
            relations += closing.relations
        last = closing or bare[-1]
        self.statements += [
            Statement((*before, member, *after), relations, loops=last.loops) for member in members
        ]
        if opening and closing and not bare:
            self.notes.append(
                f"{show_statement(opening)}, {show_statement(closing)} is read as one range for both names; "
                "put ; between two separate conditions."
            )

    def may_share_range(self, before: list[Statement], following: Statement) -> bool:
        """`x + y, x - y > 0` may be two conditions, while `x^2 - 4, x > 0` is an equation and its range."""
        if following.joint != "," or not _is_one_sided(following) or self.is_constant(_left(following)):
            return False
        subject = _left(following)
        earlier_names = names_in(*map(_left, before))
        is_range_of_earlier = subject.kind == "name" and subject.text in earlier_names
        return not is_range_of_earlier

    def add_alone(self, group: list[Statement], at: int) -> None:
        """Add a statement that is in no list, unless it looks as if it was meant to be."""
        statement = group[at]
        self.statements.append(statement)
        if statement.relations:
            return
        tree = _left(statement)
        if _is_member(tree) or self.is_constant(tree):
            raise tree.place.error(
                f"'{show(tree)}' stands alone in a list. Write each equation in full, as in x = 1; y = 2. "
                "Only a range can be shared, as in x, y > 0."
            )
        following = group[at + 1] if at + 1 < len(group) else None
        if following and self.may_share_range(group[: at + 1], following):
            shared = following._replace(sides=(tree, _right(following)))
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
            at = self.add_next(group, at)

    def add_next(self, group: list[Statement], at: int) -> int:
        """Add the list or the single statement that starts at `at`, and return the index after it."""
        opening = group[at] if self.opens_list(group[at]) else None
        first = at + 1 if opening else at
        stop = first
        while stop < len(group) and _is_bare(group[stop]):
            stop += 1
        bare = group[first:stop]
        closing = group[stop] if stop < len(group) else None
        is_shared = closing is not None and (_is_one_sided(closing) or _is_question(closing))
        ends_list = closing is not None and is_shared and _is_member(_left(closing))
        if opening and closing and self.closes_range(opening, [*bare, closing]):  # 0 < x, y < 1
            self.add_list(opening, bare, closing)
            return stop + 1
        if opening and bare and not ends_list:  # 0 < x, y
            self.add_list(opening, bare, None)
            return stop
        if bare and ends_list and not opening:  # x, y > 0
            self.add_list(None, bare, closing)
            return stop + 1
        self.add_alone(group, at)
        return at + 1


def share_ranges(statements: list[Statement], constants: set[str], fixed: set[str]) -> Expansion:
    """`constants` tell `a < x, y < b` from `V > b, T > 0`. The `fixed` ones can never be unknowns."""
    expander = _Expander(constants, fixed)
    for group in _groups(statements):
        expander.add_group(group)
    return Expansion(expander.statements, expander.notes)
