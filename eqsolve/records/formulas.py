"""What SymPy found."""

from typing import Any, NamedTuple


class Written(NamedTuple):
    plain: str
    latex: str


class Branch(NamedTuple):
    """One formula for each name, with what a check at random values showed."""

    formulas: dict[str, Any]
    divisors: list[Written]  # must not be zero
    radicands: list[Written]  # must not be negative
    fails_at: dict[str, float] | None  # values at which it is defined, and yet no solution


class Rearrangement(NamedTuple):
    branches: list[Branch]
    is_periodic: bool = False
    was_stopped: bool = False
