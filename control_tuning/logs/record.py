"""A table -> the time, input and output of a test, with notes on every choice made."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from control_tuning.logs.formats import cells
from control_tuning.logs.formats.table import Table
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, one_of, real
from eqsolve.core.words import plural

_FEWEST_ROWS = 8
_SECONDS = {"us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_UNIT_WORDS = {
    "us": "us|µs|μs|micros|microseconds?",
    "ms": "ms|msec|millis|milliseconds?",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
}
_ROLES = {
    "setpoint": r"sp|set ?point|ref|reference|target",
    "time": r"^t$|^t (?!\d)|time|time ?stamp|date ?time|zeit|temps|tiempo|tempo"
    r"|elapsed|seconds|secs?|millis|minutes|hours",
    "input": r"u|in|input|mv|op|co|q|heater|pwm|duty|valve|power|control(ler)?|drive|command",
    "output": r"y|out|output|pv|temp|temperature|speed|rpm|level|position|response|measured|measurement",
    "counter": r"index|idx|row|sample|n|no|id|k",
}


@dataclass(frozen=True)
class Record:
    time: Floats  # in seconds from the first row
    input: Floats
    output: Floats  # NaN where it was not measured
    input_before: float
    names: list[str]
    notes: list[str]


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.lower()))


def _without_unit(name: str) -> str:
    return _words(re.sub(r"[(\[].*", "", name))


def _role(name: str) -> str | None:
    if re.match(r"T(\b|\d|_)", name) and not re.search(
        rf"\b({'|'.join(_UNIT_WORDS.values())})\b", _words(name)
    ):
        return None  # T is as often a temperature as a time
    words = _without_unit(name)
    return next((role for role, pattern in _ROLES.items() if re.search(rf"\b({pattern})\b", words)), None)


def _changes(values: Floats) -> int:
    return int(np.count_nonzero(np.diff(values[np.isfinite(values)])))


class _Reader:
    def __init__(self, table: Table, time_unit: str | None) -> None:
        self.table, self.unit = table, None if time_unit is None else one_of("time_unit", time_unit, _SECONDS)
        self.notes = list(table.notes)
        self.parsed: dict[int, tuple[Floats, str]] = {}
        self.usable = [
            i for i, column in enumerate(table.columns) if self._share(column, cells.is_value) > 0.5
        ]

    @staticmethod
    def _share(column: Any, test: Any) -> float:
        if isinstance(column, np.ndarray):
            return float(test is cells.is_value and np.isfinite(column).any())
        sample = [cell for cell in column[:: 1 + len(column) // 200] if not cells.is_missing(cell)]
        return sum(map(test, sample)) / max(len(sample), 1)

    def is_stamped(self, index: int) -> bool:
        return self._share(self.table.columns[index], cells.is_stamp) > 0.5

    def _parse(self, index: int) -> tuple[Floats, str]:
        table, column = self.table, self.table.columns[index]
        if isinstance(column, np.ndarray):
            return column, ""
        try:
            if self.is_stamped(index):
                return cells.stamps(column, _SECONDS.get(self.unit or "")), "clock"
            return cells.numbers(column, table.marks)
        except cells.BadCell as bad:
            row, trouble = bad.args
            place = f"{table.source}, line {table.lines[row]}, column {table.label(index)}"
            raise InputError(f"{place}: {column[row][:40]!r} {trouble}.") from None

    def values(self, index: int) -> Floats:
        if index not in self.parsed:
            self.parsed[index] = self._parse(index)
        values = self.parsed[index][0]
        return np.where(np.abs(values) < 1e100, values, np.nan)

    def ask(self, trouble: str) -> InputError:
        listing = ", ".join(self.table.label(i) for i in self.usable[:30]) or "none"
        fix = "Choose time, input and output by name or number, as in --columns 1,2,3 or columns=[1, 2, 3]."
        if len(self.table.names) == 2:
            fix = "If the input was not logged, add a column that holds its value in every row."
        return InputError(f"{self.table.source}: {trouble} The columns with numbers are {listing}. {fix}")

    def named(self, columns: Any) -> list[int]:
        wanted = [part.strip() for part in columns.split(",")] if isinstance(columns, str) else columns
        if not isinstance(wanted, Sequence | np.ndarray) or len(wanted) != 3:
            raise self.ask("three columns are needed.")
        names, chosen, first = self.table.names, [], int("0" not in map(str, wanted))
        for item in wanted:
            for spelling in (str, _words, _without_unit):
                matches = [
                    i for i, name in enumerate(names) if name and spelling(name) == spelling(str(item))
                ]
                if matches:
                    break
            if isinstance(item, Integral) or (not matches and re.fullmatch(r"[0-9]{1,6}", str(item))):
                matches = [int(item) - first] if 0 <= int(item) - first < len(names) else []
            if len(matches) != 1:
                raise self.ask(f"{'several columns are' if matches else 'no column is'} called {item!r}.")
            chosen += matches
        if len(set(chosen)) < 3:
            raise self.ask("the three columns must differ.")
        return chosen

    def _steadily(self, index: int) -> bool:
        values = self.values(index)
        steps = np.diff(values[np.isfinite(values)])
        return bool(max((steps > 0).sum(), (steps < 0).sum()) > 0.9 * len(steps))

    def guessed(self) -> list[int]:
        roles = {i: "time" if self.is_stamped(i) else _role(self.table.names[i]) for i in self.usable}
        if len(roles) < 3:
            raise self.ask("time, input and output need a column each.")
        times = [i for i in roles if roles[i] == "time"]
        if not times and len(roles) == 3:
            times = [i for i in roles if roles[i] in (None, "counter") and self._steadily(i)]
            times = times[:1] if times[:1] == self.usable[:1] and not any(self.table.names) else times
        if len(times) != 1:
            raise self.ask("it is not clear which column is the time.")
        rest = [i for i in roles if i != times[0] and roles[i] != "counter"]
        if len(rest) > 2:  # a data frame's row numbers, or a setpoint, are neither input nor output
            rest = [
                i
                for i in rest
                if roles[i] != "setpoint"
                and (self.table.names[i] or not self._steadily(i) or not any(self.table.names))
            ]
        inputs, outputs = ([i for i in rest if roles[i] == role] for role in ("input", "output"))
        if len(inputs) == len(outputs) == 1 and (
            len(rest) == 2
            or self.table.names[inputs[0]][-1:].isalpha()
            or not any(roles[i] is None and _changes(self.values(i)) for i in rest)
        ):
            return [times[0], inputs[0], outputs[0]]
        if len(rest) == 2:
            calm, lively = sorted(rest, key=lambda i: _changes(self.values(i)))
            if (
                3 * _changes(self.values(calm)) < _changes(self.values(lively))
                and calm not in outputs
                and lively not in inputs
            ):
                return [times[0], calm, lively]
        raise self.ask("it is not clear which columns are the input and the output.")

    def seconds(self, index: int) -> Floats:
        values, name = self.values(index), f"{self.table.names[index]} {self.parsed[index][1]}"
        start = next(iter(values[np.isfinite(values)]), 0.0)
        if name.endswith(" clock"):
            return values - start
        said = [unit for unit, pattern in _UNIT_WORDS.items() if re.search(rf"\b({pattern})\b", _words(name))]
        unit = self.unit or next(iter(said), "ms" if 1e12 < start < 4e12 else None)
        if unit is None and (start >= 4e12 or (3e4 < start < 6e4 and np.nanmax(values) - start < 10)):
            raise InputError(
                f"{self.table.source}: the times start at {start:.12g}, which may be a date in days or in "
                f"tiny units. Give time_unit (--time-unit), one of {', '.join(_SECONDS)}."
            )
        if unit not in (None, "s"):
            self.notes.append(f"The times are taken to be in {unit}. The model and the gains are in seconds.")
        return (values - start) * _SECONDS[unit or "s"]

    def warn_of_other_inputs(self, chosen: list[int]) -> None:
        for index in (
            i for i in self.usable if i not in chosen and _role(self.table.names[i]) in (None, "input")
        ):
            try:
                changes = _changes(self.values(index))
            except InputError:
                continue
            if changes and (
                _role(self.table.names[index]) or changes <= max(3, len(self.table.lines) // 100)
            ):
                self.notes.append(
                    f"Column {self.table.label(index)} looks like another input, "
                    "and it moved during the test. If it acts on the output, the fit is biased."
                )


def read_record(table: Table, columns: Any, input_before: float | None, time_unit: str | None) -> Record:
    reader = _Reader(table, time_unit)
    chosen, notes = reader.guessed() if columns is None else reader.named(columns), reader.notes
    notes.insert(
        0,
        "Columns taken: time is {}, the input is {} and the output is {}.".format(*map(table.label, chosen)),
    )
    t, u, y = reader.seconds(chosen[0]), reader.values(chosen[1]), reader.values(chosen[2])
    lines, gaps = np.array(table.lines), np.isnan(t + u + y)
    if gaps.any():
        notes.append(
            f"A value is missing in {plural(int(gaps.sum()), 'row')}, from line {lines[gaps][0]}; "
            "the fit does without."
        )
    if (~gaps).sum() < _FEWEST_ROWS:
        raise InputError(
            f"{table.source} has {plural(int((~gaps).sum()), 'full row')}; "
            f"a fit needs {_FEWEST_ROWS} or more."
        )
    t, u, y, lines = (part[~np.isnan(t)] for part in (t, u, y, lines))
    if (np.diff(t) <= 0).all():  # newest first
        t, u, y, lines = t[::-1], u[::-1], y[::-1], lines[::-1]
    if (backward := np.flatnonzero(np.diff(t) < 0)).size:
        raise InputError(
            f"{table.source}, line {lines[backward[0] + 1]}: the time goes backward. Keep one test, in order."
        )
    if not 1e-12 < t[-1] - t[0] < 1e15:
        raise InputError(
            f"{table.source}: the time in column {table.label(chosen[0])} must advance, by under 1e15 s."
        )
    if 5 * np.count_nonzero(np.diff(t) == 0) > len(t):
        notes.append(
            "Many rows share a time stamp, so the clock is too coarse for the dead time to be exact."
        )
    known = np.flatnonzero(~np.isnan(u))
    u = u[known[np.maximum(np.searchsorted(known, np.arange(len(u)), "right") - 1, 0)]]  # held over gaps
    before = (
        real("input_before", input_before)
        if input_before is not None
        else float(u[0])
        if _changes(u)
        else 0.0
    )
    if (u[t < t[~np.isnan(y)][-1]] == before).all():
        raise InputError(
            f"{table.source}: the input stays at {before:g}. If it stepped before the log, "
            "give input_before (--input-before)."
        )
    if input_before is None and not _changes(u):
        notes.append(
            f"The input is {u[0]:g} throughout, so it is assumed to have stepped from 0 at the first row. "
            "Set input_before (--input-before) if not."
        )
    if not np.nanmax(y) - np.nanmin(y) > 1e-100:
        raise InputError(
            f"{table.source}: the output in column {table.label(chosen[2])} never changes. Check the columns."
        )
    reader.warn_of_other_inputs(chosen)
    names = [
        table.names[i] or default for i, default in zip(chosen, ("time", "input", "output"), strict=True)
    ]
    return Record(t - t[0], u, y, before, names, notes)
