"""Clock times, with or without dates -> seconds. What has two readings is refused, not guessed."""

import datetime
import itertools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from control_tuning.logs.formats.cells import BadCell, is_missing, match_clock
from eqsolve.core.arrays import Floats

_MINUTE = 60
_HOUR = 3600
_DAY = 86400
_PAST_MIDNIGHT = 0.75 * _DAY  # a bare clock that falls back by more has started a new day


class _Calendar(NamedTuple):
    """One reading of a log's dates."""

    longest_gap: int  # in days
    days: list[int]  # since the first date


def _calendar(dates: list[str], day_first: bool) -> _Calendar | None:
    from dateutil import parser

    days = []
    for date in dates:
        year_first = date[:4].isdigit()  # the month then comes before the day
        try:
            days.append(parser.parse(date, dayfirst=day_first and not year_first).toordinal())
        except (ValueError, OverflowError):
            return None
    longest_gap = max(abs(later - earlier) for earlier, later in itertools.pairwise(days))
    return _Calendar(longest_gap, [day - days[0] for day in days])


def _day_numbers(dates: list[str]) -> dict[str, int] | None:
    """Of day first and month first, the reading in which the log's days follow one another most closely."""
    if len(dates) <= 1:
        return dict.fromkeys(dates, 0)
    readings = [reading for day_first in (False, True) if (reading := _calendar(dates, day_first))]
    if not readings:
        return None
    best = min(readings)
    if best.longest_gap > 1 and any(reading != best for reading in readings):
        return None
    return dict(zip(dates, best.days, strict=True))


def _match(row: int, cell: str) -> re.Match[str]:
    is_bare_date = ":" not in cell and re.search(r"\d{4}", cell)  # spreadsheets leave out midnight
    match = match_clock(cell, added=" 0:00:00" if is_bare_date else "")
    if not match:
        raise BadCell(row, "is not a time such as 14:05:30 or 2026-03-01 14:05:30. Correct it")
    return match


def _last_field_unit(row: int, clock: re.Match[str], short_unit: float | None) -> float:
    """In seconds."""
    if clock["third"] or clock["fraction"]:
        return 1.0
    if clock["date"] or clock["half_day"]:
        return _MINUTE
    if short_unit is None:
        raise BadCell(
            row, "may be hours and minutes, or minutes and seconds. Give time_unit (--time-unit) min or s"
        )
    return short_unit


def _seconds_of_day(clock: re.Match[str], unit: float) -> float:
    first = int(clock["first"])
    if clock["half_day"]:
        is_afternoon = clock["half_day"].lower().startswith("p")
        first = first % 12 + (12 if is_afternoon else 0)
    whole = 60 * first + int(clock["second"])
    if clock["third"]:
        whole = 60 * whole + int(clock["third"])
    fraction = float("0." + clock["fraction"][1:]) if clock["fraction"] else 0.0
    return unit * (whole + fraction) - _zone_offset(clock)


def _zone_offset(clock: re.Match[str]) -> int:
    if not clock["zone_hours"]:
        return 0
    sign = -1 if clock["zone_hours"].startswith("-") else 1
    return _HOUR * int(clock["zone_hours"]) + sign * _MINUTE * int(clock["zone_minutes"] or 0)


def _iso_stamps(cells: Sequence[str]) -> Floats | None:
    """The quick way, if every cell is in ISO 8601."""
    try:
        moments = [datetime.datetime.fromisoformat(cell.strip()) for cell in cells]
        return np.array([(moment - moments[0]).total_seconds() for moment in moments])
    except (ValueError, TypeError):
        return None


def stamps(cells: Sequence[str], short_unit: float | None) -> Floats:
    """Seconds, with NaN where a time is missing. `short_unit` is that of the 30 in a bare 12:30."""
    iso = _iso_stamps(cells)
    if iso is not None:
        return iso
    seconds = np.full(len(cells), math.nan)
    dates = {}  # by row; empty for a bare clock
    for row, cell in enumerate(cells):
        if not is_missing(cell):
            clock = _match(row, cell)
            seconds[row] = _seconds_of_day(clock, _last_field_unit(row, clock, short_unit))
            dates[row] = clock["date"] or ""
    rows = list(dates)
    days = _day_numbers(list(dict.fromkeys(dates.values())))
    if days is None:
        raise BadCell(rows[0], "starts dates that cannot be put in order for sure. Write them as 2026-03-01")
    seconds[rows] += [_DAY * days[date] for date in dates.values()]
    if "" in days:
        midnights = np.diff(seconds[rows]) < -_PAST_MIDNIGHT
        seconds[rows[1:]] += _DAY * np.cumsum(midnights)
    return seconds
