"""Rows of text cells -> a table. Finds the header and the data among titles, comments and totals."""

import re
from collections import Counter
from typing import NamedTuple, TypeAlias

from control_tuning.logs.formats.cells import is_missing, is_value
from control_tuning.logs.formats.numbers import decimal_marks
from control_tuning.logs.formats.table import Table, spread
from control_tuning.records.logs import LinesLeftOut, SpareNames
from control_tuning.records.notes import Note
from eqsolve.core.errors import InputError

Row: TypeAlias = list[str]

SAMPLE = 60  # rows that are looked at to tell the layout
_MARK_SAMPLE = 2000  # and to find the decimal marks
_MOST_COLUMNS = 1000
_HEADER_REACH = 3  # rows above the data that may belong to the header,
_HEADER_ROWS = 2  # of which so many are used
_PREAMBLE_REACH = 8  # rows below the first numbers in which the true header may still come
_END_REACH = 9  # rows at the end of the file among which the last line is sought
_SUMMARY = re.compile(r"\s*(total|sum|mean|average)", re.IGNORECASE)
_RULE = set("=-:_ ")  # the characters of a line under a header


class _Layout(NamedTuple):
    width: int  # the usual number of cells
    valued: set[int]  # the columns that hold numbers or times

    def is_data(self, row: Row) -> bool:
        """Whether most of the expected values are there."""
        return 2 * sum(is_value(row[i]) for i in self.valued if i < len(row)) > len(self.valued)

    def is_complete(self, row: Row) -> bool:
        return len(row) >= self.width and all(is_value(row[i]) for i in self.valued)

    def is_wordy(self, row: Row) -> bool:
        return len(row) >= self.width and not any(is_value(row[i]) or is_missing(row[i]) for i in self.valued)

    def padded(self, row: Row) -> Row:
        return (row + [""] * self.width)[: self.width]


def _no_numbers(source: str) -> InputError:
    return InputError(f"{source} has no rows of numbers. It needs columns for time, input and output.")


def _has_text(cells: Row) -> bool:
    return any(cell.strip() for cell in cells)


def _layout(source: str, rows: list[Row]) -> _Layout:
    filled = [row for row in rows if any(row)]
    sample = [row for row in spread(filled, SAMPLE) if sum(map(is_value, row[:_MOST_COLUMNS])) > 1]
    if len(sample) < len(spread(filled, SAMPLE)) / 2:  # the output alone may have been logged
        sample = [row for row in spread(filled, SAMPLE) if len(row) == 1 and is_value(row[0])] or sample
    if not sample:
        raise _no_numbers(source)
    [(width, _)] = Counter(map(len, sample)).most_common(1)
    if width > _MOST_COLUMNS:
        raise InputError(
            f"{source} has {width:,} columns; the limit is {_MOST_COLUMNS:,}. Put each sample on a row."
        )
    counts = Counter(i for row in sample for i, cell in enumerate(row[:width]) if is_value(cell))
    mostly_valued = {i for i, count in counts.items() if 2 * count > len(sample)}
    return _Layout(width, mostly_valued or set(counts))


def _first_data_row(rows: list[Row], layout: _Layout) -> int:
    def first_from(start: int, default: int) -> int:
        return next((i for i in range(start, len(rows)) if layout.is_data(rows[i])), default)

    first = first_from(0, default=0)
    # A line such as "Rate,10,1" above the header looks like data, so the header is looked for below it too.
    for i, row in enumerate(rows[first : first + _PREAMBLE_REACH], first):
        if layout.is_complete(row):
            break
        if layout.is_wordy(row):
            return first_from(i, default=first)
    return first


def _header_cells(row: Row, width: int) -> Row:
    starts_with_comment_sign = row[0].strip() in ("", "#", "%", "#%")
    if starts_with_comment_sign and len(row) > width:
        row = row[1:]
    return [cell.strip(' "#\t') for cell in row]


