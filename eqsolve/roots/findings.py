"""What a search has established."""

from dataclasses import dataclass, field
from typing import NamedTuple

from eqsolve.arrays import Floats


class Found(NamedTuple):
    x: Floats
    box: Floats | None = None  # proved to hold exactly one root


@dataclass
class Findings:
    roots: list[Found] = field(default_factory=list)
    complete: bool = False
    best_fit: Floats | None = None
    notes: list[str] = field(default_factory=list)
    interrupted: bool = False
