"""Which columns are the time, the input and the output. Where that is in doubt, the user is asked."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from control_tuning.logs import headings
from control_tuning.logs.headings import Role
from control_tuning.logs.naming import ask
from control_tuning.logs.values import Values, changes
from eqsolve.core.errors import InputError

_CALMER = 3  # an input changes at least this many times less often than an output
_FEW_CHANGES = 3  # a column that changes so seldom looks like an input,
_ROWS_PER_CHANGE = 100  # as does one that holds still for so many rows on average
_GIVE_INTERVAL = "Give the time between rows with --interval SECONDS, or name a column with --columns time=1."


class Choice(NamedTuple):
    """Indices of columns. None where the log has no such column."""

    time: int | None
    input: int | None
    output: int
    setpoint: int | None = None


def _moves(values: Values, index: int) -> int:
    """How often a column changes. One that is not used may hold anything, and then counts as still."""
    try:
        return changes(values[index])
    except InputError:
        return 0


class _Guesser:
    """`roles` has the columns that are not yet taken."""

    def __init__(self, values: Values, taken: set[int]) -> None:
        self.values = values
        self.names = values.table.names
        self.roles = {
            i: Role.TIME if values.is_stamped(i) else headings.role(self.names[i])
            for i in values.usable
            if i not in taken
        }

    def with_role(self, role: Role, among: list[int] | None = None) -> list[int]:
        return [i for i in (self.roles if among is None else among) if self.roles[i] is role]

    def _best_clock(self, times: list[int]) -> list[int]:
        """Of several, one that advances and whose unit is certain. Plain numbers are finer than stamps."""
        advancing = [i for i in times if self.values.advances(i)]
        with_unit = [
            i for i in advancing if headings.time_unit(self.names[i]) and not self.values.is_stamped(i)
        ]
        stamped = [i for i in advancing if self.values.is_stamped(i)]
        return with_unit[:1] or stamped[:1] or advancing

    def time(self, may_be_unnamed: bool) -> int:
        values = self.values
        times = self.with_role(Role.TIME)
        if len(times) > 1:
            times = self._best_clock(times)
        if not times and may_be_unnamed:
            unclaimed = [*self.with_role(Role.UNKNOWN), *self.with_role(Role.COUNTER)]
            times = [i for i in unclaimed if values.moves_steadily(i)]
            if not any(self.names) and values.usable[0] in times:  # by custom, the time comes first
                times = values.usable[:1]
        if not times:
            raise ask(values, "no column is clearly the time.", _GIVE_INTERVAL)
        if len(times) > 1:
            raise ask(values, "it is not clear which column is the time.")
        (time,) = times
        role = self.roles.pop(time)
        is_unexplained = role is Role.UNKNOWN and any(self.names) and self.names[time] != "T"
        counts_rows = role is Role.COUNTER or (is_unexplained and values.whole_step(time) == 1)
        if counts_rows and not values.has_stated_unit:
            raise ask(
                values, f"column {values.table.label(time)} counts rows, and is no time.", _GIVE_INTERVAL
            )
        return time

    def signals(self) -> list[int]:
        """The columns that could be the input or the output."""
        roles = (Role.INPUT, Role.OUTPUT, Role.UNKNOWN)
        found = [i for i, role in self.roles.items() if role in roles]
        if len(found) < 2:  # the plant's output may well be called the error
            found += self.with_role(Role.DERIVED)
        if len(found) <= 2:
            return found
        # A data frame saves its row numbers in a column without a name.
        return [i for i in found if self.names[i] or not (any(self.names) and self.values.moves_steadily(i))]

    def input_by_name(self, signals: list[int]) -> int | None:
        inputs = self.with_role(Role.INPUT, signals)
        if len(inputs) > 1:
            inputs = [i for i in inputs if _moves(self.values, i)] or [
                i for i in inputs if np.any(self.values[i])
            ]
            inputs = [i for i in inputs if i == inputs[0] or not self.values.are_alike(i, inputs[0])]
        return inputs[0] if len(inputs) == 1 else None

    def output_for(self, input: int | None, signals: list[int]) -> int | None:
        """By its name, or by sharing the input's number, as T1 does with Q1; or the only one left."""
        others = [i for i in signals if i != input]
        if len(others) > 1:
            others = [i for i in others if _moves(self.values, i) and self.roles[i] is not Role.INPUT]
            others = [i for i in others if input is None or not self.values.are_alike(i, input)]
        number = re.search(r"\d+$", headings.without_unit(self.names[input])) if input is not None else None
        if number and len(others) > 1:
            others = [i for i in others if number[0] in headings.words(self.names[i]).split()] or others
        if len(others) > 1 and not number:
            others = self.with_role(Role.OUTPUT, others)
        return others[0] if len(others) == 1 else None

    def is_calmer(self, calm: int, lively: int) -> bool:
        return _CALMER * changes(self.values[calm]) < changes(self.values[lively])

    def are_swapped(self, input: int, output: int, setpoint: int | None) -> bool:
        if not headings.are_arduinos(self.names[input], self.names[output]) or self.is_calmer(input, output):
            return False
        if self.is_calmer(output, input) or setpoint is None:
            return self.is_calmer(output, input)
        misses = [np.nanmedian(np.abs(self.values[i] - self.values[setpoint])) for i in (input, output)]
        return bool(misses[0] < misses[1])

    def pair(self, signals: list[int], setpoint: int | None) -> tuple[int, int] | None:
        """By the headings, or else by the rule that an input changes far less often than an output."""
        input = self.input_by_name(signals)
        output = None if input is None else self.output_for(input, signals)
        if input is not None and output is not None:
            if self.are_swapped(input, output, setpoint):
                return output, input
            if self.roles[output] is Role.OUTPUT or not self.is_calmer(output, input):
                return input, output
        if len(signals) == 2:
            calm, lively = sorted(signals, key=lambda i: changes(self.values[i]))
            headings_object = self.roles[calm] is Role.OUTPUT or self.roles[lively] is Role.INPUT
            if self.is_calmer(calm, lively) and not headings_object:
                return calm, lively
        return None

    def input_for(self, output: int, signals: list[int]) -> int | None:
        calm = [i for i in signals if _moves(self.values, i) and self.is_calmer(i, output)]
        named = self.input_by_name(signals)
        candidates = [named] if named is not None else signals if len(signals) == 1 else calm
        return candidates[0] if len(candidates) == 1 else None


