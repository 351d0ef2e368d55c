"""Sorts statements into constants, ranges, conditions and equations, and builds the problem."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from eqsolve.core.errors import InputError, suggestion
from eqsolve.language import roles
from eqsolve.language.advice import continuation_notes, reading_notes
from eqsolve.language.given import given_value
from eqsolve.language.lists import expand_lists
from eqsolve.language.lowering import Lowering
from eqsolve.language.ranges import Ranges
from eqsolve.language.tree import Statement, Tree
from eqsolve.model import limits
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.model.problem import Problem

_MOST_LAYOUT_NOTES = 5
_MOST_NAMES_SHOWN = 20


@dataclass(frozen=True)
class Model:
    """A problem with the names and statements that it came from."""

    problem: Problem
    names: list[str]
    constants: dict[str, int]
    statements: list[Statement]
    equations: list[Statement]
    notes: list[str]


class _Sorter:
    def __init__(self, statements: list[Statement]) -> None:
        self.statements = statements
        self.equations = [statement for statement in statements if statement.is_equation]
        self.inequalities = [statement for statement in statements if not statement.is_equation]
        self.used = roles.names_of(self.equations)
        self.mentioned = self.used | roles.names_of(self.inequalities)
        self.graph = Graph()
        self.builtin = {"π": self.graph.pi, "pi": self.graph.pi, "e": self.graph.call("exp", self.graph.one)}
        self.lowering = Lowering(self.graph, {})
        self.constants: dict[str, int] = {}

    def check_names(self, what: str, names: Iterable[str]) -> None:
        for name in names:
            if name not in self.mentioned:
                raise InputError(
                    f"{what} names {name!r}, which is in no equation.{suggestion(name, self.used)} "
                    f"The names are: {', '.join(sorted(self.used)[:_MOST_NAMES_SHOWN])}."
                )

    def release_builtins(self, claimed: set[str]) -> None:
        """Hand pi and e to the user who bounds or defines them, or has SymPy symbols so named."""
        symbols = {name for statement in self.statements for name in statement.symbols}
        if (self.used | claimed) & {"pi", "e"}:
            for name in roles.taken_builtins(self.equations, claimed) | (symbols & {"pi", "e"}):
                del self.builtin[name]

    def define_constants(self, given: dict[str, int], ranged: set[str]) -> None:
        values = self.lowering.values
        values.update(self.builtin | given)
        found = roles.definitions(self.equations, set(values), ranged | set(self.builtin))
        if not self.used - values.keys() - found.keys():
            # Nothing would be left to solve for, so the definitions are the equations.
            found = {name: index for name, index in found.items() if name in given}
        for name, index in found.items():
            if name not in given:
                values[name] = self.lowering.lower(self.equations[index].sides[1])
        as_typed = sorted(found, key=found.__getitem__)
        self.constants = {name: values[name] for name in (*as_typed, *given)}
        defining = set(found.values())
        self.equations = [
            statement for index, statement in enumerate(self.equations) if index not in defining
        ]

    def unknowns(self) -> list[str]:
        names = sorted(self.used - self.lowering.values.keys(), key=roles.natural_order)
        if not names:
            raise InputError("There is no unknown to solve for. Use a name such as x in the equation.")
        if len(names) > limits.UNKNOWNS:
            raise InputError(f"There are {len(names):,} unknowns; the limit is {limits.UNKNOWNS:,}.")
        return names

    def residual(self, statement: Statement) -> int:
        left = statement.sides[0]
        if not statement.relations:
            return self.lowering.lower(left)
        return self.lowering.lower(Tree("sum", "+-", statement.sides, left.place))

    def ranges(self, bounds: Mapping[str, Any]) -> Ranges:
        ranges = Ranges(self.lowering, self.used, self.constants)
        try:
            for statement in self.inequalities:
                ranges.add_statement(statement)
            for name, pair in bounds.items():
                ranges.add_bounds(name, pair)
            ranges.refuse_empty()
        except NotRepresentable as reason:
            raise InputError(
                f"A range or constraint {reason}. Leave out an end that is meant as infinite."
            ) from None
        return ranges


def build_model(
    typed: list[Statement],
    bounds: Mapping[str, Any],
    constants: Mapping[str, Any],
    parameter: str | None = None,
) -> Model:
    """`constants` override the text's own. A `parameter` is a constant that stays a name in the graph."""
    swept = [parameter] if parameter else []
    fixed = {*constants, *swept}
    valued = roles.valued_names(typed, fixed) - bounds.keys()
    statements, list_notes = expand_lists(typed, valued, {*fixed, "π", "pi", *roles.INFINITY})
    sorter = _Sorter(statements)
    g = sorter.graph
    if not sorter.equations:
        raise InputError("There is no equation. Give at least one, such as x^2 = 2.")
    layout_notes = [*list_notes, *continuation_notes(statements)]

    given = {name: given_value(g, f"The constant {name}", value) for name, value in constants.items()}
    given |= {name: g.name(name) for name in swept}
    sorter.check_names("bounds", bounds)
    sorter.check_names("constants", constants)
    sorter.check_names("The sweep", swept)
    if both := bounds.keys() & fixed:
        raise InputError(f"{min(both)} has both bounds and a constant value. Give only one of them.")
    ranged = (roles.ranged_names(sorter.inequalities) | bounds.keys()) - fixed
    sorter.release_builtins(ranged | fixed)
    sorter.define_constants(given, ranged)

    names = sorter.unknowns()
    unknowns = [g.name(name) for name in names]
    residuals = [sorter.residual(statement) for statement in sorter.equations]
    ranges = sorter.ranges(bounds)
    parameters = tuple(given[name] for name in swept)
    problem = Problem(g, unknowns, residuals, list(ranges.conditions), ranges.limits, parameters)

    name_notes = reading_notes(statements, names, sorter.used, set(sorter.builtin))
    notes = [*layout_notes[:_MOST_LAYOUT_NOTES], *name_notes, *sorter.lowering.notes]
    return Model(problem, names, sorter.constants, statements, sorter.equations, notes)
