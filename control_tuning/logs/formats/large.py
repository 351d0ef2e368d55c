"""A very large log. Only so many of its rows are kept, and a text is read in pieces."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from control_tuning.logs.formats.table import Table
from control_tuning.logs.formats.text import from_text
from control_tuning.records.logs import LinesLeftOut, RowsThinned
from eqsolve.core import progress
from eqsolve.core.errors import InputError

MOST_ROWS = 1_000_000  # that are all read
_KEPT_ROWS = 400_000
_MOST_CHARACTERS = 50_000_000  # split into cells, a text takes up to twenty times its size
_KEPT_CHARACTERS = 25_000_000
_PIECE = 4_000_000  # characters
_HEAD = 200_000  # characters, which show the layout
_RARE = 1000  # a column that changes less than once in so many rows keeps every change


def is_large(text: str) -> bool:
    return text.count("\n") > MOST_ROWS or len(text) > _MOST_CHARACTERS


def _rare_moves(columns: Iterable[Any]) -> list[int]:
    """The rows at which a nearly constant column moves, so that a step keeps its exact time."""
    found = []
    for column in columns:
        (moves,) = np.nonzero(column[1:] != column[:-1])
        found += (moves + 1).tolist() if _RARE * len(moves) < len(column) else []
    return found


def with_fewer_rows(table: Table) -> Table:
    """For columns that are arrays."""
    count = len(table.lines)
    if count <= MOST_ROWS:
        return table
    stride = 1 + count // _KEPT_ROWS
    places = sorted({*range(0, count, stride), *_rare_moves(table.columns)})
    return replace(
        table,
        columns=[column[places] for column in table.columns],
        lines=[table.lines[place] for place in places],
        notes=(*table.notes, RowsThinned(stride)),
        is_thinned=True,
    )


def _pieces(text: str, start: int) -> Iterator[list[str]]:
    """Lists of whole lines."""
    while start < len(text):
        end = text.find("\n", start + _PIECE)
        end = len(text) if end < 0 else end
        yield text[start:end].split("\n")
        start = end + 1


def _rare_changes(lines: list[str], separator: str, width: int) -> list[int]:
    cells = separator.join(lines).split(separator)
    if len(cells) != width * len(lines):  # some line is no plain row
        return []
    return _rare_moves(np.array(cells[k::width], dtype=object) for k in range(width))


def from_large_text(source: str, text: str) -> Table:
    head = from_text(source, text[: text.find("\n", _HEAD)])
    *kept, _ = text[:_HEAD].split("\n", head.lines[0] - 1)  # the header
    start = sum(len(line) + 1 for line in kept)
    numbers = list(range(1, len(kept) + 1))
    stride = 1 + max(text.count("\n") // _KEPT_ROWS, len(text) // _KEPT_CHARACTERS)
    first = len(kept) + 1
    for lines in _pieces(text, start):
        progress.report("Reading the log")
        separator = next((mark for mark in "\t;|," if mark in lines[0]), " ")
        rare = _rare_changes(lines if lines[-1] else lines[:-1], separator, len(head.names))
        places = sorted({*range(0, len(lines), stride), *rare})
        kept += [lines[place] for place in places]
        numbers += [first + place for place in places]
        first += len(lines)
    try:
        table = from_text(source, "\n".join(kept))
    except InputError as error:
        raise InputError(f"{error} (Lines are counted after keeping one in {stride}.)") from None
    notes = [
        replace(note, first_line=numbers[note.first_line - 1]) if isinstance(note, LinesLeftOut) else note
        for note in table.notes
    ]
    lines_kept = [numbers[line - 1] for line in table.lines]
    return replace(table, lines=lines_kept, notes=(*notes, RowsThinned(stride)), is_thinned=True)
