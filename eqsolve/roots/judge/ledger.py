"""The list of roots. It decides what counts as one, as a new one, and as proven."""

from collections.abc import Callable

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import NEVER, Deadline
from eqsolve.model.problem import Condition, holds
from eqsolve.records.findings import Found
from eqsolve.roots.judge.continuum import is_isolated
from eqsolve.roots.judge.exact import ExactRoot, exact_root
from eqsolve.roots.judge.judge import Judge
from eqsolve.roots.judge.polish import Polisher, Side, shortest_decimals
from eqsolve.tape import boxes

_WIDEST_ENCLOSURE = 1e-5  # relative, or absolute below 1; a wider box says too little about its root
_SAME_CHECKED_ROOT = 1e-13  # relative distance
_SAME_AT_ZERO = 1e-280
_FIRST_CAPACITY = 8


def _is_tiny(box: Floats) -> bool:
    return all(high - low <= _WIDEST_ENCLOSURE * max(abs(low), 1) for low, high in box.tolist())


def _is_within(root: Found, region: Floats) -> bool:
    """A root just outside may round onto the region's end, so the ends do not count."""
    box = boxes.around(root.x) if root.box is None else root.box
    return bool(((boxes.lows(region) < boxes.lows(box)) & (boxes.highs(box) < boxes.highs(region))).all())


def _outcomes(low: float, high: float, relation: str) -> set[bool]:
    """Whether a relation to zero holds, for each sign that a range of values takes."""
    signs = {-1: low < 0, 0: low <= 0 <= high, 1: high > 0}
    return {holds(sign, relation) for sign, is_taken in signs.items() if is_taken}


class Ledger:
    """`doubt` is set once a box that may hold a root has been closed without a proof."""

    def __init__(self, judge: Judge, polisher: Polisher, certify: Callable[[Floats], Floats | None]) -> None:
        self.judge = judge
        self.polisher = polisher
        self.certify = certify
        self.tape = judge.tape
        self.roots: list[Found] = []
        self.zeros_until = NEVER
        self.doubt = False
        self.continuum = False
        self._boxes = np.empty((_FIRST_CAPACITY, self.tape.n, 2))  # one around each root

    def _neighbour(self, box: Floats) -> Floats | None:
        """The box of a known root that meets this one."""
        if not self.roots:
            return None
        known = self._boxes[: len(self.roots)]
        return next(iter(known[boxes.overlapping(known, box)]), None)

    def knows(self, x: Floats, closeness: float) -> bool:
        return self._neighbour(boxes.around(x, closeness * np.abs(x) + _SAME_AT_ZERO)) is not None

    def _append(self, found: Found) -> None:
        if len(self.roots) == len(self._boxes):
            self._boxes = np.concatenate([self._boxes, self._boxes])
        self._boxes[len(self.roots)] = boxes.around(found.x) if found.box is None else found.box
        self.roots.append(found)

    def _is_repeat(self, box: Floats) -> bool:
        """Two boxes that meet hold the same root only if one proof covers both."""
        known = self._neighbour(box)
        if known is not None and self.certify(boxes.hull(np.array([known, box]))) is None:
            self.doubt = True
        return known is not None

    def _undecided_conditions(self, box: Floats) -> list[Condition] | None:
        """The conditions that the box does not settle. None if one of them fails all over it."""
        conditions = self.tape.problem.conditions
        ranges = self.tape.enclose_conditions(box).tolist() if conditions else []
        undecided = []
        for condition, (low, high) in zip(conditions, ranges, strict=True):
            outcomes = _outcomes(low, high, condition.relation)
            if outcomes == {False}:
                return None
            touches_edge = condition.domain and low == 0 < high
            if outcomes != {True} or touches_edge:
                undecided.append(condition)
        return undecided

    def add_unique(self, box: Floats) -> None:
        """`box` holds exactly one zero of the equations; at most one, if they outnumber the unknowns."""
        undecided = self._undecided_conditions(box)
        if undecided is None or self._is_repeat(box):
            return
        square = self.tape.m == self.tape.n
        provable = _is_tiny(box) and not any(condition.domain for condition in undecided)
        if square and provable and not undecided:
            self._add_proven(box)
            return
        exact = exact_root(self.tape, box)
        if exact and exact.allowed is False:
            return
        if exact and exact.allowed:
            self.doubt |= not provable
            self._append(Found(exact.point, box if provable else None))
        elif provable and (square or exact) and not self._may_jump(undecided):
            self._add_if_allowed(box, undecided, exact)
        else:
            self.doubt = True
            x = self.judge.limit_from(boxes.middle(box))
            if x is not None and boxes.contains(box, x):
                self._append(Found(x))

    def _may_jump(self, conditions: list[Condition]) -> bool:
        return bool(self.tape.problem.graph.jumps_under(condition.node for condition in conditions))

    def _add_proven(self, box: Floats) -> None:
        """A zero takes a thousand bits to polish, so it must not use up the time for the proof."""
        has_zero = not boxes.clipped(0.0, box).all()
        deadline = min(self.zeros_until, self.judge.deadline) if has_zero else self.judge.deadline
        self._append(self._polished(box, deadline))

    def _polished(self, box: Floats, deadline: Deadline) -> Found:
        x = self.polisher.nearest_floats(box, deadline)
        return Found(shortest_decimals(box), box, rough=True) if x is None else Found(x, box)

    def polish_the_rest(self) -> None:
        for index, root in enumerate(self.roots):
            if root.rough and root.box is not None and not self.judge.deadline.passed:
                self.roots[index] = self._polished(root.box, self.judge.deadline)

    def _add_if_allowed(self, box: Floats, undecided: list[Condition], exact: ExactRoot | None) -> None:
        """The box certainly holds a zero, but straddles the end of a range."""
        side = self.polisher.side(box, undecided, self.judge.deadline) if undecided else Side.INSIDE
        if side is Side.INSIDE and exact:
            self._append(Found(exact.point, box))
        elif side is Side.INSIDE:
            self._add_proven(box)
        elif side is not Side.OUTSIDE:
            self.doubt = True

    def add_isolated(self, x: Floats, box: Floats, surroundings: Floats) -> None:
        """`box` holds a root, which is the only one in its surroundings."""
        others = [root for root in self.roots if not _is_within(root, surroundings)]
        self.doubt |= any(root.box is not None and boxes.overlapping(root.box, box) for root in others)
        self.roots.clear()
        for root in (*others, Found(x, box)):
            self._append(root)

    def try_proof(self, x: Floats) -> bool:
        """Whether a proof settles the point, as a new root, a known one or an excluded one."""
        box = self.certify(boxes.around(x))
        if box is None or not _is_tiny(box):
            return False
        self.add_unique(box)
        return True

    def add_checked(self, x: Floats | None) -> None:
        """Take a point that the judge has accepted. Of a continuum, one sample is kept."""
        if x is None or self.knows(x, _SAME_CHECKED_ROOT) or self.try_proof(x):
            return
        if not is_isolated(self.judge, x):
            if self.continuum:
                return
            self.continuum = True
        self._append(Found(x))
