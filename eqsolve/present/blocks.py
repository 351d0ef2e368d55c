"""What a result has to say, apart from how it is shown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

Cell: TypeAlias = str | int | float | None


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
class Notes:
    items: Sequence[str]


Block: TypeAlias = str | Table | Formulas | Notes


class Figure(str):
    """A number that is already formatted. Unlike text, it is not escaped in a spreadsheet."""


def shown(cell: Cell, digits: int = 4) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return "-"
    return f"{cell + 0.0:.{digits}g}" if isinstance(cell, float) else str(cell)


def printable(text: str) -> str:
    """Text with no control characters, which could drive a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def strict(value: Any) -> Any:
    """Plain data that strict JSON can hold: an infinite or undefined figure becomes None."""
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if hasattr(value, "tolist"):
        return strict(value.tolist())
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value


def thinned(count: int) -> list[int]:
    """Which of so many iterations to show: the first in full, then ever fewer."""
    later = (round(10 * ((count - 1) / 10) ** (k / 19)) for k in range(20))
    return list(range(count)) if count <= 30 else sorted({*range(11), *later})
