"""Follows a residual into a tail that floating point shows as flat, as in atan(x) = pi/2 - 1e-20.

Newton's steps are far too short there, so each is stretched for as long as that helps. This only proposes a
point: a true asymptote is followed until it is lost, and gives none.
"""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline
from eqsolve.model.precise import Big, Undefined
from eqsolve.roots.judge.newton import Newton

BITS = 2560  # sees a tail down to the smallest constant that can be typed
_MOST_STEPS = 25
_STRETCHES = (2**64, 2**8, 2)
_WORTHWHILE = 0.9
_MOST_HALVINGS = 20
_SETTLED = 1e-12
_FARTHEST = 1e308
_LOST = 1100  # bits by which the residual has fallen when there is nothing left to find


class _Line:
    """The residuals along one Newton step, each as a share of its value at the start."""

    def __init__(self, newton: Newton, point: list[Big], deadline: Deadline) -> None:
        self.newton = newton
        self.point = point
        self.deadline = deadline
        self.residuals = newton.measure(point, deadline)
        self.step = newton.step(point, self.residuals, deadline)

    def at(self, length: Big) -> list[Big]:
        return [x + length * dx for x, dx in zip(self.point, self.step.change, strict=True)]

    def left(self, length: Big) -> Big:
        """The share that is left of the residual farthest from its root. Negative beyond the root."""
        gaps = [
            abs(each.value) / pull if pull else 0
            for each, pull in zip(self.residuals, self.step.pulls, strict=True)
        ]
        row = gaps.index(max(gaps))
        there = self.newton.equations(self.at(length), self.newton.tape.parameters, self.deadline)
        return there[row] / self.residuals[row].value

    def _left_far_out(self, length: Big) -> Big:
        try:
            return self.left(length)
        except Undefined:
            return 0

    def best_length(self) -> Big:
        length = self.newton.mp.one
        left = self.left(length)
        for _ in range(_MOST_HALVINGS):
            if abs(left) < 1:
                break
            length /= 2
            left = self.left(length)
        for stretch in _STRETCHES:
            while 0 < (further := self._left_far_out(stretch * length)) < _WORTHWHILE * left:
                length *= stretch
                left = further
                if self.newton.mp.mag(left) < -_LOST:
                    raise Undefined
        return length


def follow_tail(newton: Newton, x: Floats, deadline: Deadline) -> Floats | None:
    """Where Newton's method with stretched steps settles from `x`."""
    point = newton.nudged(x.tolist())
    try:
        for _ in range(_MOST_STEPS):
            line = _Line(newton, point, deadline)
            if not any(line.step.change):
                return None
            if all(abs(dx) <= _SETTLED * abs(x) for x, dx in zip(point, line.step.change, strict=True)):
                break
            point = line.at(line.best_length())
            if max(map(abs, point)) > _FARTHEST:
                return None
    except (Undefined, ZeroDivisionError):
        return None
    return np.array(point, dtype=float)
