"""Decides whether a point that could not be proved is near a root, and gives roots their last digits.

No fixed residual can do this: exp(x) is tiny far to the left, and has no root. Here a point must either be
exact, or start a Newton iteration in 600 digits whose steps die out and whose residual collapses.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from eqsolve.arrays import Floats
from eqsolve.jit import working_time
from eqsolve.roots.descent import DENSE
from eqsolve.roots.exact import exact_root
from eqsolve.tape.precise import Evaluator, Undefined
from eqsolve.tape.tape import Tape

_COLLAPSE = 1e-150
_PRECISE_JACOBIAN = 16  # the most unknowns for which the Jacobian is formed in high precision too
_SECONDS = 2.0


class Judge:
    def __init__(self, tape: Tape) -> None:
        self.tape = tape

    def _evaluator(self, nodes: list[int], bits: int) -> Evaluator:
        return Evaluator(self.tape.problem.graph, nodes, self.tape.problem.unknowns, bits)

    @cached_property
    def quick(self) -> Evaluator:
        return self._evaluator(self.tape.problem.equations, 400)

    @cached_property
    def deep(self) -> Evaluator:
        return self._evaluator(self.tape.problem.equations, 2000)

    @cached_property
    def conditions(self) -> Evaluator:
        return self._evaluator([condition.node for condition in self.tape.problem.conditions], 2000)

    def refine(self, x: Floats, box: Floats) -> Floats:
        """The nearest floats to the simple root in `box`."""
        tape = self.tape
        if tape.n > DENSE:
            return x
        point, step = [self.quick.mp.mpf(value) for value in x], np.zeros(tape.n)
        try:
            inverse = np.linalg.inv(tape.jacobian(x))
            for _ in range(5):
                step = inverse @ np.array(self.quick(point, tape.parameters), dtype=float)
                point = [value - change for value, change in zip(point, step.tolist(), strict=True)]
                settled = np.abs(step) <= 1e-12 * np.abs(np.array(point, dtype=float))
                if settled.all():
                    break
        except (Undefined, np.linalg.LinAlgError):
            return x
        refined = np.array(point, dtype=float)
        refined[~settled & (box[:, 0] <= 0) & (box[:, 1] >= 0)] = 0.0
        return refined if ((box[:, 0] <= refined) & (refined <= box[:, 1])).all() else x

    def verify(self, x: Floats, box: Floats | None = None) -> Floats | None:
        """A root near `x`, if there is one. `box` is where it is expected."""
        if not np.isfinite(x).all():
            return None
        reaches = (width * np.abs(x) + 1e-100 for width in (1e-13, 1e-7))
        for trial in (np.column_stack([x - r, x + r]) for r in reaches) if box is None else [box]:
            exact = exact_root(self.tape, trial)
            if exact and exact.allowed is not None:
                return np.array(exact.point) if exact.allowed else None
        return self.limit_from(x)

    def limit_from(self, x: Floats) -> Floats | None:
        """The root that Newton's method in high precision reaches from `x`, if the conditions allow it."""
        try:
            ends = self._converge(x)
            if ends is None or not self._allows(*ends):
                return None
        except (Undefined, ZeroDivisionError, np.linalg.LinAlgError):
            return None
        root = np.array([0.0 if abs(a) <= 1e3 * abs(a - b) else float(a) for a, b in zip(*ends, strict=True)])
        return np.clip(root, *self.tape.region.T) if np.isfinite(root).all() else None

    def _allows(self, point: list[Any], other: list[Any]) -> bool:
        """A condition counts as zero when it is within the error that the last step shows."""
        here, there = (self.conditions(x, self.tape.parameters) for x in (point, other))
        for condition, a, b in zip(self.tape.problem.conditions, here, there, strict=True):
            zero = abs(a) <= 1e3 * abs(a - b) or self.deep.mp.mag(a) < -1700
            if (zero and condition.relation != ">=") or (not zero and a < 0 and condition.relation != "!="):
                return False
        return True

    def _converge(self, x: Floats) -> tuple[list[Any], list[Any]] | None:
        """The limit of Newton's method, and the iterate after it."""
        mp, deadline = self.deep.mp, working_time() + _SECONDS
        # Starting a little off tells a root from a plateau on which the residual merely rounds to zero.
        point = [mp.mpf(value) * (1 + mp.mpf(1e-17) / (j + 1.3)) or mp.mpf(1e-40) / (j + 1.3) for j, value in enumerate(x)]
        f = self.deep(point, self.tape.parameters)
        initial, scale = [abs(value) for value in f], [abs(value) for value in point]
        if not any(initial):
            return None
        before: list[Any] = []
        target: list[Any] = []
        sizes: list[Any] = []
        for _ in range(60):
            step, pulls = self._newton_step(point, f)
            sizes.append(max(abs(value) for value in step))
            ahead = [a + b for a, b in zip(point, step, strict=True)]
            initial = [max(a, b * 1e-17) for a, b in zip(initial, pulls, strict=True)] if len(sizes) == 1 else initial
            if all(abs(a) <= _COLLAPSE * b for a, b in zip(f, initial, strict=True)):
                still = all(abs(d) <= 1e-20 * max(s, abs(a)) or abs(a) <= 1e3 * abs(d) for d, s, a in zip(step, scale, point, strict=True))
                if still and sizes[-1] <= 1e-10 * max(sizes):
                    return point, ahead
            if working_time() > deadline or (len(sizes) > 12 and not sizes[-1] < 0.3 * max(sizes[-12:-6])):
                return None
            point = _accelerated(mp, ahead, step, target, before)
            before, target = step, ahead
            f = self.deep(point, self.tape.parameters)
        return None

    def _newton_step(self, point: list[Any], f: list[Any]) -> tuple[list[Any], list[Any]]:
        """The least-squares step, and for each equation how much it changes with the unknowns."""
        tape, mp = self.tape, self.deep.mp
        if max(tape.shape) > _PRECISE_JACOBIAN:
            return self._float_step(point, f)
        columns = []
        for j, value in enumerate(point):
            h = (abs(value) + 1e-50) * 1e-250
            moved = self.deep([*point[:j], value + h, *point[j + 1 :]], tape.parameters)
            columns.append([(a - b) / h for a, b in zip(moved, f, strict=True)])
        rows = list(zip(*columns, strict=True))
        pulls = [mp.fdot(map(abs, row), map(abs, point)) for row in rows]
        norms = [max(map(abs, row)) or mp.one for row in rows]
        jacobian = mp.matrix([[entry / norm for entry in row] for row, norm in zip(rows, norms, strict=True)])
        right = mp.matrix([-value / norm for value, norm in zip(f, norms, strict=True)])
        normal = jacobian.T * jacobian + mp.eye(tape.n) * mp.mpf(10) ** -300
        return list(mp.lu_solve(normal, jacobian.T * right)), pulls

    def _float_step(self, point: list[Any], f: list[Any]) -> tuple[list[Any], list[Any]]:
        from scipy.sparse.linalg import lsqr

        tape, x = self.tape, np.array(point, dtype=float)
        entries, unit = tape.slopes(x), max(map(abs, f)) or 1
        if not np.isfinite(entries).all():
            raise Undefined
        right = np.array([-value / unit for value in f], dtype=float)
        if max(tape.shape) > 4 * DENSE:
            step = lsqr(tape.sparse(entries), right, atol=1e-14, btol=1e-14, iter_lim=1000)[0]
        else:
            step = np.linalg.lstsq(tape.jacobian(x), right, rcond=1e-14)[0]
        return [unit * value for value in step.tolist()], tape.slots.size.tolist()


def _accelerated(mp: Any, ahead: list[Any], step: list[Any], target: list[Any], before: list[Any]) -> list[Any]:
    """Anderson's extrapolation, which restores fast convergence at a multiple root or a domain's edge."""
    change = [a - b for a, b in zip(step, before, strict=False)]
    square = mp.fdot(change, change)
    weight = mp.fdot(change, step) / square if square else math.inf
    if not 0.05 < abs(weight) < 50:
        return ahead
    return [a - weight * (a - b) for a, b in zip(ahead, target, strict=True)]


def is_near(x: Floats, root: Floats, region: Floats) -> bool:
    """Whether `x` has the root to about six digits. A zero is measured against its range, or against 1."""
    size = np.where(root == 0, np.minimum(1, region[:, 1] / 2 - region[:, 0] / 2), np.abs(root))
    return bool((np.abs(x - root) <= np.minimum(1e-6 * size.max(), 1e-4 * size)).all())
