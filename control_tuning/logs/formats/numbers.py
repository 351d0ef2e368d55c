"""Cells of text -> numbers. What has two readings is refused, not guessed."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from control_tuning.logs.formats.cells import BadCell, is_missing, match_number
from eqsolve.core.arrays import Floats

_OTHER_MARK = {".": ",", ",": "."}
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}  # as in 12,345,678
_NOT_A_NUMBER = "is not a number. Correct it, or leave the cell empty"


class Numbers(NamedTuple):
    values: Floats  # NaN where one is missing
    unit: str = ""  # that the cells carry


def _mark_shown(digits: str) -> str | None:
    """The decimal mark that a number gives away: 1,5 and 1.234,5 do, but 1,234 does not."""
    marks = [character for character in digits if character in ".,"]
    if not marks:
        return None
    last = marks[-1]
    if _OTHER_MARK[last] in marks:
        return last
    if len(marks) > 1:  # a mark that repeats must be grouping thousands
        return _OTHER_MARK[last]
    return None if _GROUPED[last].fullmatch(digits) else last


def decimal_marks(cells: Sequence[str]) -> set[str]:
    matches = map(match_number, set(cells))
    return {mark for match in matches if match and (mark := _mark_shown(match["digits"]))}


def _decimal_mark(digits: str, marks_seen: set[str]) -> str:
    if shown := _mark_shown(digits):
        return shown
    if len(marks_seen) == 1:
        return next(iter(marks_seen))
    # A point is trusted unless the cells around use both marks. A comma never is.
    if "," in digits or (marks_seen and "." in digits):
        raise ValueError(
            "may have a decimal mark or group thousands. Save the numbers with a point and no grouping"
        )
    return "."


def _number(cell: str, marks_seen: set[str]) -> tuple[float, str]:
    """The value and its unit."""
    match = match_number(cell)
    if not match:
        raise ValueError(_NOT_A_NUMBER)
    digits = re.sub("[ '’]", "", match["digits"])
    mark = _decimal_mark(digits, marks_seen)
    whole, _, fraction = digits.partition(mark)
    grouping = _OTHER_MARK[mark]
    sign = match["sign"] + match["trailing_minus"]
    bad_fraction = fraction and not fraction.isdigit()
    bad_grouping = grouping in whole and not _GROUPED[grouping].fullmatch(whole)
    if bad_fraction or bad_grouping or len(sign) > 1:
        raise ValueError(_NOT_A_NUMBER)
    exponent = match["exponent"] or ""
    return float(f"{sign}{whole.replace(grouping, '')}.{fraction}{exponent}"), match["unit"]


def _plain_numbers(cells: Sequence[str], file_marks: set[str]) -> Floats | None:
    """The quick way, if every cell is a bare number."""
    if file_marks == {","}:
        if any("." in cell for cell in cells):
            return None
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        return np.array([float(cell) for cell in cells])
    except ValueError:
        return None


def numbers(cells: Sequence[str], file_marks: set[str]) -> Numbers:
    """A column's values. `file_marks` are the decimal marks seen in the whole file."""
    plain = _plain_numbers(cells, file_marks)
    if plain is not None:
        return Numbers(plain)
    marks = decimal_marks(cells) or file_marks
    values = np.full(len(cells), math.nan)
    unit = ""
    for row, cell in enumerate(cells):
        if is_missing(cell):
            continue
        try:
            values[row], own_unit = _number(cell, marks)
        except ValueError as trouble:
            raise BadCell(row, str(trouble)) from None
        if not own_unit or own_unit == unit:
            continue
        if unit:
            raise BadCell(row, f"is not in {unit}, as the cells above it are. Use one unit")
        if np.isfinite(values[:row]).any():
            raise BadCell(
                row, "has letters that the cells above it lack. Correct it, or leave the cell empty"
            )
        unit = own_unit
    return Numbers(values, unit)
