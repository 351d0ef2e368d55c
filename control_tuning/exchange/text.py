"""A plant typed as text: a transfer function in s or z, or matrices, after any constants."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from control_tuning.exchange import precision
from control_tuning.exchange.constants import Constants, is_range, read_constants
from control_tuning.exchange.matrices import Layout, from_layout, typed_matrices
from control_tuning.exchange.ratios import EXAMPLE, Reader
from control_tuning.exchange.spelling import spelt_out
from control_tuning.model.family import Family, built
from control_tuning.model.plant import Plant
from eqsolve.core.errors import InputError
from eqsolve.language.expand.statements import expand
from eqsolve.language.roles import BUILTIN
from eqsolve.language.script import Reading, Script
from eqsolve.language.tokens import Place
from eqsolve.language.tree import Statement, Tree, names_in, show, walk
from eqsolve.language.units.catalogue import unit_of
from eqsolve.language.units.checking import Check
from eqsolve.model import limits

_TEXT_LENGTH = 10_000
_BESIDE_MATRICES = (
    "Matrices are continuous: give a dead time with --delay, sampling with --sample-time, "
    "and a discrete plant as a transfer function in z."
)


def _is_definition(statement: Statement) -> bool:
    left = statement.sides[0]
    return statement.relations == ("=",) and left.kind == "name" and left.text != "s"


def _variable(statements: list[Statement]) -> str:
    """z, unless the text has an s, or gives z a value or a range."""
    names = names_in(*(side for statement in statements for side in statement.sides))
    is_constant = any(
        (_is_definition(each) and each.sides[0].text == "z")
        or (is_range(each) and "z" in names_in(*each.sides))
        for each in statements
    )
    return "z" if "z" in names and "s" not in names and not is_constant else "s"


def _plant_statement(statements: list[Statement], variable: str) -> Statement:
    """The one expression in the variable. Every other statement must give a constant its value or range."""
    if not statements:
        raise InputError(f"There is no plant. Give a transfer function in s, {EXAMPLE}.")
    with_variable = [statement for statement in statements if variable in names_in(*statement.sides)]
    plant = with_variable[0] if with_variable else statements[-1]
    for statement in statements:
        if statement is plant:
            allowed = _is_definition(statement) or not statement.relations
        else:
            allowed = (_is_definition(statement) or is_range(statement)) and statement not in with_variable
        if not allowed:
            has_seconds = len(with_variable) > 1 and plant.relations
            hint = " For seconds, write T = 5 [s]." if has_seconds else ""
            raise statement.sides[0].place.error(f"give one transfer function in s, {EXAMPLE}.{hint}")
    return plant


def _highest_first(polynomial: Any) -> Any:
    return np.trim_zeros(polynomial[::-1], "f")


def _in_z(top: Any, bottom: Any, dt: float) -> Plant:
    while len(top) > 1 and top[0] == bottom[0] == 0:  # powers of 1/z leave common factors z
        top = top[1:]
        bottom = bottom[1:]
    return precision.from_fractions(_highest_first(top), _highest_first(bottom), dt)


@dataclass(frozen=True)
class _Typed:
    """Either `tree` or `layout` gives the plant."""

    constants: Constants
    variable: str
    tree: Tree | None
    layout: Layout | None
    dt: float
    has_units: bool

    def plant(self, values: Mapping[str, float]) -> Plant:
        """With these values of the uncertain constants."""
        reader = self.constants.reader(self.variable, values)
        plant = self._from_tree(self.tree, reader) if self.tree else self._from_matrices(reader)
        return replace(
            plant,
            has_units=self.has_units,
            has_matrices=bool(self.layout),
            constants=dict(values),
            differences=self.constants.differences(reader),
        )

    def _from_matrices(self, reader: Reader) -> Plant:
        def value_of(name: str) -> Fraction | None:
            tree = self.constants.definitions.get(name)
            return tree and reader.constant(Tree("name", name, (), tree.place))

        assert self.layout
        return from_layout(self.layout, value_of)

    def _from_tree(self, tree: Tree, reader: Reader) -> Plant:
        top, bottom, delay = reader.ratio(tree)
        if any(0 < abs(value) < limits.SMALLEST for value in (*top, *bottom, delay)):
            raise OverflowError
        if self.variable == "z":
            plant = _in_z(top, bottom, self.dt)
        else:
            plant = Plant(
                _highest_first(top).astype(float), _highest_first(bottom).astype(float), float(delay)
            )
        # Text with the user's own constants in it cannot stand alone, so such a plant shows its coefficients.
        stands_alone = names_in(tree) <= {self.variable, *BUILTIN} - self.constants.definitions.keys()
        return replace(plant, text=show(tree)) if stands_alone and not self.has_units else plant


def _check_units(
    statements: list[Statement], constants: Constants, tree: Tree | None, reader: Reader
) -> bool:
    """Whether the plant has units. Then s is in 1/s, and the dimensions must agree."""
    trees = [part for statement in statements for part in walk(*statement.sides) if part.kind == "quantity"]
    if not trees:
        return False
    if tree:
        reader.ratio(tree)  # so that a name with no value is refused before its unit is asked for
    for part in trees:
        if unit_of(part.text).offset:
            raise part.place.error(
                f"a plant relates changes. Write [delta_{part.text.replace('°', 'deg')}] or [K]."
            )
    one = Tree("number", "1", (), Place(0, 0, "s"))
    variable = Tree("quantity", "1/s", (one,), one.place) if reader.variable == "s" else one
    definitions = {**constants.definitions, reader.variable: variable, "the plant": tree or one}
    for name, ends in constants.ends.items():
        definitions[f"the range of {name}"] = Tree("sum", "+++", (definitions[name], *ends), ends.low.place)
    if any(unit_of(part.text).dimension for part in trees):
        try:
            Check(reader.lowering.constant_fraction, BUILTIN, definitions, [], {}).run()
        except InputError as error:
            message, _, excerpt = str(error).partition("\n")
            advice = "In a plant with units, s is in 1/s: write a dead time as in exp(-2 [s]*s)."
            raise InputError(f"{message} {advice}\n{excerpt}") from None
    return any(part.text != "%" for part in trees)


def _refuse_unused(constants: Constants, used: set[str], has_matrices: bool) -> None:
    for name, tree in reversed(constants.definitions.items()):
        if name in used:
            used |= names_in(tree, *constants.ends.get(name, ()))
    for name in sorted(constants.definitions.keys() - used):
        place = constants.definitions[name].place
        if name in constants.ends:
            raise place.error(f"{name} has a range, but the plant does not use it. Check its name.")
        if has_matrices:
            raise place.error(f"the matrices do not use {name}. Leave it out. {_BESIDE_MATRICES}")


class _Read(NamedTuple):
    family: Family
    spare_unknowns: int = 0  # a name with no value is refused


def _family(reading: Reading, layout: Layout | None, sample_time: float | None) -> _Read:
    statements = expand(reading.statements, reading.vocabulary, {}, set()).statements
    for part in walk(*(statement.sides[-1] for statement in statements)):
        if part.kind in ("ask", "declare"):
            raise part.place.error("this has no place in a plant. Give each constant one real value.")
    variable = _variable(statements)
    if layout:
        tree = None
        others = statements
        for statement in (each for each in others if not (_is_definition(each) or is_range(each))):
            raise statement.sides[0].place.error(
                f"beside matrices, a plant has only constants. {_BESIDE_MATRICES}"
            )
        used = {"B", "C", "D", *(label for rows in layout.values() for row in rows for label in row)}
    else:
        plant = _plant_statement(statements, variable)
        tree = plant.sides[-1]
        others = [statement for statement in statements if statement is not plant]
        used = set(names_in(tree))
    if variable == "z" and not sample_time:
        raise InputError("A plant in z needs its sample time. Add --sample-time SECONDS (sample_time=).")
    constants = read_constants(others)
    _refuse_unused(constants, used, has_matrices=bool(layout))
    reader = constants.reader(variable, {})
    has_units = _check_units(statements, constants, tree, reader)
    typed = _Typed(constants, variable, tree, layout, sample_time or 0.0, has_units)
    ranges = constants.ranges(reader)
    nominal = built(typed.plant, {each.name: each.nominal for each in ranges})
    return _Read(Family(nominal, ranges, typed.plant))


def from_text(text: str, sample_time: float | None = None) -> Family:
    if len(text) > _TEXT_LENGTH:
        raise InputError(f"The plant has {len(text):,} characters; the limit is {_TEXT_LENGTH:,}.")
    text, layout = typed_matrices(text) or (text, None)
    build = functools.partial(_family, layout=layout, sample_time=sample_time)
    return Script(spelt_out(text)).choose(build, {"s": None}).family
