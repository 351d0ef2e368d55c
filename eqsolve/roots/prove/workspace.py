"""The arrays that the branch-and-prune kernels work in."""

from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Bools, Floats, Ints
from eqsolve.roots.prove import simplex
from eqsolve.tape import linear
from eqsolve.tape.program import NOT_ZERO, ZERO
from eqsolve.tape.rounding import HIGH, LOW, REALS
from eqsolve.tape.tape import Tape

# Kernels cannot change a field, so counters are entries of an array.
WAITING, HANDED_OUT, NEXT_TO_SHAVE = range(3)
SPENT, RELAXING = range(2)  # effort in all, and on linear programs
_POOL_BYTES = 8_000_000
_BYTES_BESIDE_A_BOX = 24  # its depth, key and place in the order
_BATCH = 64  # boxes handed out at a time
_PLANES = 4  # for each equation: above and below it, from two corners
_SMALLEST_UNIT = 1e-200


class Propagation(NamedTuple):
    allowed: Floats  # for each slot, what its constants and constraints allow
    ranges: Floats
    saved: Floats
    hull: Floats
    moved: Ints  # for each slot, whether its users must be worked out again
    pending: Ints  # and whether it has still to narrow its arguments
    effort: Floats  # the operations done: a clock that is the same on every machine


class Linearisation(NamedTuple):
    over_box: Floats
    at_centre: Floats
    flaws: Ints
    adjoint: Floats
    jacobian: Floats
    right: Floats  # each residual at the centre, plus what the earlier blocks can add
    offsets: Floats  # box - centre
    open_rows: Ints  # true where splitting can still tell more than rounding hides
    work: Floats
    inverse: Floats
    row: Floats


class Relaxation(NamedTuple):
    lp: simplex.Simplex
    planes: Floats  # each variable of the linear program, in terms of the unknowns
    rest: Floats
    flaws: Ints  # at a corner
    is_reached: Bools  # for each end of each unknown: whether a point between the planes has come near it


class Tactics(NamedTuple):
    """What is tried on a box besides propagation and Newton's step."""

    shaves: bool
    relaxes: bool
    most_for_a_box: float  # effort, after which it is split as it is


class Pool(NamedTuple):
    boxes: Floats
    depths: Ints
    keys: Floats
    order: Ints  # its first counts[WAITING] entries are a heap of indices into the above; the rest are free
    counts: Ints
    out: Floats
    unique: Ints  # for each box handed out: whether `certify` vouches for it
    units: Floats  # an ordinary size for each unknown
    scores: Floats
    current: Floats
    spare: Floats


def propagation(tape: Tape) -> Propagation:
    program = tape.program
    allowed = tape.fixed.copy()
    allowed[: tape.n] = allowed[program.constraint_ops] = REALS
    slots, relations = program.constraints.T
    np.maximum.at(allowed[:, LOW], slots[relations != NOT_ZERO], 0.0)
    np.minimum.at(allowed[:, HIGH], slots[relations == ZERO], 0.0)
    return Propagation(
        allowed=allowed,
        ranges=allowed.copy(),
        saved=allowed.copy(),
        hull=allowed.copy(),
        moved=np.zeros(len(allowed), np.int8),
        pending=np.zeros(len(allowed), np.int8),
        effort=np.zeros(2),
    )


def linearisation(tape: Tape, size: int) -> Linearisation:
    """`size` is that of the largest block."""
    return Linearisation(
        over_box=tape.fixed.copy(),
        at_centre=tape.fixed.copy(),
        flaws=tape.flaws.copy(),
        adjoint=np.empty_like(tape.fixed),
        jacobian=np.empty((len(tape.rows), 2)),
        right=np.empty((tape.m, 2)),
        offsets=np.empty((tape.n, 2)),
        open_rows=np.ones(tape.m, np.int8),
        work=linear.work_space(size, size),
        inverse=np.empty((size, size)),
        row=np.empty((size, 2)),
    )


def relaxation(tape: Tape, is_used: bool) -> Relaxation:
    n = tape.n if is_used else 0
    lp = simplex.work_space(_PLANES * tape.m, n)
    return Relaxation(
        lp, np.empty_like(lp.tableau), np.empty((n, 2)), tape.flaws.copy(), np.empty((n, 2), bool)
    )


def empty_pool(tape: Tape) -> Pool:
    capacity = max(_POOL_BYTES // (tape.box.nbytes + _BYTES_BESIDE_A_BOX), _BATCH)
    sizes = np.abs(tape.box).max(axis=1)
    return Pool(
        boxes=np.empty((capacity, tape.n, 2)),
        depths=np.empty(capacity, np.int64),
        keys=np.empty(capacity),
        order=np.arange(capacity),
        counts=np.zeros(3, np.int64),
        out=np.empty((_BATCH, tape.n, 2)),
        unique=np.empty(_BATCH, np.int8),
        units=np.where((sizes > _SMALLEST_UNIT) & (sizes < 1), sizes, 1.0),
        scores=np.empty(tape.n),
        current=np.empty((tape.n, 2)),
        spare=np.empty((tape.n, 2)),
    )
