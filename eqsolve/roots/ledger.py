"""The list of roots. It decides what counts as one, as a new one, and as proven."""

import math
from collections.abc import Callable

import numpy as np

from eqsolve.arrays import Floats
from eqsolve.roots.descent import DENSE, descend
from eqsolve.roots.exact import exact_root
from eqsolve.roots.findings import Found
from eqsolve.roots.judge import Judge


def _is_tiny(box: Floats) -> bool:
    return all(high - low <= 1e-5 * max(abs(low), 1) for low, high in box.tolist())


class Ledger:
    """`doubt` is set once a box that may hold a root has been closed without a proof."""

    def __init__(self, judge: Judge, certify: Callable[[Floats], Floats | None]) -> None:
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

    def _undecided_conditions(self, box: Floats) -> list[bool] | None:
        """For each condition that the box does not settle, whether it is of the domain. None if one fails."""
        conditions, undecided = self.tape.problem.conditions, []
        ranges = self.tape.enclose_conditions(box).tolist() if conditions else []
        for (_, relation, domain), (low, high) in zip(conditions, ranges, strict=True):
            if (high < 0 and relation != "!=") or (
                relation != ">=" and high == 0 and (relation == ">" or low == 0)
            ):
                return None
            if not (low > 0 or high < 0 or (relation == ">=" and low == high)):
                undecided.append(domain)
        return undecided

    def add_unique(self, box: Floats) -> None:
        """`box` holds exactly one zero of the equations; at most one, if they outnumber the unknowns."""
        undecided = self._undecided_conditions(box)
        if undecided is None or self._is_repeat(box):
            return
        middle, square = box[:, 0] / 2 + box[:, 1] / 2, self.tape.m == self.tape.n
        tiny = _is_tiny(box)
        if square and tiny and not undecided:
            return self._append(Found(self.judge.refine(middle, box), box))
        exact = exact_root(self.tape, box)
        if exact and exact.allowed is False:
            return
        x = np.array(exact.point) if exact and exact.allowed else self.judge.limit_from(middle)
        inside = x is not None and bool(((box[:, 0] <= x) & (x <= box[:, 1])).all())
        proven = inside and tiny and (square or exact is not None) and not any(undecided)
        self.doubt |= not proven
        if inside and x is not None:
            self._append(Found(x, box if proven else None))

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
