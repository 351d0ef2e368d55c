"""The syntax tree, which keeps an expression as it was typed, and its echo in plain text."""

from collections.abc import Iterator
from typing import NamedTuple

from eqsolve.language.tokens import Place


class Tree(NamedTuple):
    # kind       text
    # number     its digits
    # name       the name
    # sum        a sign, + or -, for each part
    # product    an operator, * or /, for each part
    # power      nothing; the parts are base and exponent
    # call       the function
    kind: str
    text: str
    parts: tuple["Tree", ...]
    place: Place


class Statement(NamedTuple):
    sides: tuple[Tree, ...]
    relations: tuple[str, ...]
    joint: str = ""  # "," or "and", if that ties it to the statement before
    symbols: tuple[str, ...] = ()  # the names that came as SymPy symbols, and so are the user's own

    @property
    def is_equation(self) -> bool:
        return self.relations in ((), ("=",))


def walk(*trees: Tree) -> Iterator[Tree]:
    stack = list(reversed(trees))
    while stack:
        tree = stack.pop()
        yield tree
        stack.extend(reversed(tree.parts))


def names_in(*trees: Tree) -> set[str]:
    return {tree.text for tree in walk(*trees) if tree.kind == "name"}


def show(tree: Tree, bracket: tuple[str, ...] = ()) -> str:
    """Plain text with every operator spelt out, in brackets if the tree's kind is in `bracket`."""
    kind, text, parts, _ = tree
    if kind == "sum":
        terms = "".join(f" {sign} {show(part, ('sum',))}" for sign, part in zip(text, parts, strict=True))
        text = terms[3:] if text[0] == "+" else "-" + terms[3:]
    elif kind == "product":
        factors = zip(text, parts, strict=True)
        text = "".join(operator + show(part, ("sum", "product")) for operator, part in factors)[1:]
    elif kind == "power":
        text = "^".join(show(part, ("sum", "product", "power")) for part in parts)
    elif kind == "call":
        text = f"{text}({', '.join(show(part) for part in parts)})"
    return f"({text})" if kind in bracket else text


def show_statement(statement: Statement) -> str:
    first, *rest = (show(side) for side in statement.sides)
    others = "".join(f" {relation} {side}" for relation, side in zip(statement.relations, rest, strict=True))
    return first + (others or " = 0")
