"""Columns of words that stand for signals: switches, and the tags of a historian's export."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from control_tuning.logs.formats.cells import is_missing, is_value
from control_tuning.logs.formats.rows import SAMPLE
from control_tuning.logs.formats.table import Table, spread
from control_tuning.logs.headings import Role, role

_STATES = {"on": "1", "off": "0", "true": "1", "false": "0", "high": "1", "low": "0"}
_TAG = re.compile(
    r"(tag|signal|variable|channel|sensor|entity|point)[ _]?(name|id)?|name|topic|_?field", re.IGNORECASE
)
_VALUE = re.compile(r"_?value|state|reading|payload", re.IGNORECASE)
_MOST_TAGS = 50
_NEEDED = 3  # columns


def _as_switch(column: Any) -> Any:
    if isinstance(column, np.ndarray):
        return column
    if all(cell.strip().lower() in _STATES or is_missing(cell) for cell in column):
        return [_STATES.get(cell.strip().lower(), "") for cell in column]
    return column


def _only(table: Table, pattern: re.Pattern[str]) -> int | None:
    """The one column of text that has such a name."""
    found = [index for index, name in enumerate(table.names) if pattern.fullmatch(name)]
    return found[0] if len(found) == 1 and isinstance(table.columns[found[0]], list) else None


def _signals(table: Table) -> int:
    """How many columns hold numbers or times, apart from setpoints and codes of quality."""
    return sum(
        isinstance(column, np.ndarray) or any(map(is_value, spread(column, SAMPLE)))
        for name, column in zip(table.names, table.columns, strict=True)
        if role(name) is not Role.SETPOINT and name.lower() != "quality"
    )


def _by_tags(table: Table) -> Table:
    """Rows of (time, tag, value) become a column for each tag. Neighbours of one time are joined."""
    tag = _only(table, _TAG)
    value = _only(table, _VALUE)
    if tag is None or value is None:
        return table
    tags = list(dict.fromkeys(table.columns[tag]))
    if not 1 < len(tags) <= _MOST_TAGS:
        return table
    others = [index for index in range(len(table.names)) if index not in (tag, value)]
    firsts: list[int] = []
    readings: list[dict[str, str]] = []
    for row, (name, cell) in enumerate(zip(table.columns[tag], table.columns[value], strict=True)):
        is_alike = firsts and all(table.columns[i][row] == table.columns[i][firsts[-1]] for i in others)
        if not is_alike or name in readings[-1]:
            firsts.append(row)
            readings.append({})
        readings[-1][name] = cell
    kept = [[table.columns[index][row] for row in firsts] for index in others]
    return replace(
        table,
        names=[*(table.names[index] for index in others), *tags],
        columns=[*kept, *([each.get(name, "") for each in readings] for name in tags)],
        lines=[table.lines[row] for row in firsts],
    )


def with_words_read(table: Table) -> Table:
    """Beside a time, an input and an output in numbers, words are only remarks."""
    if _signals(table) >= _NEEDED:
        return table
    table = _by_tags(table)
    return replace(table, columns=[_as_switch(column) for column in table.columns])
