"""Tells an isolated root from a point on a curve or surface of solutions."""

import math

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.roots.descent import DENSE, descend_one
from eqsolve.roots.judge.judge import Judge
from eqsolve.tape import boxes
from eqsolve.tape.rounding import TINY

_LARGEST_SLOPE = 1e100
_REGULAR = 1e-6  # the least singular value of a scaled Jacobian that has no flat direction
_DISTANCES = (1e-3, 3e-5)  # relative
_AS_FAR = (0.2, 5)  # of the distance that was asked for
_PROMISING = 1e-9  # misfit


def _has_root_at(judge: Judge, x: Floats, offset: Floats, scale: Floats) -> bool:
    def is_as_far(other: Floats | None) -> bool:
        nearest, farthest = _AS_FAR
        return (
            other is not None and nearest < math.hypot(*(other - x) / scale) / math.hypot(*offset) < farthest
        )

    point, misfit = descend_one(judge.tape, x + offset * scale)
    return misfit < _PROMISING and is_as_far(point) and is_as_far(judge.verify(point))


def is_isolated(judge: Judge, x: Floats) -> bool:
    """False if there are other roots at two small distances along the flattest direction."""
    tape = judge.tape
    if max(tape.shape) > DENSE:
        return False
    scale = np.where(x == 0, 1.0, np.abs(x))
    jacobian = np.nan_to_num(tape.jacobian(x) * scale, posinf=_LARGEST_SLOPE, neginf=-_LARGEST_SLOPE)
    sizes = np.maximum(np.abs(jacobian).max(axis=1), tape.slots.size) + TINY
    _, strengths, directions = np.linalg.svd(jacobian / sizes[:, None])
    is_regular = tape.m >= tape.n and strengths[-1] > _REGULAR
    if is_regular and tape.enclose(boxes.around(x)).slopes is not None:
        return True
    flattest = directions[-1]
    for direction in (flattest, -flattest):
        if all(_has_root_at(judge, x, distance * direction, scale) for distance in _DISTANCES):
            return False
    return True
