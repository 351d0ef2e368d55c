"""The order in which to take the equations, so that each block needs only the unknowns of earlier ones."""

from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Ints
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


def _pattern(tape: Tape) -> Any:
    return tape.sparse(np.ones(len(tape.rows)))


def matching(tape: Tape) -> Ints | None:
    """An unknown for each equation, if the system is square and has such a pairing."""
    from scipy.sparse.csgraph import maximum_bipartite_matching

    if tape.m != tape.n:
        return None
    chosen = maximum_bipartite_matching(_pattern(tape), perm_type="column")
    return chosen if (chosen >= 0).all() else None


def _block_numbers(tape: Tape, chosen: Ints) -> Ints:
    """The strong components of 'needs the unknown of', numbered in an order that can be solved."""
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(_pattern(tape)[:, chosen], connection="strong")
    equation_of_unknown = np.argsort(chosen)
    users = labels[tape.rows].tolist()
    owners = labels[equation_of_unknown[tape.program.columns]].tolist()
    needs: dict[int, set[int]] = {label: set() for label in range(count)}
    for user, owner in zip(users, owners, strict=True):
        if user != owner:
            needs[user].add(owner)
    number_of_label = np.argsort(list(TopologicalSorter(needs).static_order()))
    return number_of_label[labels]


def _blocks(rows: Any, unknowns: Any, row_start: Any, unknown_start: Any) -> Blocks:
    parts = (rows, unknowns, row_start, unknown_start, np.argsort(unknowns))
    return Blocks(*(np.array(part, dtype=np.int64) for part in parts))  # one type, so one compiled kernel


def find_blocks(tape: Tape) -> Blocks:
    is_full = len(tape.rows) == tape.m * tape.n
    chosen = None if is_full else matching(tape)
    if chosen is None:
        return _blocks(np.arange(tape.m), np.arange(tape.n), [0, tape.m], [0, tape.n])
    numbers = _block_numbers(tape, chosen)
    rows = np.argsort(numbers, kind="stable")
    start = np.append(0, np.cumsum(np.bincount(numbers)))
    return _blocks(rows, chosen[rows], start, start)