def likely_time(values: Values, named: dict[str, int]) -> int:
    return _Guesser(values, set(named.values())).time(_time_may_be_unnamed(values, named))


def _time_may_be_unnamed(values: Values, named: dict[str, int]) -> bool:
    return len(values.usable) <= 3 or {"input", "output"} <= named.keys()


def chosen(values: Values, named: dict[str, int], needs_time: bool, needs_input: bool) -> Choice:
    """The columns that the user did not name are guessed."""
    guesser = _Guesser(values, set(named.values()))
    time = named.get("time")
    if time is None and needs_time:
        time = guesser.time(_time_may_be_unnamed(values, named))
    setpoint = named.get("setpoint", next(iter(guesser.with_role(Role.SETPOINT)), None))
    signals = guesser.signals()
    input = named.get("input")
    output = named.get("output")
    lacks_input = len(signals) + (output is not None) == 1
    if input is not None or lacks_input or not needs_input:
        output = guesser.output_for(input, signals) if output is None else output
    elif output is not None:
        input = guesser.input_for(output, signals)
    else:
        input, output = guesser.pair(signals, setpoint) or (None, None)
    if output is None or (input is None and needs_input and not lacks_input):
        raise ask(values, "it is not clear which columns are the input and the output.")
    return Choice(time, input, output, setpoint)


def other_inputs(values: Values, choice: Choice) -> Iterator[int]:
    """The columns that were not chosen, but look like an input and moved."""
    few = max(_FEW_CHANGES, len(values.table.lines) // _ROWS_PER_CHANGE)
    for index in values.usable:
        role = headings.role(values.table.names[index])
        if index in choice or role not in (Role.INPUT, Role.UNKNOWN):
            continue
        moves = _moves(values, index)
        is_copy = choice.input is not None and moves and values.are_alike(index, choice.input)
        if moves and (role is Role.INPUT or moves <= few) and not is_copy:
            yield index
