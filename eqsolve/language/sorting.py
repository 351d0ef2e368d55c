"""Sorts plain statements into constants, equations and inequalities, and gives each constant its value."""

from collections.abc import Iterable, Mapping

from eqsolve.core.errors import InputError, suggestion
from eqsolve.language import roles
from eqsolve.language.lowering import Lowering, builtin_values
from eqsolve.language.tree import Statement, Tree, names_in
from eqsolve.model import limits

_MOST_NAMES_SHOWN = 20


class Sorter:
    def __init__(self, statements: list[Statement], lowering: Lowering) -> None:
        self.statements = statements
        self.equations = [statement for statement in statements if statement.is_equation]
        self.inequalities = [statement for statement in statements if not statement.is_equation]
        self.used = roles.names_of(self.equations)
        self.mentioned = self.used | roles.names_of(self.inequalities)
        self.graph = lowering.graph
        self.builtin = builtin_values(self.graph)
        self.lowering = lowering
        self.constants: dict[str, int] = {}
        self.definitions: dict[str, Statement] = {}  # in an order that can be evaluated
        self.spreads: dict[str, int] = {}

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

    def find_definitions(self, given: Iterable[str], ranged: set[str], must_leave_unknown: bool) -> None:
        known = {*self.builtin, *given}
        found = roles.definitions(self.equations, known, ranged | set(self.builtin))
        if must_leave_unknown and not self.used - known - found.keys():
            # Nothing would be left to solve for, so the definitions are the equations.
            found = {name: index for name, index in found.items() if name in given}
        self.definitions = {name: self.equations[index] for name, index in found.items()}
        self.constants = dict.fromkeys(sorted(found, key=found.__getitem__), self.graph.zero)
        defining = set(found.values())
        self.equations = [each for index, each in enumerate(self.equations) if index not in defining]

    def evaluate(self, given: Mapping[str, int], deviations: Mapping[str, int]) -> None:
        """A name's deviation is added to its value, and so reaches all that is defined by it."""
        values = self.lowering.values
        values.update(self.builtin)
        for name in (*given, *(name for name in self.definitions if name not in given)):
            if name in given:
                values[name] = given[name]
            else:
                self.lowering.define(name, self.definitions[name].sides[1])
            if name in deviations:
                values[name] = self.graph.sum([(values[name], 1), (deviations[name], 1)])
        self.constants = {name: values[name] for name in (*self.constants, *given)}

    def measure_spreads(self, spreads: Mapping[str, Tree]) -> None:
        for name, tree in spreads.items():
            if not {name, *names_in(tree)} <= self.lowering.values.keys():
                raise tree.place.error(
                    f"only a constant can have an uncertainty, and {name} is an unknown or depends on one. "
                    "Give it a value, and no range."
                )
            self.spreads[name] = self.lowering.lower(tree)
            if (self.graph.estimates[self.spreads[name]] or 0) < 0:
                raise tree.place.error("an uncertainty cannot be negative. Leave out the minus sign.")

    def unknowns(self) -> set[str]:
        names = self.used - self.lowering.values.keys()
        if len(names) > limits.UNKNOWNS:
            raise InputError(f"There are {len(names):,} unknowns; the limit is {limits.UNKNOWNS:,}.")
        return names


def residual_of(statement: Statement) -> Tree:
    left = statement.sides[0]
    return Tree("sum", "+-", statement.sides, left.place) if statement.relations else left
