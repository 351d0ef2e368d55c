"""What an expression expands to: one tree, or a list of such values. Lists work element by element."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias, TypeVar

from eqsolve.language.tokens import Place
from eqsolve.language.tree import Tree

Value: TypeAlias = Tree | list["Value"]
Subscripts: TypeAlias = tuple[int, ...]
T = TypeVar("T")


def element_name(name: str, subscripts: Subscripts) -> str:
    return f"{name}[{','.join(map(str, subscripts))}]"


def whole_number(value: int, place: Place) -> Tree:
    size = Tree("number", str(abs(value)), (), place)
    return size if value >= 0 else Tree("sum", "-", (size,), place)


def shape_of(value: Value) -> Subscripts:
    return (len(value), *shape_of(value[0])) if isinstance(value, list) else ()


def elements(value: Value, subscripts: Subscripts = ()) -> Iterator[tuple[Subscripts, Tree]]:
    """Counted from 1."""
    if not isinstance(value, list):
        yield subscripts, value
        return
    for index, item in enumerate(value, 1):
        yield from elements(item, (*subscripts, index))


def named_like(value: Value, name: str, place: Place, subscripts: Subscripts = ()) -> Value:
    """The names of the elements of a list that has this shape."""
    if not isinstance(value, list):
        return Tree("name", element_name(name, subscripts), (), place)
    return [named_like(item, name, place, (*subscripts, index)) for index, item in enumerate(value, 1)]


def described(shape: Subscripts) -> str:
    return " by ".join(map(str, shape)) or "1"


def each(combine: Callable[[tuple[Tree, ...]], Tree], values: Sequence[Value], place: Place) -> Value:
    """A single value goes with every element of a list."""
    lists = [value for value in values if isinstance(value, list)]
    if not lists:
        return combine(tuple(values))  # type: ignore[arg-type]
    shapes = list(dict.fromkeys(map(shape_of, lists)))
    if len(shapes) > 1:
        raise place.error(
            f"lists of {described(shapes[0])} and of {described(shapes[1])} values meet here. "
            "Lists work element by element; write a sum over an index for anything else."
        )
    return [
        each(combine, [value[index] if isinstance(value, list) else value for value in values], place)
        for index in range(len(lists[0]))
    ]
