"""The list of roots. It decides what counts as one, as a new one, and as proven."""

import math
from collections.abc import Callable

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.language.lowering import Condition, holds
from eqsolve.model.functions import JUMPING
from eqsolve.records.findings import Found
from eqsolve.roots.descent import DENSE, descend
from eqsolve.roots.judge.exact import ExactRoot, exact_root
from eqsolve.roots.judge.judge import Judge
from eqsolve.roots.judge.polish import Polisher, Side, shortest_decimals


def _is_tiny(box: Floats) -> bool:
    return all(high - low <= 1e-5 * max(abs(low), 1) for low, high in box.tolist())


class Ledger:
    """`doubt` is set once a box that may hold a root has been closed without a proof."""

    def __init__(self, judge: Judge, polisher: Polisher, certify: Callable[[Floats], Floats | None]) -> None:
        self.polisher = polisher
        self.judge, self.tape, self.certify = judge, judge.tape, certify
        self.roots: list[Found] = []
        self.boxes = np.empty((8, self.tape.n, 2))  # one around each root
        self.doubt = False
        self.continuum = False

    def _neighbours(self, box: Floats) -> list[int]:
        if not self.roots:
            return []
        known = self.boxes[: len(self.roots)]
        return np.flatnonzero(
            ((known[..., 0] <= box[:, 1]) & (box[:, 0] <= known[..., 1])).all(axis=1)
        ).tolist()

    def knows(self, x: Floats, closeness: float) -> bool:
        reach = closeness * np.abs(x) + 1e-280
        return bool(self._neighbours(np.column_stack([x - reach, x + reach])))

    def _append(self, found: Found) -> None:
        if len(self.roots) == len(self.boxes):
            self.boxes = np.concatenate([self.boxes, self.boxes])
        self.boxes[len(self.roots)] = found.x[:, None] if found.box is None else found.box
        self.roots.append(found)

    def _is_repeat(self, box: Floats) -> bool:
        for index in self._neighbours(box):
            known = self.boxes[index]
            hull = np.column_stack([np.minimum(known[:, 0], box[:, 0]), np.maximum(known[:, 1], box[:, 1])])
            self.doubt |= self.certify(hull) is None
            return True
        return False

    def _undecided_conditions(self, box: Floats) -> list[Condition] | None:
        """The conditions that the box does not settle. None if one of them fails all over it."""
        conditions = self.tape.problem.conditions
        ranges = self.tape.enclose_conditions(box).tolist() if conditions else []
        undecided = []
        for condition, (low, high) in zip(conditions, ranges, strict=True):
            signs = [sign for sign, met in ((-1, low < 0), (0, low <= 0 <= high), (1, high > 0)) if met]
            outcomes = {holds(sign, condition.relation) for sign in signs}
            if outcomes == {False}:
                return None
            if outcomes != {True} or (low == 0 < high and condition.domain):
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
            self._append(Found(np.array(exact.point), box if provable else None))
        elif provable and (square or exact) and not self._may_jump(undecided):
            self._add_if_allowed(box, undecided, exact)
        else:
            self.doubt = True
            x = self.judge.limit_from(box[:, 0] / 2 + box[:, 1] / 2)
            if x is not None and ((box[:, 0] <= x) & (x <= box[:, 1])).all():
                self._append(Found(x))

    def _may_jump(self, conditions: list[Condition]) -> bool:
        g = self.tape.problem.graph
        return any(g.nodes[node][0] in JUMPING for node in g.reachable(each.node for each in conditions))

    def _add_proven(self, box: Floats) -> None:
        x = self.polisher.nearest_floats(box, self.judge.deadline)
        self._append(Found(shortest_decimals(box), box, rough=True) if x is None else Found(x, box))

    def _add_if_allowed(self, box: Floats, undecided: list[Condition], exact: ExactRoot | None) -> None:
        """The box certainly holds a zero, but straddles the end of a range."""
        side = self.polisher.side(box, undecided, self.judge.deadline) if undecided else Side.INSIDE
        if side is Side.INSIDE and exact:
            self._append(Found(np.array(exact.point), box))
        elif side is Side.INSIDE:
            self._add_proven(box)
        elif side is not Side.OUTSIDE:
            self.doubt = True

    def try_proof(self, x: Floats) -> bool:
        box = self.certify(np.column_stack([x, x]))
        if box is None or not _is_tiny(box):
            return False
        self.add_unique(box)
        return True

    def add_checked(self, x: Floats | None) -> None:
        """Take a point that the judge has accepted. Of a continuum, one sample is kept."""
        if x is None or self.knows(x, 1e-13) or self.try_proof(x):
            return
        if not self._isolated(x):
            if self.continuum:
                return
            self.continuum = True
        self._append(Found(x))

    def _isolated(self, x: Floats) -> bool:
        """False if there are other roots at two small distances along the flattest direction."""
        tape, scale = self.tape, np.where(x == 0, 1.0, np.abs(x))
        if max(tape.shape) > DENSE:
            return False
        jacobian = np.nan_to_num(tape.jacobian(x) * scale, posinf=1e100, neginf=-1e100)
        sizes = np.maximum(np.abs(jacobian).max(axis=1), tape.slots.size) + 1e-300
        _, strengths, directions = np.linalg.svd(jacobian / sizes[:, None])
        if (
            tape.m >= tape.n
            and strengths[-1] > 1e-6
            and tape.enclose_jacobian(np.column_stack([x, x]))[1] is not None
        ):
            return True
        flattest = directions[-1]
        return not any(
            all(self._has_root_at(x, sign * distance * flattest, scale) for distance in (1e-3, 3e-5))
            for sign in (1, -1)
        )

    def _has_root_at(self, x: Floats, offset: Floats, scale: Floats) -> bool:
        (point,), (misfit,) = descend(self.tape, np.clip(x + offset * scale, *self.tape.region.T)[None])

        def as_far(other: Floats | None) -> bool:
            return other is not None and 0.2 < math.hypot(*(other - x) / scale) / math.hypot(*offset) < 5

        return float(misfit) < 1e-9 and as_far(point) and as_far(self.judge.verify(point))
