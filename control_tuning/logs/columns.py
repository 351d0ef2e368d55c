"""Which columns are the time, the input and the output. Where that is in doubt, the user is asked."""

import re
from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from control_tuning.logs import headings
from control_tuning.logs.headings import Role
from control_tuning.logs.values import Values, changes
from eqsolve.core.errors import InputError

_MOST_LISTED = 30
_CALMER = 3  # an input changes at least this many times less often than an output
_FEW_CHANGES = 3  # a column that changes so seldom looks like an input,
_ROWS_PER_CHANGE = 100  # as does one that holds still for so many rows on average


class Choice(NamedTuple):
    """Indices of columns."""

    time: int
    input: int
    output: int


def _ask(values: Values, trouble: str) -> InputError:
    table = values.table
    listing = ", ".join(table.label(i) for i in values.usable[:_MOST_LISTED]) or "none"
    fix = "Choose time, input and output by name or number, as in --columns 1,2,3 or columns=[1, 2, 3]."
    if len(table.names) == 2:
        fix = "If the input was not logged, add a column that holds its value in every row."
    return InputError(f"{table.source}: {trouble} The columns with numbers are {listing}. {fix}")


def _by_name(names: list[str], wanted: str) -> list[int]:
    """The columns with this name, under the strictest spelling that finds any."""
    for spelling in (str, headings.words, headings.without_unit):
        matches = [i for i, name in enumerate(names) if name and spelling(name) == spelling(wanted)]
        if matches:
            return matches
    return []


def _find(values: Values, wanted: Any, first_number: int) -> int:
    names = values.table.names
    matches = _by_name(names, str(wanted))
    if isinstance(wanted, Integral) or (not matches and re.fullmatch(r"[0-9]{1,6}", str(wanted))):
        index = int(wanted) - first_number
        matches = [index] if 0 <= index < len(names) else []
    if not matches:
        raise _ask(values, f"no column is called {wanted!r}.")
    if len(matches) > 1:
        raise _ask(values, f"several columns are called {wanted!r}.")
    return matches[0]


def named(values: Values, columns: Any) -> Choice:
    wanted = [part.strip() for part in columns.split(",")] if isinstance(columns, str) else columns
    if not isinstance(wanted, Sequence | np.ndarray) or len(wanted) != 3:
        raise _ask(values, "three columns are needed.")
    first_number = 0 if "0" in map(str, wanted) else 1
    choice = Choice(*(_find(values, item, first_number) for item in wanted))
    if len(set(choice)) < 3:
        raise _ask(values, "the three columns must differ.")
    return choice


def _guess_time(values: Values, roles: dict[int, Role]) -> int:
    times = [i for i, role in roles.items() if role is Role.TIME]
    if not times and len(roles) == 3:
        unclaimed = [i for i, role in roles.items() if role in (Role.UNKNOWN, Role.COUNTER)]
        times = [i for i in unclaimed if values.moves_steadily(i)]
        has_header = any(values.table.names)
        if not has_header and values.usable[0] in times:  # by custom, the time comes first
            return values.usable[0]
    if len(times) != 1:
        raise _ask(values, "it is not clear which column is the time.")
    return times[0]


def _is_row_number(values: Values, index: int) -> bool:
    """A data frame saves its row numbers in a column without a name."""
    names = values.table.names
    return not names[index] and values.moves_steadily(index) and any(names)


def _signals(values: Values, roles: dict[int, Role], time: int) -> list[int]:
    """The columns that could be the input or the output."""
    signals = [i for i, role in roles.items() if i != time and role is not Role.COUNTER]
    if len(signals) <= 2:
        return signals
    return [i for i in signals if roles[i] is not Role.SETPOINT and not _is_row_number(values, i)]


def _has_rival(values: Values, roles: dict[int, Role], signals: list[int], input: int) -> bool:
    """An input with a number or a unit, such as Q1, may well go with another column that moves."""
    if values.table.names[input][-1:].isalpha():
        return False
    return any(roles[i] is Role.UNKNOWN and changes(values[i]) for i in signals)


def guessed(values: Values) -> Choice:
    """By the headings, or else by the rule that an input changes far less often than an output."""
    names = values.table.names
    roles = {i: Role.TIME if values.is_stamped(i) else headings.role(names[i]) for i in values.usable}
    if len(roles) < 3:
        raise _ask(values, "time, input and output need a column each.")
    time = _guess_time(values, roles)
    signals = _signals(values, roles, time)
    inputs = [i for i in signals if roles[i] is Role.INPUT]
    outputs = [i for i in signals if roles[i] is Role.OUTPUT]
    if len(inputs) == len(outputs) == 1 and not _has_rival(values, roles, signals, inputs[0]):
        return Choice(time, inputs[0], outputs[0])
    if len(signals) == 2:
        calm, lively = sorted(signals, key=lambda i: changes(values[i]))
        is_clear = _CALMER * changes(values[calm]) < changes(values[lively])
        headings_object = calm in outputs or lively in inputs
        if is_clear and not headings_object:
            return Choice(time, calm, lively)
    raise _ask(values, "it is not clear which columns are the input and the output.")


def other_inputs(values: Values, choice: Choice) -> Iterator[int]:
    """The columns that were not chosen, but look like an input and moved."""
    few = max(_FEW_CHANGES, len(values.table.lines) // _ROWS_PER_CHANGE)
    for index in values.usable:
        role = headings.role(values.table.names[index])
        if index in choice or role not in (Role.INPUT, Role.UNKNOWN):
            continue
        try:
            moves = changes(values[index])
        except InputError:  # a column that is not used may hold anything
            continue
        if moves and (role is Role.INPUT or moves <= few):
            yield index
