"""Text with a separator: commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections.abc import Sequence

from control_tuning.logs.formats.cells import is_missing, is_value
from control_tuning.logs.formats.prints import labelled_rows, without_arrows
from control_tuning.logs.formats.rows import SAMPLE, Row, from_rows
from control_tuning.logs.formats.table import Table, as_text, spread
from eqsolve.core.errors import InputError

_LONGEST_SAMPLE = 20_000  # characters of a line that are looked at to tell the separator
_LINE_END = re.compile(r"\r*\n|\r")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")  # left in a log that was copied from a terminal
_DECLARED = re.compile(r'"?sep=(?P<separator>[^"])"?')  # Excel's first line
_BEFORE_CLOCK = re.compile(r"(?<=\d) (?=\d\d?:\d\d)")  # the space between a date and its time
_QUOTE_OR_BRACKET = re.compile(r'[(\["]')
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: [(\[][^\s\d]\S*)?')  # quoted, or a word with any (unit)


def _split_at_spaces(line: str) -> Row:
    """A date and its clock time stay together, as do a name and its unit."""
    if ":" in line:
        line = _BEFORE_CLOCK.sub("T", line)
    return _SPACED_CELL.findall(line) if _QUOTE_OR_BRACKET.search(line) else line.split()


def _split_at(line: str, separator: str) -> Row:
    if '"' in line:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def _split(lines: Sequence[str], separator: str) -> list[Row]:
    if separator == " ":
        return [_split_at_spaces(line) for line in lines]
    return [_split_at(line, separator) for line in lines]


def _clean_rows(lines: Sequence[str], separator: str) -> int:
    """How many lines this separator splits into nothing but values."""
    rows = _split(lines, separator)
    return sum(len(row) > 1 and all(is_value(cell) or is_missing(cell) for cell in row) for row in rows)


def _separator(lines: list[str]) -> str:
    filled = [line for line in lines if line.strip()]
    sample = [line[:_LONGEST_SAMPLE] for line in spread(filled, SAMPLE)]
    for separator in "\t;|":  # these are never part of a number
        if 2 * sum(separator in line.strip() for line in sample) > len(sample):
            return separator
    return " " if _clean_rows(sample, " ") > _clean_rows(sample, ",") else ","


def _after_labview_header(lines: list[str]) -> list[str]:
    """The header's lines stay, empty, for the line numbers. The last column is for comments."""
    first_data = next((i for i, line in enumerate(lines) if line.startswith("X_Value")), 0)
    names = re.sub(r"[\t,]Comment\s*$", "", lines[first_data])
    return [""] * first_data + [names, *lines[first_data + 1 :]]


def _with_scope_times(rows: list[Row]) -> list[Row]:
    """A Rigol oscilloscope numbers its rows, and gives the time between them in the header."""
    if len(rows) < 2 or "Increment" not in rows[0] or "Start" not in rows[0]:
        return rows
    names, units, *data = rows
    width = names.index("Start")
    try:
        increment = float(units[names.index("Increment")].replace(",", "."))
        timed = [[as_text(int(row[0]) * increment), *row[1:width]] if any(row) else row for row in data]
    except (ValueError, IndexError):
        return rows
    return [[""], ["time (s)", *names[1:width]], *timed]


def from_text(source: str, text: str) -> Table:
    lines = _LINE_END.split(_COLOUR_CODE.sub("", text))
    declared = _DECLARED.fullmatch(lines[0].strip(" "))
    if declared:
        lines[0] = ""  # it stays, for the line numbers
    if lines[0].startswith("LabVIEW Measurement"):
        lines = _after_labview_header(lines)
    if rows := labelled_rows(lines):
        return from_rows(source, rows, first_line=0)
    lines = [without_arrows(line) for line in lines]
    try:
        separator = declared["separator"] if declared else _separator(lines)
        return from_rows(source, _with_scope_times(_split(lines, separator)), has_separator=separator != " ")
    except csv.Error as error:
        raise InputError(f"{source} cannot be read as a table: {error}.") from None
