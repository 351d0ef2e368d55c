"""Files, arrays and data frames -> a table of named columns."""

import csv
import datetime
import io
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from control_tuning.logs.formats import cells
from eqsolve.core.errors import InputError
from eqsolve.core.files import decode, read_bytes
from eqsolve.core.words import plural

MOST_BYTES = 200_000_000
_SAMPLE = 60
_MOST_COLUMNS = 1000


@dataclass
class Table:
    source: str
    names: list[str]  # empty strings where there is no header
    columns: list[Any]  # each is an array of floats, or a sequence of strings
    lines: Sequence[int]  # of each row, in the source
    marks: set[str] = field(default_factory=set)  # the decimal marks seen
    notes: list[str] = field(default_factory=list)

    def label(self, index: int) -> str:
        return f"{index + 1} ({self.names[index]})" if self.names[index] else str(index + 1)


def _spread(items: Sequence[Any]) -> Sequence[Any]:
    return items[:: 1 + len(items) // _SAMPLE]


def _split(lines: Sequence[str], separator: str) -> list[list[str]]:
    if separator == " ":  # a date and its clock time stay together, as do a name and its unit
        lines = [re.sub(r"(?<=\d) (?=\d\d?:\d\d)", "T", line) if ":" in line else line for line in lines]
        return [
            re.findall(r'"[^"]*"|\S+(?: [(\[][^\s\d]\S*)?', line)
            if re.search(r'[(\["]', line)
            else line.split()
            for line in lines
        ]
    return [
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if '"' in line
        else line.split(separator)
        for line in lines
    ]


def _separator(lines: list[str]) -> str:
    sample = [line[:20_000] for line in _spread([line for line in lines if line.strip()])]
    for separator in "\t;|":
        if 2 * sum(separator in line.strip() for line in sample) > len(sample):
            return separator

    def score(separator: str) -> int:
        rows = _split(sample, separator)
        return sum(
            len(row) > 1 and all(cells.is_value(cell) or cells.is_missing(cell) for cell in row)
            for row in rows
        )

    return " " if score(" ") > score(",") else ","


def _header(rows: list[list[str]], valued: set[int], width: int) -> list[str]:
    """The full rows just above the data: names, and perhaps a row of units or of groups."""
    rows = [
        row for row in rows if not all(cells.is_missing(cell) or set(cell) <= set("=-:_ ") for cell in row)
    ]
    parts: list[list[str]] = []
    for row in reversed(rows[-3:]):
        row = [
            cell.strip(' "#\t') for cell in (row[1:] if row[0].strip() in "#%" and len(row) > width else row)
        ]
        filled = sum(bool(row[i]) for i in valued if i < len(row))
        if any(row[width:]) or len(row) <= max(valued) or (parts and filled < len(valued)) or filled < 1:
            if parts:
                break
        else:
            parts.insert(0, row + [""] * width)
    return [" ".join(part[i] for part in parts[-2:]).strip() for i in range(width)]


def _from_rows(source: str, rows: list[list[str]]) -> Table:
    sample = [
        row
        for row in _spread([row for row in rows if any(row)])
        if sum(map(cells.is_value, row[:_MOST_COLUMNS])) > 1
    ]
    if not sample:
        raise InputError(f"{source} has no rows of numbers. It needs columns for time, input and output.")
    width = Counter(map(len, sample)).most_common(1)[0][0]
    if width > _MOST_COLUMNS:
        raise InputError(
            f"{source} has {width:,} columns; the limit is {_MOST_COLUMNS:,}. Put each sample on a row."
        )
    counts = Counter(i for row in sample for i, cell in enumerate(row[:width]) if cells.is_value(cell))
    valued = {i for i, count in counts.items() if 2 * count > len(sample)} or set(counts)

    def is_data(row: list[str]) -> bool:
        return 2 * sum(cells.is_value(row[i]) for i in valued if i < len(row)) > len(valued)

    first = next((i for i, row in enumerate(rows) if is_data(row)), 0)
    # A line such as "Rate,10,1" above the header looks like data, so the header is looked for below it too.
    wordy = [
        i
        for i, row in enumerate(rows[first : first + 8], first)
        if len(row) >= width and not any(cells.is_value(row[j]) or cells.is_missing(row[j]) for j in valued)
    ]
    if wordy and not any(
        all(cells.is_value(row[j]) for j in valued) for row in rows[first : wordy[0]] if len(row) >= width
    ):
        first = next((i for i in range(wordy[0], len(rows)) if is_data(rows[i])), first)
    names, kept, skipped, key = _header(rows[:first], valued, width), [], [], min(valued)
    if (
        not any(names)
        and rows[first] == [str(i) for i in range(width)]
        and rows[first + 1 :][:1] != []
        and rows[first + 1][:1] in (["0"], ["0.0"])
    ):
        first += 1  # the header that pandas gives to unnamed columns
    for number, row in enumerate(rows[first:], first + 1):
        if len(row) == width and row[key][-1:].isdigit() and row[0][:1] != "#":
            kept.append(number)
        elif (
            not is_data(row)
            or row[0].lstrip().startswith("#")
            or re.match(r"\s*(total|sum|mean|average)", row[0], re.I)
        ):
            skipped += [number] if any(cell.strip() for cell in row) else []
        elif any(cell.strip() for cell in row[width:]):
            raise InputError(
                f"{source}, line {number}: there are {len(row)} cells, where other lines have {width}. "
                "If numbers have decimal commas, separate the columns with semicolons."
            )
        elif (
            len(row) < width
            and number
            == max(i for i in range(max(len(rows) - 9, 0), len(rows)) if i < number or any(rows[i])) + 1
        ):
            skipped.append(number)  # a log that was cut off in its last line
        elif len(row) <= max(valued):
            raise InputError(
                f"{source}, line {number}: there are {len(row)} cells, where other lines have {width}. "
                "Complete it or remove it."
            )
        else:
            rows[number - 1] = (row + [""] * width)[:width]
            kept.append(number)
    if not kept:
        raise InputError(f"{source} has no rows of numbers. It needs columns for time, input and output.")
    columns = [[rows[number - 1][i] for number in kept] for i in range(width)]
    marks = cells.decimal_marks([cell for i in valued for cell in columns[i][:: 1 + len(kept) // 2000]])
    notes = (
        [f"Left out: {plural(len(skipped), 'line')} without data, from line {skipped[0]}."] if skipped else []
    )
    return Table(source, names, columns, kept, marks, notes)


def _from_text(source: str, text: str) -> Table:
    lines = re.split(r"\r*\n|\r", re.sub(r"\x1b\[[\d;]*m", "", text))
    declared = re.fullmatch(r'"?sep=([^"])"?', lines[0].strip(" "))
    lines[0] = "" if declared else lines[0]
    try:
        return _from_rows(source, _split(lines, declared[1] if declared else _separator(lines)))
    except csv.Error as error:
        raise InputError(f"{source} cannot be read as a table: {error}.") from None


def _as_text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        return repr(value.total_seconds()) + " s"
    if isinstance(value, float):  # the exponent keeps 1.234 from being taken for thousands
        return f"{value:.17e}"
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def _from_workbook(source: str, data: bytes) -> Table:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            'Reading xlsx needs an extra: pip install ".[xlsx]" in the clone. Or save it as CSV.'
        ) from None
    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = {
            sheet.title: [[_as_text(cell) for cell in row] for row in sheet.values]
            for sheet in book.worksheets
        }
    except Exception as error:  # a damaged archive can fail in any of openpyxl's layers
        raise InputError(f"{source} cannot be read as an xlsx workbook ({error}). Save it as CSV.") from None
    logs = [
        name
        for name, rows in sheets.items()
        if sum(sum(map(cells.is_value, row)) > 2 for row in rows[:200]) >= 8
    ]
    if len(logs) != 1:
        raise InputError(
            f"{source} has {plural(len(logs), 'sheet')} with a log: {', '.join(logs) or 'none'}. "
            "Save one as CSV."
        )
    width = max(map(len, sheets[logs[0]]))
    return _from_rows(source, [row + [""] * (width - len(row)) for row in sheets[logs[0]]])


def _column(values: Any) -> Any:
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind == "c":
        raise ValueError
    if array.dtype.kind in "mM" and len(array):
        return (array - array[0]) / np.timedelta64(1, "s")
    return (
        array.astype(float) if array.dtype.kind in "biuf" else [_as_text(value) for value in array.tolist()]
    )


def _from_memory(data: Any) -> Table:
    try:
        if isinstance(data, Mapping) or hasattr(data, "columns"):
            pairs = [
                (str(name), data[name]) for name in (data if isinstance(data, Mapping) else data.columns)
            ]
            index = getattr(data, "index", None)
            if index is not None and (index.name or index.dtype.kind in "mMf"):
                pairs.append((str(index.name or "time"), index))
        else:
            pairs = [("", part) for part in (data if len(data) <= len(data[0]) else np.asarray(data).T)]
        columns = [_column(values) for _, values in pairs]
        if len({len(column) for column in columns}) != 1:
            raise ValueError
    except (TypeError, ValueError, IndexError, KeyError):
        raise InputError(
            "Give a file name, a data frame, or arrays (time, input, output) of one length."
        ) from None
    return Table("The data", [name for name, _ in pairs], columns, range(1, len(columns[0]) + 1), {"."})


def read_table(source: Any) -> Table:
    if not isinstance(source, str | os.PathLike):
        return _from_memory(source)
    data, name = read_bytes(source, MOST_BYTES), os.fspath(source)
    return (
        _from_workbook(name, data) if data.startswith(b"PK\x03\x04") else _from_text(name, decode(data, name))
    )
