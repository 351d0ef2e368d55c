"""What every format is read into."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from control_tuning.records.notes import Note
from eqsolve.core.arrays import Floats

T = TypeVar("T")
FEWEST_ROWS = 8  # that a model can be fitted to


@dataclass(frozen=True)
class Table:
    source: str
    names: list[str]  # empty strings where there is no header
    columns: list[Any]  # each is an array of floats, or a sequence of strings
    lines: Sequence[int]  # of each row, in the source
    marks: set[str]  # the decimal marks seen
    notes: tuple[Note, ...] = ()
    is_thinned: bool = False  # then only `lines` tells how far apart the rows are

    def label(self, index: int) -> str:
        return f"{index + 1} ({self.names[index]})" if self.names[index] else str(index + 1)

    def row_numbers(self) -> Floats:
        """Counted from the first row, with those that thinning left out."""
        lines = np.array(self.lines, dtype=float)
        return lines - lines[0] if self.is_thinned else np.arange(len(lines), dtype=float)


def spread(items: Sequence[T], most: int) -> Sequence[T]:
    """An even sample of at most so many."""
    return items[:: 1 + len(items) // most]


def as_text(value: Any) -> str:
    """A typed value as a cell that reads back to it."""
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()!r} s"
    if isinstance(value, float):  # the exponent keeps 1.234 from being taken for thousands
        return f"{value:.17e}"
    if isinstance(value, bool):
        return str(int(value))
    return str(value)
