"""The answer of a search for gains, or the judgement of given ones."""

from dataclasses import dataclass
from typing import NamedTuple

from control_tuning.model.limits import Limit
from control_tuning.records.figures import WorstCase
from control_tuning.records.notes import Note
from eqsolve.core.arrays import Floats, Ints

_BINDING = 0.01  # a limit binds if the figure is within this share of it


class History(NamedTuple):
    """The swarm's best point after each iteration, before any polish."""

    iterations: Ints
    evaluations: Ints
    costs: Floats  # NaN while no point is within the limits
    gains: Floats  # a row for each iteration


@dataclass(frozen=True)
class SearchRecord:
    method: str
    polished: bool
    evaluations: int
    filter: float  # the N that the answer was found with
    history: History


@dataclass(frozen=True)
class Verdict:
    found: WorstCase
    limits: tuple[Limit, ...]  # those that apply, after any relaxing
    notes: tuple[Note, ...]
    search: SearchRecord | None = None  # None for gains that were given

    @property
    def feasible(self) -> bool:
        return self.found.stable and self.found.settles and self.found.meets_all(self.limits)

    def binds(self, limit: Limit) -> bool:
        """Whether the search stopped at this limit."""
        return bool(self.search) and self.found.meets(limit) and self.found.excess(limit) > -_BINDING


@dataclass(frozen=True)
class Runs:
    """Several runs of one optimiser on one task."""

    verdicts: tuple[Verdict, ...]  # the best first
    median_cost: float
    worst_cost: float
    seconds: float  # the median

    @property
    def best(self) -> Verdict:
        return self.verdicts[0]

    @property
    def histories(self) -> list[History]:
        return [verdict.search.history for verdict in self.verdicts if verdict.search]


@dataclass(frozen=True)
class Entry:
    """One row of a comparison: an optimiser or a classical rule."""

    name: str
    verdict: Verdict | None  # None for a rule that does not apply
    reason: str | None = None  # why there are no gains
    runs: Runs | None = None  # if optimisers are compared


@dataclass(frozen=True)
class Contest:
    """A comparison. Our own tuning, or the first optimiser, is its first entry."""

    entries: tuple[Entry, ...]
    notes: tuple[Note, ...]

    @property
    def with_gains(self) -> dict[str, Verdict]:
        return {entry.name: entry.verdict for entry in self.entries if entry.verdict and not entry.reason}

    @property
    def runs(self) -> dict[str, Runs]:
        """Empty if rules are compared."""
        return {entry.name: entry.runs for entry in self.entries if entry.runs}
