"""What a search has established, in arrays."""

from dataclasses import dataclass
from typing import NamedTuple

from eqsolve.core.arrays import Floats
from eqsolve.records.notes import Interrupted, Note


class Found(NamedTuple):
    x: Floats
    box: Floats | None = None  # proved to hold exactly one root
    rough: bool = False  # only as many digits are given as the box settles
    multiplicity: int | None = None
    polynomials: tuple[list[int] | None, ...] = ()  # for each unknown, a minimal one, lowest power first
    may_be_multiple: bool = False  # it is proved for the recast equations, and need not be simple as typed

    @property
    def proven(self) -> bool:
        return self.box is not None


@dataclass(frozen=True)
class Findings:
    roots: tuple[Found, ...]
    notes: tuple[Note, ...]
    complete: bool = False
    best_fit: Floats | None = None

    @property
    def interrupted(self) -> bool:
        return Interrupted() in self.notes
