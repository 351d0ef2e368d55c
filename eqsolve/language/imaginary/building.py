"""The model of a text with complex numbers."""

import dataclasses
from typing import Any

from eqsolve.core.errors import InputError
from eqsolve.core.words import listed
from eqsolve.language import roles
from eqsolve.language.builder import Builder
from eqsolve.language.declarations import Declarations
from eqsolve.language.expand.statements import Expansion
from eqsolve.language.given import Measured, given_value
from eqsolve.language.imaginary.letters import as_imaginary
from eqsolve.language.imaginary.lowering import AnalyticLowering, ComplexLowering, NotAnalytic
from eqsolve.language.model import Model, Request, parts_of
from eqsolve.language.sorting import residual_of
from eqsolve.language.tree import Statement
from eqsolve.model.graph import Graph
from eqsolve.model.problem import Condition, Problem

_MOST_NAMES = 5


class ComplexBuilder(Builder):
    def __init__(
        self, expansion: Expansion, request: Request, declared: Declarations, letter: str | None
    ) -> None:
        self.pairs = ComplexLowering(Graph())
        super().__init__(expansion, request, declared, is_plain=False)
        self.letter = letter
        self.complex_names: set[str] = set()

    def new_lowering(self) -> ComplexLowering:
        return self.pairs

    def _given_node(self, name: str, value: Any) -> int:
        unit = value.unit if isinstance(value, Measured) else None
        number = value.number if unit else value
        if not isinstance(number, complex):
            return super()._given_node(name, value)
        g = self.graph
        re, im = (given_value(g, f"The constant {name}", part) for part in (number.real, number.imag))
        self.pairs.imaginary[name] = g.product([(im, 1), (unit.scale(g), 1)]) if unit else im
        return unit.to_si(g, re) if unit else re

    def _ranged(self) -> set[str]:
        return roles.ranged_names(self.sorter.inequalities) | self.bounds.keys()

    def define_constants(self) -> None:
        sorter = self.sorter
        own = {
            *map(roles.defined_name, sorter.equations),
            *self._ranged(),
            *self.declared.complex,
            *self.declared.targets,
        }
        if self.letter and self.letter in sorter.mentioned and self.letter not in own:
            sorter.builtin[self.letter] = self.graph.zero
            self.pairs.imaginary[self.letter] = self.graph.one
            self.notes.append(f"{self.letter} is the imaginary unit.")
        super().define_constants()
        for name in self.annotated.spreads.keys() & self.pairs.imaginary.keys():
            raise self.annotated.spreads[name].place.error(
                f"{name} is complex. Give its parts their uncertainties, as in R = 3 ± 0.1; {name} = R + 4j."
            )

    def _make_complex(self, names: set[str]) -> None:
        g = self.graph
        self.complex_names |= names
        for name in names:
            re, im = map(g.name, parts_of(name, is_complex=True))
            unit = self.shown.get(name)
            self.pairs.values[name] = unit.to_si(g, re) if unit else re
            self.pairs.imaginary[name] = g.product([(im, 1), (unit.scale(g), 1)]) if unit else im
        self.pairs.forget()

    def _is_outnumbered(self, unknowns: set[str]) -> bool:
        """A complex equation counts twice, and so does a complex unknown."""
        equations = self.sorter.equations
        doubled = sum(any(map(self.pairs.is_complex, statement.sides)) for statement in equations)
        return doubled > 0 and len(equations) + doubled > len(unknowns) + len(self.complex_names)

    def _defined_as_complex(self, real: set[str]) -> set[str]:
        """As w is by w = 2z."""
        equations = self.sorter.equations
        return {
            each.sides[0].text
            for each in equations
            if roles.defined_name(each) in real and self.pairs.is_complex(each.sides[1])
        }

    def _choose_complex(self, unknowns: set[str]) -> None:
        stated = unknowns if self.request.is_complex else unknowns & self.declared.complex.keys()
        if ranged := stated & self._ranged():
            name = min(ranged)
            raise InputError(
                f"{name} is complex, and so has no range. Write re({name}) > 0 or abs({name}) < 5."
            )
        self._make_complex(stated)
        free_to_change = unknowns - self._ranged()
        if stated:
            while self._is_outnumbered(unknowns) and (
                more := self._defined_as_complex(free_to_change - self.complex_names)
            ):
                self._make_complex(more)
        elif self._is_outnumbered(unknowns):
            self._make_complex(free_to_change)
        equations = self.sorter.equations
        is_any_complex = any(
            self.pairs.is_complex(side) for statement in equations for side in statement.sides
        )
        real = sorted(unknowns - self.complex_names, key=roles.natural_order)
        if real and is_any_complex and (not self.complex_names or self._is_outnumbered(unknowns)):
            names = listed(real, _MOST_NAMES)
            self.notes.append(f"Taken as real: {names}. To change that, write complex {real[0]}.")

    def lay_out(self, names: list[str], unknowns: set[str]) -> list[int]:
        super().lay_out(names, unknowns)
        self._choose_complex(unknowns)
        are_all_complex = self.request.is_complex or (unknowns and unknowns == self.complex_names)
        self.complex_names |= {
            name
            for name in names
            if name not in unknowns and (are_all_complex or name in self.pairs.imaginary)
        }
        return [
            self.graph.name(part) for name in names for part in parts_of(name, name in self.complex_names)
        ]

    def _imaginary_as_shown(self, name: str) -> int:
        g = self.graph
        part = self.pairs.imaginary.get(name, g.zero)
        return g.product([(part, 1), (self.shown[name].scale(g), -1)]) if name in self.shown else part

    def _constant_parts(self, name: str) -> tuple[int, int]:
        return self.as_shown(name, self.sorter.constants[name]), self._imaginary_as_shown(name)

    def reporting(self, name: str) -> list[int]:
        g = self.graph
        labels = parts_of(name, name in self.complex_names)
        return [
            g.difference(g.name(label), part)
            for label, part in zip(labels, self._constant_parts(name), strict=False)
        ]

    def _analytic(self, problem: Problem, names: list[str], unknowns: set[str]) -> Problem | None:
        g = self.graph
        if not self.complex_names.issuperset(names):
            return None
        symbols = {
            name: self.shown[name].to_si(g, g.name(name)) if name in self.shown else g.name(name)
            for name in (*unknowns, *self.free)
        }
        lowering = AnalyticLowering(self.pairs, symbols)
        try:
            equations = [lowering.lower(residual_of(statement)) for statement in self.sorter.equations]
        except (NotAnalytic, InputError):
            return None
        equations += [
            g.difference(g.name(name), lowering.joined(*self._constant_parts(name)))
            for name in names
            if name not in unknowns
        ]
        divisors = [
            Condition(each.node, "!=", True) for each in lowering.recorder.conditions if each.relation != ">="
        ]
        return Problem(g, list(map(g.name, names)), equations, divisors, [], problem.parameters)

    def problem(self, names: list[str], unknowns: set[str]) -> tuple[Problem, list[Statement]]:
        problem, equations = super().problem(names, unknowns)
        analytic = self._analytic(problem, names, unknowns)
        if self.declared.targets and self.free and analytic is None:
            self.notes.append("The parameters are taken as real.")
        return dataclasses.replace(problem, analytic=analytic), equations

    def model(self, typed: list[Statement]) -> Model:
        model = super().model(typed)
        imaginary = {
            name: self._imaginary_as_shown(name) for name in model.constants if name in self.pairs.imaginary
        }
        if self.letter and self.letter in self.sorter.builtin:
            echoed = [
                each._replace(sides=tuple(as_imaginary(side, self.letter) for side in each.sides))
                for each in typed
            ]
            model = dataclasses.replace(model, statements=echoed)
        return dataclasses.replace(model, complex_names=frozenset(self.complex_names), imaginary=imaginary)
