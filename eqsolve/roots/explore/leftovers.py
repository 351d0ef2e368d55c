"""Looks into the boxes that the proof could not decide."""

from collections.abc import Iterator

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline
from eqsolve.roots.explore.explorer import Explorer
from eqsolve.roots.explore.swarm import View
from eqsolve.roots.judge.ledger import Ledger
from eqsolve.tape import boxes

_MOST_CLUSTERS = 300
_MOST_MISSES = 20
_NEIGHBOURING = 1e-13  # relative
_NEAR_ZERO = 1e-60
_WIDE = 0.05  # relative to the middle; a wide cluster is searched, and a narrow one is judged
_SMALLEST_MIDDLE = 1e-3
_STARTS_IN_A_CLUSTER = 4
_ROUNDING = 1e-15
_ROUNDING_AT_ZERO = 1e-280
_ROOM_FOR_TWO = 1e-12  # relative width
_MOST_UNKNOWNS_FOR_PAIRS = 3
_MOST_TAILS = 3
_MOST_UNKNOWNS_FOR_TAILS = 4
_FLAT_WIDTH = 1e-4  # relative; an undecided box this wide is flat, not merely a multiple root
_TAIL_START = 1e-3


def _clusters(undecided: Floats) -> Iterator[Floats]:
    """The hulls of groups of neighbouring boxes, nearest zero first."""
    rest = undecided[np.isfinite(boxes.extents(undecided))]
    rest = rest[np.argsort(boxes.extents(rest), kind="stable")]
    for _ in range(_MOST_CLUSTERS):
        if not len(rest):
            return
        hull = rest[0]
        rest = rest[1:]
        while len(rest):
            reach = 2 * boxes.widths(hull) + _NEIGHBOURING * np.abs(boxes.lows(hull)) + _NEAR_ZERO
            near = boxes.overlapping(rest, hull + np.column_stack([-reach, reach]))
            if not near.any():
                break
            hull = boxes.hull(np.concatenate([rest[near], hull[None]]))
            rest = rest[~near]
        yield hull


def _judge_cluster(ledger: Ledger, hull: Floats) -> None:
    middle = boxes.middle(hull)
    width = boxes.widths(hull)
    reach = width + _ROUNDING * np.abs(middle) + _ROUNDING_AT_ZERO
    ledger.add_checked(ledger.judge.verify(middle, boxes.around(middle, reach)))
    # Two roots that floating point cannot tell apart are reached from opposite sides.
    if len(hull) <= _MOST_UNKNOWNS_FOR_PAIRS and (width > _ROOM_FOR_TWO * np.abs(middle) + _NEAR_ZERO).any():
        ledger.add_checked(ledger.judge.limit_from(middle - width))
        ledger.add_checked(ledger.judge.limit_from(middle + width))


def examine(explorer: Explorer, undecided: Floats, deadline: Deadline) -> None:
    """Boxes too small to split hold multiple roots, roots on a kink or an edge, poles, or nothing."""
    ledger = explorer.ledger
    misses = 0
    for hull in _clusters(undecided):
        if deadline.passed or misses > _MOST_MISSES:
            return
        known = len(ledger.roots)
        middle = boxes.middle(hull)
        if (boxes.widths(hull) > _WIDE * np.maximum(np.abs(middle), _SMALLEST_MIDDLE)).any():
            samples = View(hull, 0).sample(explorer.rng, _STARTS_IN_A_CLUSTER)
            explorer.follow(np.vstack([middle, samples]), deadline)
        else:
            _judge_cluster(ledger, hull)
        if len(ledger.roots) == known:
            misses += 1


def follow_tails(ledger: Ledger, unsettled: Floats, deadline: Deadline) -> None:
    """Where floating point shows the equations as flat, high precision may still find a root."""
    tape = ledger.tape
    if tape.n > _MOST_UNKNOWNS_FOR_TAILS or tape.m != tape.n or not len(unsettled):
        return
    nearest = boxes.clipped(0.0, unsettled)
    is_wide = (boxes.widths(unsettled) > _FLAT_WIDTH * np.abs(nearest)).any(axis=1)
    starts = nearest[is_wide & (np.abs(nearest).max(axis=1) > _TAIL_START)]
    starts = starts[np.argsort(np.abs(starts).max(axis=1), kind="stable")]
    _, firsts = np.unique(np.sign(starts), axis=0, return_index=True)  # the nearest in each direction
    for start in starts[np.sort(firsts)[:_MOST_TAILS]]:
        if not deadline.passed:
            ledger.add_checked(ledger.judge.along_tail(start, deadline))
