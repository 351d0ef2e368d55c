"""The arrays that the branch-and-prune kernels work in, and the order in which they take the equations."""

from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.tape.program import NOT_ZERO, ZERO
from eqsolve.tape.tape import Tape


class Blocks(NamedTuple):
    """Block k solves rows[row_start[k]:row_start[k + 1]] for the matching unknowns, given earlier blocks."""

    rows: Ints
    unknowns: Ints
    row_start: Ints
    unknown_start: Ints
    place: Ints  # of each unknown in `unknowns`

    @property
    def largest(self) -> int:
        return int(max(np.diff(self.row_start).max(), np.diff(self.unknown_start).max()))


class Propagation(NamedTuple):
    allowed: Floats  # for each slot, what its constants and constraints allow
    ranges: Floats
    saved: Floats
    marks: Ints  # for each slot: has it moved, and has it still to narrow its arguments
    hull: Floats
    effort: Floats  # operations done: a clock that is the same on every machine


class Linearisation(NamedTuple):
    over_box: Floats
    at_centre: Floats
    flaws: Ints
    adjoint: Floats
    jacobian: Floats
    right: Floats  # each residual at the centre, plus what the earlier blocks can add
    offsets: Floats  # box - centre
    open_rows: Ints  # 1 where splitting can still tell more than rounding hides
    work: Floats
    inverse: Floats
    row: Floats


def matching(tape: Tape) -> Ints | None:
    """An unknown for each equation, if the system is square and has such a pairing."""
    from scipy.sparse.csgraph import maximum_bipartite_matching

    if tape.m != tape.n:
        return None
    chosen = maximum_bipartite_matching(tape.sparse(np.ones(len(tape.rows))), perm_type="column")
    return chosen if (chosen >= 0).all() else None


def _block_numbers(tape: Tape, chosen: Ints) -> Ints:
    """The strong components of 'needs the unknown of', numbered in an order that can be solved."""
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(tape.sparse(np.ones(len(tape.rows)))[:, chosen], connection="strong")
    needs: dict[int, set[int]] = {label: set() for label in range(count)}
    owners = labels[np.argsort(chosen)[tape.program.columns]]
    for user, owner in zip(labels[tape.rows].tolist(), owners.tolist(), strict=True):
        if user != owner:
            needs[user].add(owner)
    return np.argsort(list(TopologicalSorter(needs).static_order()))[labels]


def find_blocks(tape: Tape) -> Blocks:
    m, n = tape.shape
    chosen = None if len(tape.rows) == m * n else matching(tape)
    if chosen is None:
        parts = [np.arange(m), np.arange(n), np.array([0, m]), np.array([0, n]), np.arange(n)]
    else:
        numbers = _block_numbers(tape, chosen)
        rows, start = np.argsort(numbers, kind="stable"), np.append(0, np.cumsum(np.bincount(numbers)))
        parts = [rows, chosen[rows], start, start, np.argsort(chosen[rows])]
    return Blocks(*(part.astype(np.int64) for part in parts))


def propagation(tape: Tape) -> Propagation:
    allowed, program = tape.fixed.copy(), tape.program
    allowed[: tape.n] = allowed[program.constraint_ops] = -np.inf, np.inf
    slots, relations = program.constraints.T
    np.maximum.at(allowed[:, 0], slots[relations != NOT_ZERO], 0.0)
    np.minimum.at(allowed[:, 1], slots[relations == ZERO], 0.0)
    marks = np.zeros((len(allowed), 2), np.int8)
    return Propagation(allowed, allowed.copy(), allowed.copy(), marks, allowed.copy(), np.zeros(1))


def linearisation(tape: Tape, size: int) -> Linearisation:
    """`size` is that of the largest block."""
    m, n = tape.shape
    return Linearisation(
        over_box=tape.fixed.copy(),
        at_centre=tape.fixed.copy(),
        flaws=tape.flaws.copy(),
        adjoint=np.empty_like(tape.fixed),
        jacobian=np.empty((len(tape.rows), 2)),
        right=np.empty((m, 2)),
        offsets=np.empty((n, 2)),
        open_rows=np.ones(m, np.int8),
        work=np.empty((size + 1, 2 * size + 1)),
        inverse=np.empty((size, size)),
        row=np.empty((size, 2)),
    )
