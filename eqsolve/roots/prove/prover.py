"""Runs branch and prune in short slices, so that time limits and Ctrl-C are noticed."""

from collections import deque

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.roots.prove import prune
from eqsolve.roots.prove.narrow import certify
from eqsolve.roots.prove.workspace import Blocks, linearisation, propagation
from eqsolve.tape.tape import Tape

_POOL_BYTES = 8_000_000
_BATCH = 64


class Prover:
    """At any time, each root of the region lies in a box of `waiting`, `unique` or `undecided`."""

    def __init__(self, tape: Tape, blocks: Blocks) -> None:
        self.blocks, self.largest, n = blocks, blocks.largest, tape.n
        capacity = max(_POOL_BYTES // (16 * n + 24), 64)
        self.pool = prune.Pool(
            boxes=np.empty((capacity, n, 2)),
            depths=np.empty(capacity, np.int64),
            keys=np.empty(capacity),
            order=np.arange(capacity),
            counts=np.zeros(3, np.int64),
            out=np.empty((_BATCH, n, 2)),
            unique=np.empty(_BATCH, np.int8),
            units=np.ones(n),
            scores=np.empty(n),
            scratch=np.empty((2, n, 2)),
        )
        size = np.abs(tape.box).max(axis=1)
        self.pool.units[:] = np.where((size < 1) & (size > 1e-200), size, 1)
        self.outward = not np.isfinite(tape.box).all()
        self.restart(tape)

    def restart(self, tape: Tape) -> None:
        self.unique: deque[Floats] = deque()
        self.undecided: list[Floats] = []
        self.effort = 0.0
        self.pool.counts[:] = 0
        self.use(tape, shaves=0)
        prune.push(self.pool, tape.box, 0, self.outward)

    def use(self, tape: Tape, shaves: int) -> None:
        """Go on with another tape of the same equations. What was undecided gets another chance."""
        self.tape, self.shaves = tape, shaves
        self.space, self.state = propagation(tape), linearisation(tape, self.largest)
        while self.undecided and 2 * self.pool.counts[0] < len(self.pool.order):
            prune.push(self.pool, self.undecided.pop(), 0, self.outward)

    @property
    def finished(self) -> bool:
        return not self.pool.counts[0]

    @property
    def waiting(self) -> Floats:
        return self.pool.boxes[self.pool.order[: self.pool.counts[0]]]

    def unsettled(self) -> Floats:
        return np.concatenate(
            [self.waiting, np.reshape([*self.undecided, *self.unique], (-1, self.tape.n, 2))]
        )

    def advance(self, effort: float) -> None:
        pool, self.space.effort[0] = self.pool, 0.0
        prune.advance(
            self.tape.program,
            self.blocks,
            self.space,
            self.state,
            pool,
            float(effort),
            self.shaves,
            self.outward,
        )
        self.effort += self.space.effort[0]
        for k in range(pool.counts[1]):
            (self.unique if pool.unique[k] else self.undecided).append(pool.out[k].copy())
        pool.counts[1] = 0

    def certify(self, box: Floats) -> Floats | None:
        out = np.empty_like(box)
        return (
            out if certify(self.tape.program, self.blocks, self.state, box, np.empty_like(box), out) else None
        )
