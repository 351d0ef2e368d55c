"""What a search has established."""

from dataclasses import dataclass, field
from typing import NamedTuple

from eqsolve.core.arrays import Floats


class Found(NamedTuple):
    x: Floats
    box: Floats | None = None  # proved to hold exactly one root
    rough: bool = False  # only as many digits are given as the box settles


class NearMiss(NamedTuple):
    """A root that lies beyond the end of a range by less than that end was rounded."""

    unknown: int
    value: float
    end: float


@dataclass
class Findings:
    roots: list[Found] = field(default_factory=list)
    complete: bool = False
    best_fit: Floats | None = None
    notes: list[str] = field(default_factory=list)
    interrupted: bool = False
    too_few_equations: bool = False
    just_outside: list[NearMiss] = field(default_factory=list)
