"""A table's columns as numbers. Each is parsed only when it is needed, so a bad spare one does no harm."""

from collections.abc import Callable, Sequence

import numpy as np

from control_tuning.logs import headings
from control_tuning.logs.formats import cells
from control_tuning.logs.formats.clocks import stamps
from control_tuning.logs.formats.numbers import Numbers, numbers
from control_tuning.logs.formats.table import Table, spread
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

_SAMPLE = 200  # cells that are looked at to tell what a column holds
_LARGEST = 1e100  # a larger value is a logger's sign for a missing one
_STEADY = 0.9  # the share of its steps in which a clock or a counter moves one way
_COPY = 0.9999  # the correlation of a signal with itself in other units
_COUNTER_SPAN = 2.0**32  # after which Arduino's micros() starts again
_NEAR_A_WRAP = 0.01
_QUOTED = 40  # characters of a bad cell
# Times that start in these ranges are dates of about our own time.
_UNIX_MILLISECONDS = (1e12, 4e12)
_SPREADSHEET_DAYS = (3e4, 6e4)
_LONGEST_DAYS = 10  # a log that seems to last longer is not counted in days


def changes(values: Floats) -> int:
    return int(np.count_nonzero(np.diff(values[np.isfinite(values)])))


def _mostly(column: Sequence[str], test: Callable[[str], bool]) -> bool:
    filled = [cell for cell in column if cell] if "" in spread(column, _SAMPLE) else column
    sample = [cell for cell in spread(filled, _SAMPLE) if not cells.is_missing(cell)]
    return 2 * sum(map(test, sample)) > len(sample)


class Values:
    """Columns are given by their index in the table."""

    def __init__(self, table: Table, time_unit: str | None) -> None:
        self.table = table
        self._time_unit = time_unit
        self._parsed: dict[int, Numbers] = {}
        self.usable = [index for index in range(len(table.columns)) if self._has_values(index)]

    def __getitem__(self, index: int) -> Floats:
        values = self._numbers(index).values
        return np.where(np.abs(values) < _LARGEST, values, np.nan)

    def is_stamped(self, index: int) -> bool:
        column = self.table.columns[index]
        return not isinstance(column, np.ndarray) and _mostly(column, cells.is_stamp)

    def moves_steadily(self, index: int) -> bool:
        values = self[index]
        steps = np.diff(values[np.isfinite(values)])
        return bool(max((steps > 0).sum(), (steps < 0).sum()) > _STEADY * len(steps))

    def advances(self, index: int) -> bool:
        try:
            values = self[index]
        except InputError:  # a second clock need not be readable
            return False
        steps = np.diff(values[np.isfinite(values)])
        return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))

    def are_alike(self, one: int, other: int) -> bool:
        """Whether they are one signal in two units."""
        pair = np.array([self[one], self[other]])
        return bool(abs(np.corrcoef(pair[:, np.isfinite(pair).all(axis=0)])[0, 1]) > _COPY)

    @property
    def has_stated_unit(self) -> bool:
        return self._time_unit is not None

    def unit_in_log(self, index: int) -> str | None:
        return headings.time_unit(f"{self.table.names[index]} {self._numbers(index).unit}")

    def _unit_said(self, index: int) -> str | None:
        return self._time_unit or self.unit_in_log(index)

    def whole_step(self, index: int) -> float | None:
        """The usual step of times that are whole numbers in no stated unit."""
        if self.is_stamped(index) or self._unit_said(index):
            return None
        values = self[index]
        values = values[np.isfinite(values)]
        return float(np.median(np.abs(np.diff(values)))) if (values == np.round(values)).all() else None

    def unit_of_time(self, index: int) -> str:
        """As the user says, or else the heading or the cells, or else the size of the numbers."""
        if self.is_stamped(index):
            return "s"
        if headings.counts_ticks(self.table.names[index]) and not self._time_unit:
            raise InputError(
                f"{self.table.source}: column {self.table.label(index)} may count in multiples of its unit. "
                "Give the time between rows with --interval SECONDS, or the unit with --time-unit."
            )
        return self._unit_said(index) or self._unit_by_size(index)

    def since_start(self, index: int) -> Floats:
        times = self[index] - self._first(index)
        steps = np.diff(times, prepend=0.0)
        wraps = np.cumsum(np.abs(steps + _COUNTER_SPAN) < _NEAR_A_WRAP * _COUNTER_SPAN)
        return times + _COUNTER_SPAN * wraps

    def _first(self, index: int) -> float:
        values = self[index]
        return next(iter(values[np.isfinite(values)]), 0.0)

    def _unit_by_size(self, index: int) -> str:
        start = self._first(index)
        earliest, latest = _UNIX_MILLISECONDS
        if earliest < start < latest:
            return "ms"
        first_day, last_day = _SPREADSHEET_DAYS
        may_be_days = first_day < start < last_day and np.nanmax(self.since_start(index)) < _LONGEST_DAYS
        if may_be_days or start >= latest:
            raise InputError(
                f"{self.table.source}: the times start at {start:.12g}, which may be a date in days or in "
                f"tiny units. Give time_unit (--time-unit), one of {', '.join(headings.SECONDS)}."
            )
        return "s"

    def _has_values(self, index: int) -> bool:
        column = self.table.columns[index]
        if isinstance(column, np.ndarray):
            return bool(np.isfinite(column).any())
        return _mostly(column, cells.is_value)

    def _numbers(self, index: int) -> Numbers:
        if index not in self._parsed:
            self._parsed[index] = self._parse(index)
        return self._parsed[index]

    def _parse(self, index: int) -> Numbers:
        table = self.table
        column = table.columns[index]
        if isinstance(column, np.ndarray):
            return Numbers(column)
        try:
            if self.is_stamped(index):
                short_unit = headings.SECONDS[self._time_unit] if self._time_unit else None
                return Numbers(stamps(column, short_unit))
            return numbers(column, table.marks)
        except cells.BadCell as bad:
            place = f"{table.source}, line {table.lines[bad.row]}, column {table.label(index)}"
            raise InputError(f"{place}: {column[bad.row][:_QUOTED]!r} {bad.trouble}.") from None
