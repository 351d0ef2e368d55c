"""The units of a whole text: checked, and chosen for each name's results."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from eqsolve.core.words import listed
from eqsolve.language.tree import INFINITY, Statement, Tree, names_in, walk
from eqsolve.language.units.catalogue import unit_of
from eqsolve.language.units.dimensions import Dimensions, Mismatch
from eqsolve.language.units.mismatch import ASKED, mismatch_error
from eqsolve.language.units.slips import slip_notes
from eqsolve.language.units.temperatures import Temperatures
from eqsolve.language.units.unit import TEMPERATURE, Unit, si_name
from eqsolve.model.algebra import Rational

_MOST_NAMES = 5


class Shown(NamedTuple):
    units: dict[str, Unit]
    notes: list[str]


def shown_units(asked: Mapping[str, Tree], statements: list[Statement]) -> Shown:
    """The unit of each name that is asked for in one. Slips that dimensions hide are met here."""
    notes = slip_notes(statements, asked)
    units = {name: unit_of(question.text) for name, question in asked.items() if question.text}
    quantities = (
        tree for statement in statements for tree in walk(*statement.sides) if tree.kind == "quantity"
    )
    if not any(unit.offset for unit in (*units.values(), *(unit_of(tree.text) for tree in quantities))):
        return Shown(units, notes)
    temperatures = Temperatures(statements)
    notes += temperatures.notes({name for name, unit in units.items() if unit.offset})
    for name, unit in units.items():
        if unit.offset:
            units[name], note = temperatures.shown_in(name, unit)
            notes += [note] if note else []
    return Shown(units, notes[:_MOST_NAMES])


class Check:
    """`definitions` come in an order that can be evaluated. `asked` holds questions, as from x = ? [m]."""

    def __init__(
        self,
        exponent: Callable[[Tree], Rational | None],
        builtin: Iterable[str],
        definitions: Mapping[str, Tree],
        statements: list[Statement],
        asked: Mapping[str, Tree],
    ) -> None:
        self.definitions = definitions
        self.statements = statements
        self.asked = {name: question for name, question in asked.items() if question.text}
        trees = list(walk(*definitions.values(), *(side for each in statements for side in each.sides)))
        typed = list(dict.fromkeys(tree.text for tree in trees if tree.kind == "quantity"))
        self.texts = [*typed, *(question.text for question in self.asked.values())]
        self.has_fluids = any(tree.kind == "property" for tree in trees)
        deciding = typed if self.has_fluids else self.texts
        self.is_lenient = all(unit_of(text).dimension in ({}, TEMPERATURE) for text in deciding)
        self.has_temperatures = any(unit_of(text).dimension == TEMPERATURE for text in self.texts)
        self.is_lenient &= self.has_temperatures or self.has_fluids
        self.dimensions = Dimensions(exponent, self.is_lenient)
        self.dimensions.constants.update(dict.fromkeys(builtin, {}))
        in_equations = names_in(*(side for each in statements if each.is_equation for side in each.sides))
        self.dimensions.constants.update(dict.fromkeys(set(INFINITY) - in_equations))

    @property
    def is_needed(self) -> bool:
        return self.has_fluids or bool(self.asked) or any(unit_of(text).dimension for text in self.texts)

    @contextlib.contextmanager
    def _refusing(self, always: bool = False) -> Iterator[None]:
        try:
            yield
        except Mismatch as mismatch:
            if always or not self.is_lenient:
                plain = {
                    name
                    for name, tree in self.definitions.items()
                    if self.dimensions.constants.get(name) == {}
                    and not names_in(tree)
                    and tree.kind != "quantity"
                }
                raise mismatch_error(mismatch, self.texts, plain) from None

    def run(self) -> None:
        dimensions = self.dimensions
        for name, tree in self.definitions.items():
            dimensions.constants[name] = None
            with self._refusing():
                dimensions.define(name, tree)
        for statement in self.statements:
            with self._refusing():
                dimensions.check(statement)
        for name, question in self.asked.items():
            with self._refusing(always=self.has_fluids):
                subject = Tree("name", name, (), question.place)
                dimensions.require(subject, unit_of(question.text).dimension, ASKED)

    def units(self, names: list[str], shown: Mapping[str, Unit]) -> dict[str, str]:
        def unit(name: str) -> str:
            return shown[name].text if name in shown else si_name(self.dimensions.of_name(name) or {})

        return {name: unit(name) for name in names}

    def notes(self, unknowns: list[str]) -> list[str]:
        notes = []
        if self.is_lenient and self.has_temperatures:
            notes.append(
                "Only temperatures have units, so no dimensions were checked; the rest was taken as SI."
            )
        open_names = [name for name in unknowns if self.dimensions.of_name(name) is None]
        if open_names and not self.is_lenient and any(unit_of(text).dimension for text in self.texts):
            notes.append(
                f"The text does not fix the unit of {listed(open_names, _MOST_NAMES)}; values are in SI."
            )
        return notes
