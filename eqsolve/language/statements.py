"""One reading of a text, with what a program adds to it -> the problem to solve."""

from typing import Any

from eqsolve.core.errors import InputError, suggestion
from eqsolve.language import roles
from eqsolve.language.advice import continuation_notes, override_notes, reading_notes
from eqsolve.language.annotations import Annotated, take_annotations
from eqsolve.language.expand.statements import Expansion, expand, given_elements
from eqsolve.language.given import Measured, given_value, measured_ranges, stand_in
from eqsolve.language.model import Model, Request
from eqsolve.language.ranges import Ranges
from eqsolve.language.script import Reading
from eqsolve.language.shared_ranges import share_ranges
from eqsolve.language.sorting import Sorter
from eqsolve.language.tokens import Place
from eqsolve.language.tree import INFINITY, Statement, Tree, about, walk
from eqsolve.language.units.checking import Check, shown_units
from eqsolve.language.units.unit import Unit
from eqsolve.model.graph import NotRepresentable
from eqsolve.model.problem import Problem

_MOST_LAYOUT_NOTES = 5
_ARITHMETIC = {"number", "name", "sum", "product", "power", "call"}


def _has_constructs(statements: list[Statement]) -> bool:
    sides = (side for statement in statements for side in (*statement.sides, *statement.loops))
    return not {tree.kind for tree in walk(*sides)} <= _ARITHMETIC


def _with_shared_ranges(reading: Reading, request: Request) -> tuple[list[Statement], list[str]]:
    fixed = {*request.constants, *request.swept}
    counters = {loop.text for statement in reading.statements for loop in statement.loops}
    definitions = [statement for statement in reading.statements if statement.sides[-1].kind != "ask"]
    valued = roles.valued_names(definitions, fixed | counters) - request.bounds.keys()
    return share_ranges(reading.statements, valued, {*fixed, "π", "pi", *INFINITY})