def _header(above: list[Row], layout: _Layout) -> list[str]:
    """The full rows just above the data: names, and perhaps a row of units or of groups."""
    telling = [row for row in above if not all(is_missing(cell) or set(cell) <= _RULE for cell in row)]
    parts: list[Row] = []
    for row in reversed(telling[-_HEADER_REACH:]):
        cells = _header_cells(row, layout.width)
        fits = len(cells) > max(layout.valued) and not any(cells[layout.width :])
        named = [bool(cells[i]) for i in layout.valued if i < len(cells)]
        # The lowest row may leave columns blank, as one of units does. Those above it must name them all.
        if fits and (all(named) if parts else any(named)):
            parts.insert(0, layout.padded(cells))
        elif parts:
            break
    return [" ".join(part[i] for part in parts[-_HEADER_ROWS:]).strip() for i in range(layout.width)]


def _long_header(above: list[Row], layout: _Layout) -> list[str]:
    """Names for more columns than were logged."""
    cells = _header_cells(above[-1], layout.width) if above and above[-1] else []
    is_header = len(cells) > layout.width and all(cells[: layout.width]) and not any(map(is_value, cells))
    return cells if is_header else []


def _is_numbered_header(rows: list[Row], first: int, width: int) -> bool:
    """pandas gives unnamed columns the header 0, 1, 2, which looks like data until the time starts again."""
    if rows[first] != [str(i) for i in range(width)] or first + 1 == len(rows):
        return False
    return rows[first + 1][:1] in (["0"], ["0.0"])


def _is_last_line(rows: list[Row], index: int) -> bool:
    is_near_end = index >= len(rows) - _END_REACH
    return is_near_end and not any(any(row) for row in rows[index + 1 :])


def _data_cells(source: str, rows: list[Row], index: int, layout: _Layout) -> Row | None:
    """The cells of a row that is not plainly data, or None if it is to be left out."""
    row = rows[index]
    if not layout.is_data(row) or row[0].lstrip().startswith("#") or _SUMMARY.match(row[0]):
        return None
    misfit = f"{source}, line {index + 1}: there are {len(row)} cells, where other lines have {layout.width}."
    if _has_text(row[layout.width :]):
        raise InputError(f"{misfit} If numbers have decimal commas, separate the columns with semicolons.")
    if len(row) < layout.width and _is_last_line(rows, index):  # a log that was cut off
        return None
    if len(row) <= max(layout.valued):
        raise InputError(f"{misfit} Complete it or remove it.")
    return layout.padded(row)


def from_rows(source: str, rows: list[Row], first_line: int = 1, has_separator: bool = True) -> Table:
    """`first_line` is the first row's number. Without a separator, a title falls into cells too."""
    layout = _layout(source, rows)
    first = _first_data_row(rows, layout)
    names = _header(rows[:first], layout)
    if not any(names) and _is_numbered_header(rows, first, layout.width):
        first += 1
    notes: list[Note] = []
    if not any(names) and has_separator and (spare := _long_header(rows[:first], layout)):
        names = spare[: layout.width]
        notes.append(SpareNames(len(spare), layout.width))

    kept = []
    lines = []
    skipped = []
    key = min(layout.valued)
    for index, row in enumerate(rows[first:], first):
        # Nearly every row passes this test, which spares it the patterns.
        plainly_data = len(row) == layout.width and row[key][-1:].isdigit() and not row[0].startswith("#")
        cells = row if plainly_data else _data_cells(source, rows, index, layout)
        if cells is not None:
            kept.append(cells)
            lines.append(index + first_line)
        elif _has_text(row):
            skipped.append(index + first_line)
    if not kept:
        raise _no_numbers(source)

    columns = [[row[i] for row in kept] for i in range(layout.width)]
    marks = decimal_marks([cell for i in layout.valued for cell in spread(columns[i], _MARK_SAMPLE)])
    if skipped:
        notes.append(LinesLeftOut(len(skipped), skipped[0]))
    return Table(source, names, columns, lines, marks, tuple(notes))
