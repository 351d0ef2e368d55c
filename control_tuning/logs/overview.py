"""A whole log before any fit, so that the user can see it and pick its columns."""

import contextlib
from typing import Any, NamedTuple

import numpy as np

from control_tuning.logs import columns, headings, naming
from control_tuning.logs.formats.table import Table
from control_tuning.logs.values import Values
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError


class Column(NamedTuple):
    label: str
    reference: str  # what names it in --columns
    values: Floats
    role: str  # "" if it has none


class Overview(NamedTuple):
    columns: list[Column]
    seconds: Floats | None  # of each row, as --window counts them; None while the time is not known


def _reference(values: Values, index: int) -> str:
    """Its name, unless that would find another column or would not survive in a list."""
    name = values.table.names[index]
    with contextlib.suppress(InputError):
        is_listable = name and name == name.strip() and "," not in name
        if is_listable and naming.named(values, {"output": name})["output"] == index:
            return name
    return str(index + 1)


def _roles(values: Values, wanted: Any, needs_time: bool, needs_input: bool) -> dict[str, int]:
    """As far as they can be told. The fit reports what is in doubt."""
    roles: dict[str, int] = {}
    with contextlib.suppress(InputError):
        roles = naming.named(values, wanted)
        if needs_time and "time" not in roles:
            roles["time"] = columns.likely_time(values, roles)
        choice = columns.chosen(values, roles, needs_time, needs_input)
        roles["output"] = choice.output
        if choice.input is not None:
            roles["input"] = choice.input
    return roles


def _seconds(values: Values, time: int | None, interval: float | None) -> Floats | None:
    if time is None:
        return None if interval is None else interval * values.table.row_numbers()
    try:
        seconds = values.since_start(time) * headings.SECONDS[values.unit_of_time(time)]
    except InputError:
        return None
    return seconds - np.nanmin(seconds)  # the newest row may come first


def overview(
    table: Table, wanted: Any, time_unit: str | None, interval: float | None, needs_input: bool
) -> Overview:
    values = Values(table, time_unit)
    roles = _roles(values, wanted, needs_time=interval is None, needs_input=needs_input)
    role_of = {index: role for role, index in roles.items()}
    found = []
    for index in values.usable:
        with contextlib.suppress(InputError):  # a spare column may hold anything
            found.append(
                Column(table.label(index), _reference(values, index), values[index], role_of.get(index, ""))
            )
    return Overview(found, _seconds(values, roles.get("time"), interval))
