"""What a search that has stopped may claim, and what it has to remark on."""

import math
from collections.abc import Iterator

import numpy as np

from eqsolve.records import notes
from eqsolve.records.findings import Findings, Found
from eqsolve.records.notes import Note
from eqsolve.roots.descent import DENSE
from eqsolve.roots.turns import NEAREST, Stop, Turns, is_open_ended
from eqsolve.tape import boxes

_BLURRED = 1e15  # this far out along a continuum, rounding hides that a point has neighbours


class _Partial:
    """The outcome of a search that did not settle its whole region."""

    def __init__(self, turns: Turns, stop: Stop) -> None:
        self.stop = stop
        self.ledger = turns.ledger
        self.tape = turns.tape
        self.roots = list(self.ledger.roots)
        self.undecided_at: tuple[float, ...] | None = None
        self.open_ended = False
        self.cleared = 0.0
        if prover := turns.setup.prover:
            self.open_ended = stop is not Stop.INTERRUPTED and is_open_ended(prover)
            if self.open_ended and not self.ledger.doubt:
                self.cleared = boxes.clearance(prover.unsettled())
            if prover.undecided:
                self.undecided_at = tuple(boxes.middle(prover.undecided[0]).tolist())
        self.is_cut = self.open_ended and turns.setup.periodic and len(self.roots) > NEAREST
        if self.is_cut:
            self._keep_nearest()
        if self.ledger.continuum:
            distinct = [root for root in self.roots if root.proven or np.abs(root.x).max() < _BLURRED]
            self.roots = distinct or self.roots[:1]

    def _keep_nearest(self) -> None:
        self.roots.sort(key=lambda root: math.hypot(*root.x))
        for dropped in self.roots[NEAREST:]:
            self.cleared = min(self.cleared, float(np.abs(dropped.x).max()))
        del self.roots[NEAREST:]

    def on_the_roots(self) -> Iterator[Note]:
        if self.tape.m < self.tape.n:
            yield notes.TooFewEquations()
        if self.is_cut:
            yield notes.MoreRoots(NEAREST)
        if self.ledger.continuum:
            yield notes.Continuum()
        elif not all(root.proven for root in self.roots):
            yield notes.Unproven(spare_equations=self.tape.m > self.tape.n)

    def on_the_stop(self, seconds: float) -> Iterator[Note]:
        if self.stop is Stop.INTERRUPTED:
            yield notes.Interrupted()
        elif self.stop is Stop.TIME:
            yield notes.TimeLimit(seconds)
        elif self.stop is Stop.LARGE:
            yield notes.FirstRootOnly(DENSE)
        elif self.stop is Stop.CROWDED and not self.open_ended:
            yield notes.Crowded(self.undecided_at)

    def on_the_rest(self) -> Iterator[Note]:
        """Of the region."""
        if self.ledger.continuum:
            return
        if self.open_ended:
            yield notes.OpenEnded(self.cleared if 0 < self.cleared < math.inf else None, bool(self.roots))
        elif self.stop is Stop.FINISHED and self.undecided_at:
            yield notes.HiddenByRounding(self.undecided_at)
        elif self.stop is Stop.FINISHED and not self.roots:
            yield notes.DoubtfulPoint()


def _on_the_digits(roots: list[Found]) -> list[Note]:
    return [notes.Unpolished()] if any(root.rough for root in roots) else []


def conclude(turns: Turns, stop: Stop, seconds: float) -> Findings:
    roots = turns.ledger.roots
    if turns.is_closed(stop) and all(root.proven for root in roots):
        return Findings(tuple(roots), tuple(_on_the_digits(roots)), complete=True)
    if stop is Stop.FINISHED and not turns.is_closed(stop) and turns.last_call.passed:
        stop = Stop.TIME  # the boxes were all seen, but not all judged
    partial = _Partial(turns, stop)
    remarks = (*partial.on_the_roots(), *partial.on_the_stop(seconds), *partial.on_the_rest())
    return Findings(tuple(partial.roots), (*remarks, *_on_the_digits(partial.roots)))
