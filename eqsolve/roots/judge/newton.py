"""Residuals and Newton steps in high precision, for systems of any shape and rank."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eqsolve.core.clock import Deadline
from eqsolve.model.precise import Big, Evaluator, Measured, Undefined
from eqsolve.roots.descent import DENSE
from eqsolve.tape.tape import Tape

PRECISE_JACOBIAN = 16  # the most unknowns for which the Jacobian is formed in high precision too
_NUDGE = 1e-17
_NUDGE_OFFSET = 1.3  # no two nudges are in a simple ratio, so that a line such as x = 2y is left too
_DIFFERENCE_SHARE = 0.45  # of the bits: the step of the differences that give the Jacobian
_DAMPING_SHARE = 0.66  # of the bits: what keeps the normal equations regular
_SMALLEST_SCALE = 1e-50
_LARGEST_LSTSQ = 4 * DENSE
_FLOAT_TOLERANCE = 1e-14
_LSQR = {"atol": _FLOAT_TOLERANCE, "btol": _FLOAT_TOLERANCE, "iter_lim": 1000}


class Step(NamedTuple):
    change: list[Big]
    pulls: list[Big]  # how much each equation changes with the unknowns


class Newton:
    def __init__(self, tape: Tape, bits: int) -> None:
        self.tape = tape
        self.equations = Evaluator(tape.problem.graph, tape.problem.equations, tape.problem.unknowns, bits)
        self.mp = self.equations.mp
        self.precise = max(tape.shape) <= PRECISE_JACOBIAN

    def nudged(self, x: Sequence[Big], keep_zeros: bool = False) -> list[Big]:
        """A point within rounding of `x`, but off any hole or kink at `x` itself."""
        point = []
        for j, value in enumerate(x):
            nudge = self.mp.mpf(_NUDGE) / (j + _NUDGE_OFFSET)
            point.append(value * (1 + nudge) if value or keep_zeros else nudge**2)
        return point

    def measure(self, point: Sequence[Big], deadline: Deadline) -> list[Measured]:
        """The residuals, with those that are mere rounding set to zero."""
        found = self.equations.measure(point, self.tape.parameters, deadline)
        return [Measured(self.mp.zero, each.noise) if each.is_noise else each for each in found]

    def step(self, point: list[Big], residuals: list[Measured], deadline: Deadline) -> Step:
        """The shortest step of least squares."""
        if not self.precise:
            return self._float_step(point, [each.value for each in residuals])
        mp = self.mp
        rows = list(
            zip(*(self._column(point, j, residuals, deadline) for j in range(len(point))), strict=True)
        )
        pulls = [mp.fdot(map(abs, row), map(abs, point)) for row in rows]
        norms = [max(map(abs, row)) or mp.one for row in rows]
        if len(rows) > len(point):
            # A spare equation that only touches zero would pull the others off course, so it counts less.
            reach = max(map(abs, point)) + _SMALLEST_SCALE
            sizes = [self.equations.term_size(each) / reach for each in residuals]
            norms = [max(pair) for pair in zip(norms, sizes, strict=True)]
        jacobian = mp.matrix([[entry / norm for entry in row] for row, norm in zip(rows, norms, strict=True)])
        right = mp.matrix([-each.value / norm for each, norm in zip(residuals, norms, strict=True)])
        damping = mp.ldexp(1, -int(_DAMPING_SHARE * mp.prec))
        normal = jacobian.T * jacobian + mp.eye(len(point)) * damping
        deadline.check()
        return Step(list(mp.lu_solve(normal, jacobian.T * right)), pulls)

    def _column(self, point: list[Big], j: int, residuals: list[Measured], deadline: Deadline) -> list[Big]:
        mp = self.mp
        h = mp.ldexp(abs(point[j]) + _SMALLEST_SCALE, -int(_DIFFERENCE_SHARE * mp.prec))
        moved = self.equations([*point[:j], point[j] + h, *point[j + 1 :]], self.tape.parameters, deadline)
        return [
            (after - value) / h if abs(after - value) > 2 * noise else mp.zero
            for after, (value, noise) in zip(moved, residuals, strict=True)
        ]

    def _float_step(self, point: list[Big], residuals: list[Big]) -> Step:
        from scipy.sparse.linalg import lsqr

        tape = self.tape
        x = np.array(point, dtype=float)
        entries = tape.slopes(x)
        if not np.isfinite(entries).all():
            raise Undefined
        unit = max(map(abs, residuals)) or self.mp.one
        right = np.array([-value / unit for value in residuals], dtype=float)
        if max(tape.shape) > _LARGEST_LSTSQ:
            change, *_ = lsqr(tape.sparse(entries), right, **_LSQR)
        else:
            change, *_ = np.linalg.lstsq(tape.jacobian(x), right, rcond=_FLOAT_TOLERANCE)
        pulls = [self.mp.mpf(size) for size in tape.slots.size.tolist()]
        return Step([unit * value for value in change.tolist()], pulls)
