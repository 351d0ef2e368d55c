"""The user's functions."""

from typing import NamedTuple

from eqsolve.core.errors import suggestion
from eqsolve.language.tree import Statement, Tree, names_in, show, walk
from eqsolve.model.functions import SPELLINGS


class Function(NamedTuple):
    heading: Tree
    parameters: list[str]
    body: Tree


def _function(statement: Statement) -> Function:
    heading, body = statement.sides
    parameters = [part.text for part in heading.parts]
    if statement.loops or len(set(parameters)) < len(parameters):
        raise heading.place.error(
            f"{heading.text} is defined once, and each argument has its own name. "
            "Write it as in f(x, y) = x*y."
        )
    return Function(heading, parameters, body)


def _calls(*trees: Tree) -> list[Tree]:
    return [tree for tree in walk(*trees) if tree.kind == "apply"]


def _refuse_recursion(functions: dict[str, Function]) -> None:
    calls = {name: _calls(function.body) for name, function in functions.items()}
    cleared: set[str] = set()

    def visit(name: str, callers: set[str]) -> None:
        for call in calls[name]:
            if call.text in callers:
                raise call.place.error(
                    f"{call.text} is defined in terms of itself. "
                    "Write a recurrence with an index, as in a[n] = a[n-1] + 1 for n = 2..10."
                )
            if call.text not in cleared:
                visit(call.text, callers | {call.text})
        cleared.add(name)

    for name in functions:
        visit(name, {name})


def _unused_notes(functions: dict[str, Function], others: list[Statement]) -> list[str]:
    """`sine(x) = 1` has the shape of a definition, and was meant as an equation."""
    bodies = [function.body for function in functions.values()]
    sides = [side for statement in others for side in statement.sides]
    used = {call.text for call in _calls(*bodies, *sides)}
    notes = []
    for name, function in functions.items():
        if name in used:
            continue
        heading = function.heading
        if names_in(function.body).isdisjoint(function.parameters):
            raise heading.place.error(
                f"'{name}' is not a known function.{suggestion(name, SPELLINGS)} "
                f"To multiply, write {name}*(...)."
            )
        if not used:
            raise heading.place.error(
                f"this defines a function {name}, which is never used.{suggestion(name, SPELLINGS)} "
                f"Add an equation such as {show(heading)} = 0, or write {name}*(...) to multiply."
            )
        notes.append(f"The function {name} is defined, and never used.")
    return notes


class Definitions(NamedTuple):
    functions: dict[str, Function]
    others: list[Statement]
    notes: list[str]


def take_functions(statements: list[Statement]) -> Definitions:
    defining = [statement for statement in statements if statement.sides[0].kind == "define"]
    others = [statement for statement in statements if statement.sides[0].kind != "define"]
    functions = {function.heading.text: function for function in map(_function, defining)}
    _refuse_recursion(functions)
    notes = _unused_notes(functions, others)
    notes += [
        f"{name} is your own function here, not the built-in one." for name in functions if name in SPELLINGS
    ]
    return Definitions(functions, others, notes)
