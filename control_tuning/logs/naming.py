"""The columns that the user names, in order or by role."""

import re
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from control_tuning.logs import headings
from control_tuning.logs.values import Values
from eqsolve.core.errors import InputError, one_of

ROLES = ("time", "input", "output", "setpoint")
_BY_ROLE = re.compile(rf"\s*({'|'.join(ROLES)})\s*=(.*)")
_MOST_LISTED = 30
_CHOOSE = "Choose with --columns input=NAME,output=NAME, or by number. The input is what drives the plant."


def ask(values: Values, trouble: str, fix: str = _CHOOSE) -> InputError:
    table = values.table
    listing = ", ".join(table.label(i) for i in values.usable[:_MOST_LISTED]) or "none"
    return InputError(f"{table.source}: {trouble} The columns with numbers are {listing}. {fix}")


def _by_name(names: list[str], wanted: str) -> list[int]:
    """The columns with this name, under the strictest spelling that finds any."""
    for spelling in (str, str.lower, headings.words, headings.without_unit):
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
        raise ask(values, f"no column is called {wanted!r}.")
    if len(matches) > 1:
        raise ask(values, f"several columns are called {wanted!r}.")
    return matches[0]


def _with_roles(values: Values, columns: Any) -> Mapping[str, Any]:
    if isinstance(columns, Mapping):
        return {one_of("role of a column", role, ROLES): item for role, item in columns.items()}
    wanted = [part.strip() for part in columns.split(",")] if isinstance(columns, str) else columns
    if not isinstance(wanted, Sequence | np.ndarray):
        raise ask(values, "three columns are needed.")
    pairs = [pair for item in wanted if (pair := _BY_ROLE.fullmatch(str(item)))]
    by_role = {pair[1]: pair[2].strip() for pair in pairs}
    if by_role and len(by_role) == len(wanted):
        return by_role
    if len(wanted) != 3 or pairs:
        raise ask(values, "three columns are needed, or else a role of its own for each.")
    return dict(zip(ROLES, wanted, strict=False))


def named(values: Values, columns: Any) -> dict[str, int]:
    """The index for each role that the user gave."""
    if columns is None:
        return {}
    wanted = _with_roles(values, columns)
    first_number = 0 if "0" in map(str, wanted.values()) else 1
    found = {role: _find(values, item, first_number) for role, item in wanted.items()}
    if len(set(found.values())) < len(found):
        raise ask(values, "the columns must differ.")
    return found
