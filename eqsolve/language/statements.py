"""One reading of a text, with what a program adds to it -> the problem to solve."""

from typing import Any

from eqsolve.language import roles
from eqsolve.language.advice import continuation_notes
from eqsolve.language.builder import Builder
from eqsolve.language.declarations import Declarations, take_declarations
from eqsolve.language.expand.statements import Expansion, expand, given_elements
from eqsolve.language.given import Measured
from eqsolve.language.imaginary.building import ComplexBuilder
from eqsolve.language.model import Model, Request
from eqsolve.language.script import Reading
from eqsolve.language.shared_ranges import share_ranges
from eqsolve.language.tree import INFINITY, Statement, walk

_MOST_LAYOUT_NOTES = 5
_ARITHMETIC = {"number", "name", "sum", "product", "power", "call"}


def _has_constructs(statements: list[Statement]) -> bool:
    sides = (side for statement in statements for side in (*statement.sides, *statement.loops))
    return not {tree.kind for tree in walk(*sides)} <= _ARITHMETIC


def _with_shared_ranges(statements: list[Statement], request: Request) -> tuple[list[Statement], list[str]]:
    fixed = {*request.constants, *request.swept}
    counters = {loop.text for statement in statements for loop in statement.loops}
    definitions = [statement for statement in statements if statement.sides[-1].kind != "ask"]
    valued = roles.valued_names(definitions, fixed | counters) - request.bounds.keys()
    return share_ranges(statements, valued, {*fixed, "π", "pi", *INFINITY})


def _given_values(request: Request) -> list[Any]:
    ends = (end for pair in request.bounds.values() for end in pair)
    return [*given_elements(request.constants).values(), *ends]


def _is_complex(reading: Reading, request: Request, declared: Declarations) -> bool:
    numbers = (getattr(value, "number", value) for value in _given_values(request))
    is_given = request.is_complex or any(isinstance(number, complex) for number in numbers)
    return is_given or reading.has_polar or bool(reading.letter or declared.complex)


def build_model(reading: Reading, request: Request) -> Model:
    declared, others = take_declarations(reading.statements)
    statements, list_notes = _with_shared_ranges(others, request)
    layout_notes = [*list_notes, *continuation_notes(statements)]
    is_complex = _is_complex(reading, request, declared)
    has_units = any(request.swept.values()) or any(
        isinstance(value, Measured) for value in _given_values(request)
    )
    has_lists = any(isinstance(value, list) for value in request.constants.values())
    is_plain = not (is_complex or has_units or has_lists or declared.targets or _has_constructs(statements))
    if is_plain:
        expansion = Expansion(statements, {}, set(), [])
    else:
        expansion = expand(statements, reading.vocabulary, request.constants, set(request.swept))
    expansion = expansion._replace(
        notes=[*reading.notes, *layout_notes[:_MOST_LAYOUT_NOTES], *expansion.notes]
    )
    typed = [*statements, *declared.statements]
    if is_complex:
        return ComplexBuilder(expansion, request, declared, reading.letter).model(typed)
    return Builder(expansion, request, declared, is_plain).model(typed)
