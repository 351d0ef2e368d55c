"""Cells of text -> numbers and times. What has two readings is refused, not guessed."""

import datetime
import itertools
import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from eqsolve.core.arrays import Floats


class BadCell(Exception):
    """The arguments are the row's index and the trouble."""


_MISSING = re.compile(
    r"|[-–—?.]+|n/?a|n\.a\.|[-+]?(nan|inf|infinity|∞)|null|none|missing|#[a-z/0]+[!?]?", re.IGNORECASE
)
_NUMBER = re.compile(
    r"([-+]?)\s*([.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)([eE][-+]?\d+)?(-?)\s*([^\W\d_][\w/^°·]*|[°%][^\d]*|)"
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_CLOCK = re.compile(
    r"(?:(.*?)[\sT,]+)?(\d+):(\d\d)(?::(\d\d))?([.,]\d+)?\s*([ap]\.?m\.?)?\s*(?:Z|UTC|GMT)?\s*(?:([-+]\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)


def _plain(cell: str) -> str:
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")
    cell = cell.strip()
    return "-" + cell[1:-1] if cell[:1] + cell[-1:] == "()" and cell[1].isdigit() else cell


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(_plain(cell)))


def is_stamp(cell: str) -> bool:
    return ":" in cell and len(cell) < 80 and bool(_CLOCK.fullmatch(_plain(cell)))


def is_value(cell: str) -> bool:
    return len(cell) < 80 and (bool(_NUMBER.fullmatch(_plain(cell))) or is_stamp(cell))


def _mark_shown(digits: str) -> str | None:
    """The decimal mark that a number gives away: 1,5 and 1.234,5 do, but 1,234 does not."""
    marks = [c for c in digits if c in ".,"]
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return ",."[marks[0] == ","]
    return marks[0] if marks and not _GROUPED[marks[0]].fullmatch(digits) else None


def decimal_marks(cells: Sequence[str]) -> set[str]:
    matches = (_NUMBER.fullmatch(_plain(cell)) for cell in set(cells) if len(cell) < 80)
    return {mark for match in matches if match and (mark := _mark_shown(match[2]))}


def _number(cell: str, marks: set[str]) -> tuple[float, str]:
    """The value and its unit."""
    match = _NUMBER.fullmatch(_plain(cell)) if len(cell) < 80 else None
    if not match:
        raise ValueError("is not a number. Correct it, or leave the cell empty")
    sign, digits, exponent, minus, unit = match.groups("")
    digits = re.sub("[ '’]", "", digits)
    mark = _mark_shown(digits) or (next(iter(marks)) if len(marks) == 1 else None)
    if mark is None and ("," in digits or (marks and "." in digits)):
        raise ValueError(
            "may have a decimal mark or group thousands. Save the numbers with a point and no grouping"
        )
    whole, _, fraction = digits.partition(mark or ".")
    other = "." if mark == "," else ","
    if (
        not (fraction + "0").isdigit()
        or (other in whole and not _GROUPED[other].fullmatch(whole))
        or (sign and minus)
    ):
        raise ValueError("is not a number. Correct it, or leave the cell empty")
    return float(f"{sign}{minus}{whole.replace(other, '')}.{fraction}{exponent}"), unit


def numbers(cells: Sequence[str], file_marks: set[str]) -> tuple[Floats, str]:
    """A column's values, with NaN where one is missing, and the unit that its cells carry."""
    commas = file_marks == {","}
    try:
        if commas and any("." in cell for cell in cells):
            raise ValueError
        return np.array([float(cell.replace(",", ".") if commas else cell) for cell in cells]), ""
    except ValueError:
        marks = decimal_marks(cells) or file_marks
    values, unit = np.full(len(cells), math.nan), ""
    for index, cell in enumerate(cells):
        if not is_missing(cell):
            try:
                values[index], own = _number(cell, marks)
            except ValueError as trouble:
                raise BadCell(index, str(trouble)) from None
            if own != unit and own and unit:
                raise BadCell(index, f"is not in {unit}, as the cells above it are. Use one unit")
            if own and not unit and np.isfinite(values[:index]).any():
                raise BadCell(
                    index, "has letters that the cells above it lack. Correct it, or leave the cell empty"
                )
            unit = own or unit
    return values, unit


def _day_numbers(dates: list[str]) -> dict[str, int] | None:
    """Of day first and month first, the reading in which the log's days follow one another most closely."""
    from dateutil import parser

    if len(dates) == 1:
        return {dates[0]: 0}
    readings = []
    for day_first in (False, True):
        try:
            days = [
                parser.parse(date, dayfirst=day_first and not date[:4].isdigit()).toordinal()
                for date in dates
            ]
        except (ValueError, OverflowError):
            continue
        steps = [abs(b - a) for a, b in itertools.pairwise(days)]
        readings.append((max(steps), [day - days[0] for day in days]))
    if not readings or (min(readings)[0] > 1 and min(readings) != max(readings)):
        return None
    return dict(zip(dates, min(readings)[1], strict=True))


def stamps(cells: Sequence[str], short_unit: float | None) -> Floats:
    """Seconds, from clock times with or without dates. `short_unit` is that of the 30 in a bare 12:30."""
    try:
        moments = [datetime.datetime.fromisoformat(cell.strip()) for cell in cells]
        return np.array([(moment - moments[0]).total_seconds() for moment in moments])
    except (ValueError, TypeError):
        seconds, dates = np.full(len(cells), math.nan), {}
    for index, cell in enumerate(cells):
        if is_missing(cell):
            continue
        midnight = " 0:00:00" * (":" not in cell and bool(re.search(r"\d{4}", cell)))  # spreadsheets drop it
        match = _CLOCK.fullmatch(_plain(cell) + midnight) if len(cell) < 80 else None
        if not match:
            raise BadCell(index, "is not a time such as 14:05:30 or 2026-03-01 14:05:30. Correct it")
        date, first, second, third, fraction, half, zone, zone_minutes = match.groups("")
        lead = int(first) % 12 + 12 * (half[0] in "pP") if half else int(first)
        unit = 1.0 if third or fraction else 60.0 if date or half else short_unit
        if unit is None:
            raise BadCell(
                index,
                "may be hours and minutes, or minutes and seconds. Give time_unit (--time-unit) min or s",
            )
        whole = 60 * lead + int(second)
        seconds[index] = unit * ((60 * whole + int(third) if third else whole) + float("0." + fraction[1:]))
        if zone:
            seconds[index] -= 3600 * int(zone) + 60 * int(zone[0] + (zone_minutes or "0"))
        dates[index] = date
    days = _day_numbers(list(dict.fromkeys(dates.values()))) if dates else {}
    if days is None:
        raise BadCell(
            next(iter(dates)), "starts dates that cannot be put in order for sure. Write them as 2026-03-01"
        )
    rows = list(dates)
    seconds[rows] += [86400 * days[date] for date in dates.values()]
    if "" in days:  # a bare clock passes midnight
        seconds[rows[1:]] += 86400 * np.cumsum(np.diff(seconds[rows]) < -0.75 * 86400)
    return seconds
