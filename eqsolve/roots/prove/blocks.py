"""The order in which to take the equations, so that each block needs only the unknowns of earlier ones."""

from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Ints
from eqsolve.tape.tape import Tape

_MOST_BY_HAND = 30  # unknowns; for so few, importing SciPy takes longer than the whole solve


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


def _dense_pattern(tape: Tape) -> Any:
    pattern = np.zeros(tape.shape, dtype=bool)
    pattern[tape.rows, tape.program.columns] = True
    return pattern


def _small_matching(tape: Tape) -> Ints | None:
    """As `matching`, by augmenting paths."""
    if tape.m != tape.n:
        return None
    options = [np.flatnonzero(row).tolist() for row in _dense_pattern(tape)]
    owners: dict[int, int] = {}

    def assign(equation: int, tried: set[int]) -> bool:
        for unknown in options[equation]:
            if unknown not in tried:
                tried.add(unknown)
                if unknown not in owners or assign(owners[unknown], tried):
                    owners[unknown] = equation
                    return True
        return False

    if not all(assign(equation, set()) for equation in range(tape.m)):
        return None
    return np.array(sorted(owners, key=owners.__getitem__))


def _components(tape: Tape, chosen: Ints) -> Ints:
    """For each equation, the label of its strong component under 'needs the unknown of'."""
    from scipy.sparse.csgraph import connected_components

    _, labels = connected_components(_pattern(tape)[:, chosen], connection="strong")
    return labels


def _small_components(tape: Tape, chosen: Ints) -> Ints:
    """As `_components`, by squaring the relation until it holds every chain."""
    needs = _dense_pattern(tape)[:, chosen]
    for _ in range(tape.n.bit_length()):
        needs = needs @ needs
    first_members = (needs & needs.T).argmax(axis=1)
    _, labels = np.unique(first_members, return_inverse=True)
    return labels


def _block_numbers(tape: Tape, chosen: Ints, labels: Ints) -> Ints:
    """The components, numbered in an order that can be solved."""
    equation_of_unknown = np.argsort(chosen)
    users = labels[tape.rows].tolist()
    owners = labels[equation_of_unknown[tape.program.columns]].tolist()
    needs: dict[int, set[int]] = {label: set() for label in range(labels.max() + 1)}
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
    is_small = tape.n <= _MOST_BY_HAND
    chosen = None if is_full else (_small_matching if is_small else matching)(tape)
    if chosen is None:
        return _blocks(np.arange(tape.m), np.arange(tape.n), [0, tape.m], [0, tape.n])
    numbers = _block_numbers(tape, chosen, (_small_components if is_small else _components)(tape, chosen))
    rows = np.argsort(numbers, kind="stable")
    start = np.append(0, np.cumsum(np.bincount(numbers)))
    return _blocks(rows, chosen[rows], start, start)
