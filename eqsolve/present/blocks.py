"""What a result has to say, apart from how it is shown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

Cell: TypeAlias = str | int | float | complex | None

_FIRST_SHOWN = 10  # every iteration up to this one is shown
_LATER_SHOWN = 20  # and so many from there to the last


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    digits: int = 4


@dataclass(frozen=True)
class Formulas:
    title: str
    plain: Sequence[str]
    latex: Sequence[str]


@dataclass(frozen=True)
class Code:
    """Lines to be copied as they are."""

    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Notes:
    items: Sequence[str]


Block: TypeAlias = str | Table | Formulas | Code | Notes


class Figure(str):
    """A number that is already formatted. Unlike text, it is not escaped in a spreadsheet."""


def _unsigned_zero(number: float) -> float:
    """Adding zero turns -0.0 into 0.0, and changes nothing else."""
    return number + 0.0


def shown(cell: Cell, digits: int = 4) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return "-"
    if isinstance(cell, float):
        return f"{_unsigned_zero(cell):.{digits}g}"
    if isinstance(cell, complex):
        return f"{shown(cell.real, digits)} {'-' if cell.imag < 0 else '+'} {shown(abs(cell.imag), digits)}j"
    return str(cell)


def printable(text: str) -> str:
    """Text with no control characters, which could drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def thinned(count: int) -> list[int]:
    """Which of so many iterations to show: the first in full, then ever fewer."""
    if count <= _FIRST_SHOWN + _LATER_SHOWN:
        return list(range(count))
    ratio = (count - 1) / _FIRST_SHOWN
    geometric = (_FIRST_SHOWN * ratio ** (k / (_LATER_SHOWN - 1)) for k in range(_LATER_SHOWN))
    return sorted({*range(_FIRST_SHOWN), *map(round, geometric)})
