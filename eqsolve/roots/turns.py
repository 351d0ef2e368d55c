"""The proof and the explorer take turns, until the region is settled or there is a reason to stop."""

from enum import Enum, auto

import numpy as np

from eqsolve.core import progress
from eqsolve.core.arrays import Floats, Seed
from eqsolve.core.clock import Deadline
from eqsolve.core.words import plural
from eqsolve.roots.descent import DENSE
from eqsolve.roots.explore.explorer import Explorer
from eqsolve.roots.judge.ledger import Ledger
from eqsolve.roots.preparation import Setup
from eqsolve.roots.prove.prover import Prover
from eqsolve.roots.rolle.spots import Spots
from eqsolve.tape import boxes

FAR = 1e100  # boxes that reach beyond this make a search open-ended
NEAREST = 20  # of infinitely many roots, this many are listed

# Work is counted in interval operations, so that a search that stops early stops at the same place anywhere.
PLAIN_EFFORT = 1.5e5  # before algebra and shaving are worth their cost
_FIRST_SLICES = (2e3, 4e3, 2e4)  # in one unknown; between them, algebra looks at what is left
_OPEN_ENDED_SLICE = 3e5
_SLICE = 1e6
_LATE_SLICE = 3e6
_EARLY_ROUNDS = 8

_GRACE = 0.3  # seconds past the limit for judging what has been found
_EARLY_POLISHING = 0.3  # of the time limit; after it, roots with zeros wait for the end of the proof
_LONGEST_WAIT = 100  # seconds; a longer limit gives an open-ended search no more patience
_FEWEST_ROUNDS = 4
_OPEN_ENDED_ROUNDS = 3.2  # for each second of the time limit
_OPEN_ENDED_SHARE = 0.12  # of the time limit, on a machine too slow for those rounds
_ROUNDS_BEFORE_A_LARGE_PROOF = 6
_ROUNDS_WITHOUT_A_PROOF = 30
_MOST_ROOTS = 10_000
_MOST_OUTWARD_ROOTS = 20 * NEAREST
_MOST_UNDECIDED = 20_000


class Stop(Enum):
    FINISHED = auto()
    TIME = auto()
    INTERRUPTED = auto()
    OPEN_ENDED = auto()  # the region is unbounded, and its far parts do not clear
    CONTINUUM = auto()
    CROWDED = auto()
    LARGE = auto()


def is_open_ended(prover: Prover) -> bool:
    return prover.outward and not np.abs(prover.unsettled()).max(initial=0) < FAR


class Turns:
    """The state of one search."""

    def __init__(self, setup: Setup, deadline: Deadline, rng: Seed) -> None:
        self.setup = setup
        self.tape = setup.tape
        self.deadline = deadline
        self.last_call = deadline.later(_GRACE)
        setup.judge.deadline = self.last_call
        self.ledger = Ledger(setup.judge, setup.polisher, setup.certify)
        self.explorer = Explorer(self.ledger, rng)
        self.spots = Spots(self.ledger, deadline, proves_roots=not setup.is_polynomial)

    def is_closed(self, stop: Stop) -> bool:
        """Whether every box has been ruled out or proved."""
        prover = self.setup.prover
        return stop is Stop.FINISHED and prover is not None and not prover.undecided and not self.ledger.doubt

    def run(self, start: Floats | None, seconds: float) -> Stop:
        prover = self.setup.prover
        self.ledger.zeros_until = Deadline.after(_EARLY_POLISHING * seconds)
        if start is not None:
            self.explorer.follow(start[None], self.deadline)
        if max(self.tape.shape) > DENSE:
            self._find_one_root(_ROUNDS_BEFORE_A_LARGE_PROOF if prover else _ROUNDS_WITHOUT_A_PROOF)
        return self._prove(prover, min(seconds, _LONGEST_WAIT)) if prover else Stop.LARGE

    def advance(self, prover: Prover, effort: float) -> None:
        goal = prover.effort + effort
        while not prover.finished and prover.effort < goal and not self.deadline.passed:
            prover.advance(goal - prover.effort)
            while prover.unique:
                self.ledger.add_unique(prover.unique[0])
                prover.unique.popleft()  # only now, so that an interrupt leaves the box unsettled
            if prover.outward and len(self.ledger.roots) > _MOST_OUTWARD_ROOTS:
                return

    def _find_one_root(self, rounds: int) -> None:
        while not self.ledger.roots and self.explorer.rounds < rounds and not self.deadline.passed:
            self.explorer.explore(self.tape.region[None], self.last_call)

    def _advance_and_clear(self, prover: Prover, effort: float) -> None:
        self.advance(prover, effort)
        if not prover.is_settled:
            self.spots.clear(prover)

    def _prove(self, prover: Prover, seconds: float) -> Stop:
        for effort in _FIRST_SLICES if self.tape.n == 1 else ():
            self._advance_and_clear(prover, effort)
        self._advance_and_clear(prover, PLAIN_EFFORT)
        if not prover.is_settled:
            prover.use(self.setup.strong, is_strong=True)
            self._advance_and_clear(prover, _OPEN_ENDED_SLICE)
        rounds = max(_FEWEST_ROUNDS, _OPEN_ENDED_ROUNDS * seconds)
        early = Deadline.after(_OPEN_ENDED_SHARE * seconds)
        while not prover.finished:
            found = plural(len(self.ledger.roots), "root")
            progress.report(f"{found} so far; {prover.waiting_count:,} boxes to go")
            self.explorer.explore(prover.waiting, self.deadline)
            open_ended = is_open_ended(prover)
            if stop := self._reason_to_stop(prover, open_ended, self.explorer.rounds >= rounds, early):
                return stop
            if len(prover.undecided) < _MOST_UNDECIDED:
                self.advance(prover, self._slice(open_ended))
        if prover.undecided and np.abs(prover.undecided).max() > FAR:
            self.explorer.explore(self.tape.region[None], self.deadline)
        return Stop.FINISHED

    def _slice(self, open_ended: bool) -> float:
        if open_ended:
            return _OPEN_ENDED_SLICE
        return _SLICE if self.explorer.rounds <= _EARLY_ROUNDS else _LATE_SLICE

    def _reason_to_stop(self, prover: Prover, open_ended: bool, weary: bool, early: Deadline) -> Stop | None:
        if self.deadline.passed:
            return Stop.TIME
        if self.ledger.continuum and (self.explorer.rounds >= _FEWEST_ROUNDS or self.tape.m < self.tape.n):
            return Stop.CONTINUUM
        if open_ended and (weary or early.passed or self._has_nearest(prover)):
            return Stop.OPEN_ENDED
        if len(self.ledger.roots) >= _MOST_ROOTS or (weary and len(prover.undecided) >= _MOST_UNDECIDED):
            return Stop.CROWDED
        return None

    def _has_nearest(self, prover: Prover) -> bool:
        """Whether the roots nearest zero are surely among those found."""
        if not self.setup.periodic:
            return False
        sizes = np.abs([root.x for root in self.ledger.roots]).reshape(-1, self.tape.n).max(axis=1)
        settled = sizes < boxes.clearance(prover.unsettled())
        return len(sizes) > _MOST_OUTWARD_ROOTS or settled.sum() > 2 * NEAREST
