"""One run of one method on its own."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from eqsolve.core.arrays import Floats

LOCAL_METHODS = ("fsolve", "newton")
NEWTON_STEPS = 50
LARGEST_LOCAL = 2000  # unknowns or equations; the local methods use dense matrices


class Failure(Enum):
    # Why the method itself gave up.
    LEFT_THE_DOMAIN = auto()
    SINGULAR = auto()
    TOO_MANY_STEPS = auto()
    NOT_SQUARE = auto()
    TOO_LARGE_FOR_THE_TIME = auto()
    TOO_MANY_EVALUATIONS = auto()
    NO_PROGRESS = auto()
    OUT_OF_TIME = auto()
    # What the judge made of its last point.
    UNDEFINED = auto()
    ROOT_OUTSIDE = auto()
    OUTSIDE = auto()
    TOO_FEW_DIGITS = auto()
    NO_ROOT = auto()


class Visit(NamedTuple):
    step: int
    evaluations: int  # so far
    residual: float  # the L1 norm
    point: Floats


@dataclass(frozen=True)
class Run:
    method: str
    start: Floats | None  # a swarm has none
    trail: tuple[Visit, ...]  # one for each iteration; for fsolve, one for each evaluation
    iterations: int | None
    evaluations: int
    seconds: float
    failure: Failure | None

    @property
    def x(self) -> Floats:
        return self.trail[-1].point

    @property
    def residual(self) -> float:
        return self.trail[-1].residual

    @property
    def is_outside(self) -> bool:
        """Whether it converged, but on a root that the ranges exclude."""
        return self.failure is Failure.ROOT_OUTSIDE


@dataclass(frozen=True)
class Series:
    """The runs of one method in a comparison."""

    runs: tuple[Run, ...]

    @property
    def successes(self) -> list[Run]:
        return [run for run in self.runs if run.failure is None]

    @property
    def outside(self) -> list[Run]:
        return [run for run in self.runs if run.is_outside]

    @property
    def typical(self) -> Run:
        """The successful run of median residual, or else the best failure."""
        if not self.successes:
            return min(self.outside or self.runs, key=lambda run: run.residual)
        residuals = sorted(run.residual for run in self.successes)
        median = residuals[(len(residuals) - 1) // 2]
        return next(run for run in self.successes if run.residual == median)
