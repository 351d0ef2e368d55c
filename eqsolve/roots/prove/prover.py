"""Runs branch and prune in short slices, so that time limits and Ctrl-C are noticed."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from eqsolve.core import jit
from eqsolve.core.arrays import Floats
from eqsolve.roots.prove import prune
from eqsolve.roots.prove.blocks import Blocks
from eqsolve.roots.prove.narrow import certify
from eqsolve.roots.prove.workspace import (
    HANDED_OUT,
    SPENT,
    WAITING,
    Tactics,
    empty_pool,
    linearisation,
    propagation,
    relaxation,
)
from eqsolve.tape.rounding import HIGH, LOW, Interval
from eqsolve.tape.tape import Tape

_INTERPRETED_SLICE = 2000
_MOST_FOR_A_BOX = 1e7  # about half a second
_INTERPRETED_BOX = 2e4
_CALLBACK_SLOWDOWN = 20  # how much more an operation counts on a tape with special functions


def _outside(box: Floats, unknown: int, stretch: Interval) -> Iterator[Floats]:
    """The parts of a box that lie on either side of a stretch."""
    low, high = box[unknown]
    first, last = stretch
    if low < first:
        below = box.copy()
        below[unknown, HIGH] = min(high, first)
        yield below
    if high > last:
        above = box.copy()
        above[unknown, LOW] = max(low, last)
        yield above


class Prover:
    """At any time, each root of the region lies in a box of `waiting`, `unique` or `undecided`."""

    def __init__(self, tape: Tape, blocks: Blocks) -> None:
        self.blocks = blocks
        self.largest_block = blocks.largest
        self.pool = empty_pool(tape)
        self.outward = not np.isfinite(tape.box).all()
        self.unique: deque[Floats] = deque()
        self.undecided: list[Floats] = []
        self.effort = 0.0
        self.restart(tape)

    def restart(self, tape: Tape) -> None:
        self.unique.clear()
        self.undecided.clear()
        self.effort = 0.0
        self.pool.counts[:] = 0
        self.use(tape, is_strong=False)
        prune.push(self.pool, tape.box, 0, self.outward)

    def use(self, tape: Tape, is_strong: bool) -> None:
        """Go on with another tape of the same equations. What was undecided gets another chance."""
        self.tape = tape
        self.weight = _CALLBACK_SLOWDOWN if tape.calls_python else 1
        self.tactics = Tactics(
            shaves=is_strong and tape.n > 2,
            relaxes=is_strong and tape.n > 1,
            most_for_a_box=_INTERPRETED_BOX if jit.is_disabled() else _MOST_FOR_A_BOX / self.weight,
        )
        self.planes = relaxation(tape, self.tactics.relaxes)
        self.space = propagation(tape)
        self.state = linearisation(tape, self.largest_block)
        while self.undecided and 2 * self.waiting_count < len(self.pool.order):
            prune.push(self.pool, self.undecided.pop(), 0, self.outward)

    @property
    def waiting_count(self) -> int:
        return int(self.pool.counts[WAITING])

    @property
    def finished(self) -> bool:
        return self.waiting_count == 0

    @property
    def is_settled(self) -> bool:
        return self.finished and not self.undecided

    @property
    def waiting(self) -> Floats:
        return self.pool.boxes[self.pool.order[: self.waiting_count]]

    def undecided_boxes(self) -> Floats:
        return np.reshape(self.undecided, (-1, self.tape.n, 2))

    def unsettled(self) -> Floats:
        unique = np.reshape(self.unique, (-1, self.tape.n, 2))
        return np.concatenate([self.waiting, self.undecided_boxes(), unique])

    def exclude(self, unknown: int, stretch: Interval) -> None:
        """Cut out a stretch of one unknown, in which no root is left to be found."""
        pool = self.pool
        if 2 * self.waiting_count + len(self.undecided) > len(pool.order):
            return
        depths = pool.depths[pool.order[: self.waiting_count]]
        waiting = self.waiting
        pool.counts[WAITING] = 0
        for box, depth in zip(waiting, depths.tolist(), strict=True):
            for part in _outside(box, unknown, stretch):
                prune.push(pool, part, depth, self.outward)
        self.undecided = [part for box in self.undecided for part in _outside(box, unknown, stretch)]

    def advance(self, effort: float) -> None:
        """It may do less than the effort asked for."""
        pool = self.pool
        effort /= self.weight
        if self.tape.calls_python or not prune.advance.is_compiled:
            effort = min(effort, _INTERPRETED_SLICE)
        before = float(self.space.effort[SPENT])
        prune.advance(
            self.tape.program,
            self.blocks,
            self.space,
            self.state,
            pool,
            before + effort,
            self.planes,
            self.tactics,
            self.outward,
        )
        self.effort += self.weight * (self.space.effort[SPENT] - before)
        for k in range(pool.counts[HANDED_OUT]):
            destination = self.unique if pool.unique[k] else self.undecided
            destination.append(pool.out[k].copy())
        pool.counts[HANDED_OUT] = 0

    def certify(self, box: Floats) -> Floats | None:
        """A box around `box` that holds exactly one root."""
        out = np.empty_like(box)
        proved = certify(self.tape.program, self.blocks, self.state, box, np.empty_like(box), out)
        return out if proved else None
