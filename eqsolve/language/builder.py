"""Expanded statements, with what a program adds to them -> the model."""

import dataclasses
from typing import Any

from eqsolve.core.errors import InputError, suggestion
from eqsolve.language import roles
from eqsolve.language.advice import override_notes, reading_notes
from eqsolve.language.annotations import Annotated, take_annotations
from eqsolve.language.declarations import Declarations, choose_unknowns
from eqsolve.language.expand.statements import Expansion, given_elements
from eqsolve.language.given import Measured, given_value, measured_ranges, stand_in
from eqsolve.language.lowering import Lowering
from eqsolve.language.model import Model, Request
from eqsolve.language.ranges import Ranges
from eqsolve.language.sorting import Sorter, residual_of
from eqsolve.language.tokens import Place
from eqsolve.language.tree import Statement, Tree, about
from eqsolve.language.units.checking import Check, shown_units
from eqsolve.language.units.unit import Unit
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.model.problem import Problem


class Builder:
    def __init__(
        self, expansion: Expansion, request: Request, declared: Declarations, is_plain: bool
    ) -> None:
        self.request = request
        self.declared = declared.with_members(expansion.members)
        self.free: list[str] = []
        self.is_plain = is_plain
        self.annotated = (
            Annotated(expansion.statements, {}, {}, {})
            if is_plain
            else take_annotations(expansion.statements)
        )
        self.sorter = Sorter(self.annotated.statements, self.new_lowering())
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

    def new_lowering(self) -> Lowering:
        return Lowering(Graph(), {})

    def check_names(self) -> None:
        sorter = self.sorter
        if not sorter.equations:
            raise InputError("There is no equation. Give at least one, such as x^2 = 2.")
        sorter.check_names("bounds", self.bounds)
        sorter.check_names("The sweep", self.request.swept)
        sorter.check_names("constants", self.given.keys() - self.counted)
        if both := self.bounds.keys() & self.given.keys():
            raise InputError(f"{min(both)} has both bounds and a constant value. Give only one of them.")
        for name, question in (self.asked | self.declared.complex | self.declared.targets).items():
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
        ranged |= self.declared.targets.keys() - self.given.keys()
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
        ranges = Ranges(sorter.lowering, sorter.used, {*sorter.constants, *self.free}, self.shown)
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

    def lay_out(self, names: list[str], unknowns: set[str]) -> list[int]:
        """The nodes of the real unknowns. The `names` that are not `unknowns` are reported constants."""
        g = self.graph
        for name in self.shown.keys() & {*unknowns, *self.free}:
            self.sorter.lowering.values[name] = self.shown[name].to_si(g, g.name(name))
        return [g.name(name) for name in names]

    def reporting(self, name: str) -> list[int]:
        """The residuals that give a reported constant its value."""
        return [
            self.graph.difference(self.graph.name(name), self.as_shown(name, self.sorter.constants[name]))
        ]

    def problem(self, names: list[str], unknowns: set[str]) -> tuple[Problem, list[Statement]]:
        """With the statement of each residual."""
        sorter = self.sorter
        lowering = sorter.lowering
        nodes = self.lay_out(names, unknowns)
        rows = [(node, each) for each in sorter.equations for node in lowering.parts(residual_of(each))]
        for name in (name for name in names if name not in unknowns):
            statement = sorter.definitions.get(name) or about(name, Tree("name", name, (), Place(0, 0, name)))
            rows += [(node, statement) for node in self.reporting(name)]
        ranges = self.ranges()
        problem = Problem(
            self.graph,
            nodes,
            [node for node, _ in rows],
            list(ranges.conditions),
            ranges.limits,
            (*self.parameters, *map(self.graph.name, self.free)),
            tuple(lowering.switches.made),
            tuple(lowering.approximate),
        )
        return problem, [statement for _, statement in rows]

    def _with_units(self, model: Model, check: Check) -> Model:
        if self.request.perturbed or not (check.is_needed or self.shown):
            return model
        check.run()
        self.notes += check.notes(model.names)
        return dataclasses.replace(
            model, units=check.units([*model.names, *self.sorter.constants], self.shown)
        )

    def model(self, typed: list[Statement]) -> Model:
        sorter = self.sorter
        self.check_names()
        self.define_constants()
        unknowns, self.free = choose_unknowns(self.declared, sorter)
        reported = [] if self.free else self.reported(unknowns)
        names = sorted([*unknowns, *reported], key=roles.natural_order)
        if not names:
            raise InputError("There is no unknown to solve for. Use a name such as x in the equation.")
        check = None if self.is_plain else self.prepare_units()
        problem, equations = self.problem(names, unknowns)
        constants = {
            name: self.as_shown(name, value)
            for name, value in sorter.constants.items()
            if unknowns or name not in reported
        }
        targets = [name for name in self.declared.targets if name in unknowns]
        model = Model(
            problem,
            names,
            constants,
            typed,
            equations,
            [],
            spreads=sorter.spreads,
            targets=targets,
            free=self.free,
        )
        if check:
            model = self._with_units(model, check)
        angles_are_clear = any(unit.pi for unit in self.shown.values()) or all(map(model.units.get, names))
        on_names = reading_notes(
            sorter.statements, [*names, *self.free], sorter.used, set(sorter.builtin), angles_are_clear
        )
        return dataclasses.replace(model, notes=[*self.notes, *on_names, *sorter.lowering.notes])
