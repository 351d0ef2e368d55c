"""A system of equations as the numerical code sees it."""

from dataclasses import dataclass
from typing import NamedTuple

from eqsolve.language.lowering import Condition
from eqsolve.model.graph import Graph


class Limit(NamedTuple):
    """One end of a range: `sign * (unknown - value)` is positive, or zero too unless `strict`."""

    unknown: int
    sign: int
    value: int
    strict: bool
    widened: bool = False  # given as a float, and moved out to take in all that rounds to it


@dataclass(frozen=True)
class Problem:
    """Find the `unknowns` that make all `equations` zero. Every number here is a node of `graph`."""

    graph: Graph
    unknowns: list[int]
    equations: list[int]
    conditions: list[Condition]  # including one for each limit
    limits: list[Limit]
    parameters: tuple[int, ...] = ()  # names whose values are supplied later
