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


def from_degrees(angle: Tree) -> Tree:
    """The tree of angle*π/180."""
    pi = Tree("name", "π", (), angle.place)
    half_turn = Tree("number", "180", (), angle.place)
    return Tree("product", "**/", (angle, pi, half_turn), angle.place)


def is_from_degrees(tree: Tree) -> bool:
    if tree.kind != "product" or tree.text != "**/":
        return False
    _, factor, divisor = tree.parts
    return factor.text == "π" and divisor.text == "180"


def walk(*trees: Tree) -> Iterator[Tree]:
    """Every node, each before its parts, from left to right."""
    stack = list(reversed(trees))
    while stack:
        tree = stack.pop()
        yield tree
        stack.extend(reversed(tree.parts))


def names_in(*trees: Tree) -> set[str]:
    return {tree.text for tree in walk(*trees) if tree.kind == "name"}


def show(tree: Tree, bracket: tuple[str, ...] = ()) -> str:
    """Plain text with every operator spelt out, in brackets if the tree's kind is in `bracket`."""
    if tree.kind == "sum":
        terms = [show(part, ("sum",)) for part in tree.parts]
        text = "".join(f" {sign} {term}" for sign, term in zip(tree.text, terms, strict=True))
        text = text.removeprefix(" + ") if tree.text.startswith("+") else "-" + text.removeprefix(" - ")
    elif tree.kind == "product":
        factors = [show(part, ("sum", "product")) for part in tree.parts]
        text = "".join(operator + factor for operator, factor in zip(tree.text, factors, strict=True))
        text = text[1:]  # the first factor's operator is not written
    elif tree.kind == "power":
        text = "^".join(show(part, ("sum", "product", "power")) for part in tree.parts)
    elif tree.kind == "call":
        arguments = ", ".join(show(part) for part in tree.parts)
        text = f"{tree.text}({arguments})"
    else:
        text = tree.text
    return f"({text})" if tree.kind in bracket else text


def show_statement(statement: Statement) -> str:
    first, *rest = (show(side) for side in statement.sides)
    if not statement.relations:
        return f"{first} = 0"
    pairs = zip(statement.relations, rest, strict=True)
    return first + "".join(f" {relation} {side}" for relation, side in pairs)
