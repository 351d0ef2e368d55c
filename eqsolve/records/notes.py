"""What a search has to remark on. The views put these into words."""

from dataclasses import dataclass
from typing import TypeAlias

from eqsolve.records.runs import Run


@dataclass(frozen=True)
class TooFewEquations:
    pass


@dataclass(frozen=True)
class MoreRoots:
    """Of the roots of a periodic system, only those nearest zero are listed."""

    listed: int


@dataclass(frozen=True)
class Continuum:
    pass


@dataclass(frozen=True)
class Unproven:
    spare_equations: bool


@dataclass(frozen=True)
class Unpolished:
    """Some roots have only the digits that their enclosures settle."""


@dataclass(frozen=True)
class Interrupted:
    pass


@dataclass(frozen=True)
class TimeLimit:
    seconds: float


@dataclass(frozen=True)
class FirstRootOnly:
    most_unknowns: int  # that can be searched in full


@dataclass(frozen=True)
class Crowded:
    """There are too many roots or undecided boxes to go on."""

    undecided_at: tuple[float, ...] | None


@dataclass(frozen=True)
class OpenEnded:
    """The region is unbounded, and its far parts did not clear."""

    cleared: float | None  # no root is missing that has every unknown within this distance of zero
    has_roots: bool


@dataclass(frozen=True)
class HiddenByRounding:
    undecided_at: tuple[float, ...]


@dataclass(frozen=True)
class DoubtfulPoint:
    """One point could be neither confirmed nor ruled out."""


@dataclass(frozen=True)
class FitIsNoRoot:
    """The best fit has so small a residual that it could be taken for a root."""


@dataclass(frozen=True)
class JustOutside:
    """A root lies beyond the end of a range by less than that end was rounded."""

    unknown: int  # its index
    value: float
    end: float


@dataclass(frozen=True)
class NoIntervalRule:
    functions: tuple[str, ...]


@dataclass(frozen=True)
class NearlyZero:
    """A residual is within the error of an external function, at a point that is not confirmed as a root."""

    values: dict[int, float]  # by the index of the unknown


@dataclass(frozen=True)
class FirstOrderFails:
    roots: tuple[int, ...]  # counted from 1


@dataclass(frozen=True)
class NotReal:
    count: int  # of the distinct complex roots that a real result leaves out


@dataclass(frozen=True)
class OnlyHoles:
    """The simplified equations have solutions, but the text is undefined at them."""


@dataclass(frozen=True)
class NoClosedForm:
    """Some values have none, or none was found before SymPy was stopped."""

    was_stopped: bool


@dataclass(frozen=True)
class RanAlone:
    run: Run


Note: TypeAlias = (
    TooFewEquations
    | MoreRoots
    | Continuum
    | Unproven
    | Unpolished
    | Interrupted
    | TimeLimit
    | FirstRootOnly
    | Crowded
    | OpenEnded
    | HiddenByRounding
    | DoubtfulPoint
    | FitIsNoRoot
    | JustOutside
    | NoIntervalRule
    | NearlyZero
    | FirstOrderFails
    | NotReal
    | OnlyHoles
    | NoClosedForm
    | RanAlone
)
