"""Slips that no check of dimensions can see: C for °C, Hz for rad/s, and range ends that lack their unit."""

import re
from collections.abc import Iterator, Mapping

from eqsolve.language.tree import Statement, Tree, is_from_degrees, names_in, show, walk
from eqsolve.language.units.catalogue import unit_of
from eqsolve.language.units.spelling import spell
from eqsolve.language.units.unit import Unit

_NAMES_A_TEMPERATURE = re.compile(r"[dΔ]?T|[tT]emp")
_SCALES = {"C": "coulomb", "F": "farad"}
_TURNS = {"rpm", "RPM", "rps", "rev", "turn", "revolution", "cycle", "revolutions_per_minute"}
_ANGLES = {"rad", "radian", "deg", "°", *_TURNS}
_LIKELY_DEGREES = 10


def plain_number(tree: Tree) -> float | None:
    """The size of a typed number, with or without a minus sign."""
    digits = tree.parts[0] if tree.kind == "sum" and tree.text == "-" else tree
    return float(digits.text) if digits.kind == "number" else None


def _symbols(text: str) -> set[str]:
    return spell(text).symbols


def _is_hertz(text: str) -> bool:
    return any(symbol.endswith(("Hz", "hertz")) for symbol in _symbols(text))


def _typed_units(statements: list[Statement], asked: Mapping[str, Tree]) -> Iterator[tuple[str, Tree]]:
    """Each name with a quantity that it is set beside, or a question for it."""
    for statement in statements:
        names = [side.text for side in statement.sides if side.kind == "name"]
        yield from ((name, side) for name in names for side in statement.sides if side.kind == "quantity")
    yield from asked.items()


def _refuse_lost_degree_sign(name: str, tree: Tree) -> None:
    if tree.text in _SCALES and _NAMES_A_TEMPERATURE.match(name):
        meaning = _SCALES[tree.text]
        raise tree.place.error(
            f"{tree.text} alone is {meaning}s, and {name} looks like a temperature. "
            f"Write [deg{tree.text}], or [{meaning}]."
        )


def _refuse_hertz_for_turns(name: str, tree: Tree, question: Tree) -> None:
    for one, other in ((tree, question), (question, tree)):
        if _is_hertz(one.text) and _symbols(other.text) & _ANGLES:
            formula = f"{name}*2*pi" if one is tree else f"{name}/(2*pi)"
            raise question.place.error(
                f"{tree.text} and {question.text} differ by 2π, which no unit shows. "
                f"Write y = {formula}; y = {show(question)}."
            )


def _range_notes(statement: Statement, asked: Mapping[str, Unit]) -> Iterator[str]:
    """A plain end is in SI, whatever the unit of the other end or of the result."""
    units = [unit_of(side.text) for side in statement.sides if side.kind == "quantity"]
    units += [asked[side.text] for side in statement.sides if side.kind == "name" and side.text in asked]
    if any(map(is_from_degrees, statement.sides)):
        units.append(unit_of("deg"))
    for side in statement.sides if units else ():
        size = plain_number(side)
        unit = units[0]
        rewrite = f"{show(side)} [{unit.text}]"
        is_beside_quantity = any(
            each.kind == "quantity" and unit_of(each.text).dimension for each in statement.sides
        )
        if size and (
            is_beside_quantity or unit.offset or (unit.pi and not unit.dimension and size >= _LIKELY_DEGREES)
        ):
            raise side.place.error(f"this end of the range has no unit. Write {rewrite}.")
        if size == 0 and unit.offset and len(statement.sides) > 2:
            yield f"In a range, a bare 0 is absolute zero. Write {rewrite} for the scale's own."
        elif size and size >= 1 and unit.text == "%" and (size > 1 or side is statement.sides[0]):
            yield f"In a range, {show(side)} is {100 * size:g}%. Write {show(side)}% for a percentage."


def _unit_notes(statements: list[Statement], asked: Mapping[str, Tree]) -> Iterator[str]:
    sides = [side for statement in statements for side in statement.sides]
    texts = {tree.text for tree in walk(*sides, *asked.values()) if tree.kind in ("quantity", "ask")}
    symbols = {symbol for text in texts for symbol in _symbols(text)}
    electrical = {symbol for symbol in symbols if "A" in unit_of(symbol).dimension}
    if len(electrical) == 1 and electrical <= _SCALES.keys():
        (symbol,) = electrical
        yield f"{symbol} is read as {_SCALES[symbol]}s. Write deg{symbol} for a temperature."
    if symbols & _TURNS:
        yield "rpm is an angular speed: 60 rpm is 2π rad/s. P = T*n has no 2π, and a frequency is n/(2*pi)."
    elif symbols & _ANGLES and any(map(_is_hertz, texts)) and names_in(*sides).isdisjoint(("pi", "π")):
        yield "Hz and rad/s are both 1/s, and no factor 2π is put in. Write it yourself, as in w = 2*pi*f."


def slip_notes(statements: list[Statement], asked: Mapping[str, Tree]) -> list[str]:
    """The likeliest slips are refused."""
    for name, tree in _typed_units(statements, asked):
        _refuse_lost_degree_sign(name, tree)
        if name in asked:
            _refuse_hertz_for_turns(name, tree, asked[name])
    units = {name: unit_of(question.text) for name, question in asked.items()}
    ranges = (
        statement for statement in statements if not statement.is_equation and statement.sides[0].place.line
    )
    notes = [note for statement in ranges for note in _range_notes(statement, units)]
    return list(dict.fromkeys([*notes, *_unit_notes(statements, asked)]))
