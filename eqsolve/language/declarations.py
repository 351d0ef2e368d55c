"""The statements `complex z` and `solve for x`."""

from collections.abc import Mapping
from typing import NamedTuple

from eqsolve.language import roles
from eqsolve.language.sorting import Sorter
from eqsolve.language.tree import Statement, Tree, names_in, show


class Declarations(NamedTuple):
    statements: list[Statement]
    complex: dict[str, Tree]
    targets: dict[str, Tree]

    def with_members(self, members: Mapping[str, list[str]]) -> "Declarations":
        """The name of a list or family stands for its members."""

        def spread(names: dict[str, Tree]) -> dict[str, Tree]:
            return {member: tree for name, tree in names.items() for member in members.get(name, [name])}

        return Declarations(self.statements, spread(self.complex), spread(self.targets))


def take_declarations(statements: list[Statement]) -> tuple[Declarations, list[Statement]]:
    found = Declarations([], {}, {})
    others = []
    for statement in statements:
        first = statement.sides[0]
        if first.kind != "declare":
            others.append(statement)
            continue
        found.statements.append(statement)
        names = found.complex if first.text == "complex" else found.targets
        names.update({show(name).replace(" ", ""): name for name in first.parts})
    return found, others


def choose_unknowns(declared: Declarations, sorter: Sorter) -> tuple[set[str], list[str]]:
    """The unknowns, and the parameters of a formula.

    Where there are equations to spare, a name that one of them defines is eliminated: w in w = 2*pi*f.
    """
    names = sorter.unknowns()
    unknowns = names & declared.targets.keys()
    if not unknowns or len(names) <= len(sorter.equations):
        return names, []
    on_the_right = names_in(*(statement.sides[-1] for statement in sorter.equations))
    defined = [name for name in map(roles.defined_name, sorter.equations) if name in names - unknowns]
    in_order = sorted(
        dict.fromkeys(defined), key=lambda name: defined.count(name) < 2 and name not in on_the_right
    )
    unknowns.update(name for name in in_order[: max(len(sorter.equations) - len(unknowns), 0)] if name)
    return unknowns, sorted(names - unknowns, key=roles.natural_order)
