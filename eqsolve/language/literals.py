"""Where in a text each constant has its number, so that a slider can rewrite that and nothing else."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from eqsolve.language.tokens import CLOSERS, SEPARATORS, SIGNS, Line, Token, line_starts
from eqsolve.language.tree import LETTERS, Statement, Tree, is_from_degrees, names_in, walk

_ARITHMETIC = {"number", "name", "sum", "product", "power", "call"}
_PI = {"π", "pi"}
_ENDS_STATEMENT = (*SEPARATORS, "gap", "end")


class Literal(NamedTuple):
    name: str
    start: int  # in the whole text
    stop: int
    value: float
    suffix: str  # what follows the number in its statement, such as a unit
    counts: bool  # it ends a loop, and so must stay whole


def _right_side(line: Line, name: Tree) -> list[Token]:
    """The tokens after `name =`, up to the end of the statement."""
    after_name = [token for token in line.tokens if token.start > name.place.offset and token.kind != "&"]
    if not after_name or after_name[0].kind != "=":
        return []
    depth = 0
    for at, token in enumerate(after_name):
        if depth == 0 and token.kind in _ENDS_STATEMENT:
            return after_name[1:at]
        depth += (token.kind in CLOSERS) - (token.kind in CLOSERS.values())
    return []


def _leading_number(tokens: list[Token]) -> list[Token]:
    """With its sign. One that is the base of a power is of no use."""
    length = 2 if tokens[0].kind in SIGNS else 1
    kinds = [token.kind for token in tokens[length - 1 : length + 1]]
    return tokens[:length] if kinds[:1] == ["number"] and kinds[1:] not in (["^"], ["raised"]) else []


def _is_plain_number(tree: Tree) -> bool:
    nodes = list(walk(tree))
    return all(node.kind in _ARITHMETIC and not is_from_degrees(node) for node in nodes)


def _counters(statements: Iterable[Statement]) -> set[str]:
    trees = (tree for statement in statements for tree in walk(*statement.sides, *statement.loops))
    return names_in(*(tree for tree in trees if tree.kind == "loop"))


def literals(
    text: str, lines: list[Line], statements: list[Statement], constants: Mapping[str, Any]
) -> Iterator[Literal]:
    """In the order of the text. A constant that is a formula in others has none, and nor has a list.

    A value in `constants` may be None, where it is not known.
    """
    starts = line_starts(text)
    by_number = {line.number: line for line in lines}
    counters = _counters(statements)
    undefined = set(constants)
    for statement in statements:
        name, value = statement.sides[0], statement.sides[-1]
        is_definition = statement.relations == ("=",) and name.kind == "name" and name.text in undefined
        if not is_definition or names_in(value) - _PI - (set(LETTERS) - set(constants)):
            continue
        undefined.remove(name.text)  # a second such line is an equation
        line = by_number[name.place.line]
        tokens = _right_side(line, name)
        if not tokens:
            continue
        if _is_plain_number(value) and isinstance(constants[name.text], float):
            rewritten = tokens
            number = constants[name.text]
        elif rewritten := _leading_number(tokens):
            sign = -1 if rewritten[0].kind == "-" else 1
            number = sign * float(rewritten[-1].text)
        else:
            continue
        first = starts[line.number - 1]
        stop = rewritten[-1].stop
        suffix = line.source[stop : tokens[-1].stop].strip()
        yield Literal(name.text, first + tokens[0].start, first + stop, number, suffix, name.text in counters)
