"""Where to split a box."""

import math

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper
from eqsolve.roots.prove.workspace import Blocks, Linearisation
from eqsolve.tape.program import Program
from eqsolve.tape.rounding import INF, magnitudes

_FAR = 1e300
_OFF_CENTRE = 0.4871  # roots like round numbers, and one on a cut has to be found twice


@helper
def shrank(a: float, b: float, c: float, d: float, ratio: float) -> bool:
    """Whether (c, d) is a good deal less than (a, b), in width or in orders of magnitude."""
    if b - a < INF:
        return d - c < ratio * (b - a) or 0 < 1e3 * a < c or 0 > 1e3 * b > d
    return d - c < INF or c - a > 0.1 * abs(c) or b - d > 0.1 * abs(d)


@helper
def splittable(a: float, b: float) -> bool:
    near = magnitudes(a, b)[0]
    return near < _FAR and b - a > 4e-15 * near + 1e-280


@helper
def cut(a: float, b: float, unit: float) -> float:
    """A point inside (a, b). An interval that spans many magnitudes is split by magnitude."""
    near, far = magnitudes(a, b)
    if a < 0 < b:
        return 0.0 if far > 1e3 * unit else a + _OFF_CENTRE * (b - a)
    if far == INF:
        size = min(max(4.1 * unit, 4.1 * near, near * (near / unit) ** 0.5), 2 * _FAR)
    elif far > 100 * max(near, unit):
        size = math.sqrt(max(near, unit)) * math.sqrt(far)
    elif far < 1e-3 * unit and near < 1e-3 * far:
        size = max(math.sqrt(near) * math.sqrt(far), far * (far / unit) ** 0.3, 1e-285)
    else:
        size = near + _OFF_CENTRE * (far - near)
    return size if b > 0 else -size


@helper
def choose(
    program: Program,
    blocks: Blocks,
    state: Linearisation,
    box: Floats,
    units: Floats,
    depth: int,
    scores: Floats,
) -> int:
    """The unknown to split, or -1. It comes from the first block that is still open.

    Each equation votes for its unknowns by how much they move it. Every few levels the relatively widest
    is taken instead, so that none starves.
    """
    for block in range(len(blocks.row_start) - 1):
        first, last, is_open = blocks.unknown_start[block], blocks.unknown_start[block + 1], False
        for place in range(first, last):
            scores[blocks.unknowns[place]] = 0.0
        for r in range(blocks.row_start[block], blocks.row_start[block + 1]):
            row, total = blocks.rows[r], 1e-300
            is_open = is_open or state.open_rows[row] == 1
            for voting in range(2):
                for k in range(program.row_start[row], program.row_start[row + 1]):
                    j = program.columns[k]
                    if blocks.place[j] >= first and splittable(box[j, 0], box[j, 1]):
                        slope = magnitudes(state.jacobian[k, 0], state.jacobian[k, 1])[1]
                        smear = min(min(slope, 1e100) * min(box[j, 1] - box[j, 0], 1e200), _FAR)
                        scores[j] += voting * smear / total
                        total += (1 - voting) * smear
        best, most = -1, -1.0
        for place in range(first, last if is_open else first):
            j = blocks.unknowns[place]
            a, b = box[j, 0], box[j, 1]
            near = magnitudes(a, b)[0]
            score = (b - a) / (near + units[j]) if depth % 8 == 7 else scores[j]
            if b - a == INF and depth % 2:  # of several unbounded ones, the one that has got least far
                score = _FAR / (1 + near + (not a < 0 < b))
            elif depth % 8 == 7:
                score = min(score, 1e100)
            if splittable(a, b) and score > most:
                best, most = j, score
        if best >= 0:
            return best
    return -1