class _Builder:
    def __init__(self, expansion: Expansion, request: Request, is_plain: bool) -> None:
        self.request = request
        self.is_plain = is_plain
        self.annotated = (
            Annotated(expansion.statements, {}, {}, {})
            if is_plain
            else take_annotations(expansion.statements)
        )
        self.sorter = Sorter(self.annotated.statements)
        self.graph = self.sorter.graph
        self.bounds = {
            member: pair
            for name, pair in request.bounds.items()
            for member in expansion.members.get(name, [name])
        }
        self.given = given_elements(request.constants)
        self.given |= {
            name: Measured(1, unit, shown=True) if unit else 1 for name, unit in request.swept.items()
        }
        self.counted = expansion.used_up
        self.asked = dict(self.annotated.asked)
        self.shown: dict[str, Unit] = {}
        self.parameters = [self.graph.name(name) for name in request.swept]
        self.notes = list(expansion.notes)

    def check_names(self) -> None:
        sorter = self.sorter
        if not sorter.equations:
            raise InputError("There is no equation. Give at least one, such as x^2 = 2.")
        sorter.check_names("bounds", self.bounds)
        sorter.check_names("The sweep", self.request.swept)
        sorter.check_names("constants", self.given.keys() - self.counted)
        if both := self.bounds.keys() & self.given.keys():
            raise InputError(f"{min(both)} has both bounds and a constant value. Give only one of them.")
        for name, question in self.asked.items():
            if name not in sorter.used:
                raise question.place.error(
                    f"'{name}' is in no equation.{suggestion(name, sorter.used)} "
                    "Remove this, or add its equation."
                )

    def _given_node(self, name: str, value: Any) -> int:
        if name not in self.request.swept:
            return given_value(self.graph, f"The constant {name}", value)
        unit = self.request.swept[name]
        return unit.to_si(self.graph, self.graph.name(name)) if unit else self.graph.name(name)

    def define_constants(self) -> None:
        sorter = self.sorter
        ranged = (roles.ranged_names(sorter.inequalities) | self.bounds.keys()) - self.given.keys()
        sorter.release_builtins(ranged | self.given.keys() | (self.asked.keys() - self.given.keys()))
        sorter.find_definitions(self.given, ranged, must_leave_unknown=self.is_plain)
        given = {name: self._given_node(name, value) for name, value in self.given.items()}
        deviations = {
            name: self.graph.name(f"±{name}") for name in self.annotated.spreads if self.request.perturbed
        }
        self.parameters += deviations.values()
        self.notes += override_notes(self.given, sorter.definitions)
        sorter.evaluate(given, deviations)
        for name, value in self.annotated.uncertain_values.items():
            if name in sorter.definitions and sorter.definitions[name].sides[1] is not value:
                raise value.place.error(f"{name} is already defined. Keep one definition.")
        sorter.measure_spreads(self.annotated.spreads)

    def prepare_units(self) -> Check:
        """Choose the unit that each name is shown in. The check itself needs the equations lowered first."""
        sorter = self.sorter
        typed = {name: statement.sides[1] for name, statement in sorter.definitions.items()}
        trees = {
            name: stand_in(name, value, typed.get(name), self.asked.get(name))
            for name, value in self.given.items()
        }
        trees |= {name: tree for name, tree in typed.items() if name not in trees}
        statements = [*sorter.equations, *sorter.inequalities, *measured_ranges(self.bounds)]
        defining = [about(name, tree) for name, tree in trees.items()]
        self.shown, notes = shown_units(self.asked, [*defining, *statements])
        self.notes += notes
        self.shown |= {name: each.unit for name, each in self.given.items() if getattr(each, "shown", False)}
        statements += [about(name, spread) for name, spread in self.annotated.spreads.items()]
        return Check(sorter.lowering.constant_fraction, sorter.builtin, trees, statements, self.asked)

    def reported(self, unknowns: set[str]) -> list[str]:
        """The constants that are listed with the roots: those asked for, or all if there is nothing else."""
        sorter = self.sorter
        names = (
            self.asked.keys() & sorter.constants.keys()
            if unknowns
            else sorter.definitions.keys() | self.asked
        )
        swept = {name for name, value in self.given.items() if getattr(value, "shown", False)}
        hidden = swept | self.request.swept.keys() | (self.given.keys() - self.asked.keys())
        return sorted(names - hidden, key=roles.natural_order)

    def as_shown(self, name: str, value: int) -> int:
        return self.shown[name].from_si(self.graph, value) if name in self.shown else value

    def ranges(self) -> Ranges:
        sorter = self.sorter
        ranges = Ranges(sorter.lowering, sorter.used, sorter.constants, self.shown)
        try:
            for statement in sorter.inequalities:
                ranges.add_statement(statement)
            for name, pair in self.bounds.items():
                ranges.add_bounds(name, pair)
            ranges.refuse_empty()
        except NotRepresentable as reason:
            raise InputError(
                f"A range or constraint {reason}. Leave out an end that is meant as infinite."
            ) from None
        return ranges

    def model(self, typed: list[Statement]) -> Model:
        g = self.graph
        sorter = self.sorter
        lowering = sorter.lowering
        self.check_names()
        self.define_constants()
        unknowns = sorter.unknowns()
        reported = self.reported(unknowns)
        names = sorted([*unknowns, *reported], key=roles.natural_order)
        if not names:
            raise InputError("There is no unknown to solve for. Use a name such as x in the equation.")
        check = None if self.is_plain else self.prepare_units()
        nodes = [g.name(name) for name in names]
        lowering.values.update(
            {name: self.shown[name].to_si(g, g.name(name)) for name in unknowns & self.shown.keys()}
        )
        constants = {name: self.as_shown(name, value) for name, value in sorter.constants.items()}

        residuals = [sorter.residual(statement) for statement in sorter.equations]
        residuals += [g.difference(g.name(name), constants[name]) for name in reported]
        labels = [
            sorter.definitions.get(name) or about(name, Tree("name", name, (), Place(0, 0, name)))
            for name in reported
        ]
        ranges = self.ranges()
        problem = Problem(
            g,
            nodes,
            residuals,
            list(ranges.conditions),
            ranges.limits,
            tuple(self.parameters),
            tuple(lowering.switches.made),
            tuple(lowering.approximate),
        )

        units = {}
        if check and (check.is_needed or self.shown) and not self.request.perturbed:
            check.run()
            units = check.units([*names, *constants], self.shown)
            self.notes += check.notes(names)
        if not unknowns:
            constants = {name: value for name, value in constants.items() if name not in reported}
        angles_are_clear = any(unit.pi for unit in self.shown.values()) or all(map(units.get, names))
        name_notes = reading_notes(
            sorter.statements, names, sorter.used, set(sorter.builtin), angles_are_clear
        )
        notes = [*self.notes, *name_notes, *lowering.notes]
        return Model(
            problem, names, constants, typed, [*sorter.equations, *labels], notes, units, sorter.spreads
        )


def build_model(reading: Reading, request: Request) -> Model:
    statements, list_notes = _with_shared_ranges(reading, request)
    layout_notes = [*list_notes, *continuation_notes(statements)]
    values = (*request.constants.values(), *(end for pair in request.bounds.values() for end in pair))
    is_given_plain = not any(isinstance(value, Measured | list) for value in values) and not any(
        request.swept.values()
    )
    is_plain = is_given_plain and not _has_constructs(statements)
    if is_plain:
        expansion = Expansion(statements, {}, set(), [])
    else:
        expansion = expand(statements, reading.vocabulary, request.constants, set(request.swept))
    notes = [*reading.notes, *layout_notes[:_MOST_LAYOUT_NOTES], *expansion.notes]
    return _Builder(expansion._replace(notes=notes), request, is_plain).model(statements)
