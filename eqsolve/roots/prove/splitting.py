"""Where to split a box. These are rules of thumb: they decide the speed of a proof, never its truth."""

import math

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper
from eqsolve.roots.prove.blocks import Blocks
from eqsolve.roots.prove.workspace import Linearisation
from eqsolve.tape.program import Program
from eqsolve.tape.rounding import INF, LOW, TINY, Interval, load, magnitudes, width

NONE = -1  # in place of an unknown to split

_FAR = 1e300  # nothing beyond this is split
_NARROWEST = 4e-15  # relative
_NARROWEST_AT_ZERO = 1e-280
_NEAREST_CUT = 1e-285  # to zero
_OFF_CENTRE = 0.4871  # roots like round numbers, and one on a cut has to be found twice
_MANY_MAGNITUDES = 1e3
_SOME_MAGNITUDES = 100
_OUTWARD_STEP = 4.1  # the least factor by which a cut moves along an unbounded side
_INWARD_POWER = 0.3  # towards zero, each cut adds this share to the number of leading zeros
_END_GAIN = 0.1  # the relative move of the finite end that counts, on an unbounded side
_LARGEST_SLOPE = 1e100  # these two keep a product of slope and width finite
_LARGEST_WIDTH = 1e200
_LINEAR_VOTE = 0.02
_FAIR_TURN = 8  # at every such level the relatively widest unknown is split, so that none starves


@helper
def shrank(old: Interval, new: Interval, ratio: float) -> bool:
    """Whether an interval has become a good deal less, in width or in orders of magnitude."""
    a, b = old
    c, d = new
    if b - a < INF:
        left_zero = 0 < _MANY_MAGNITUDES * a < c or 0 > _MANY_MAGNITUDES * b > d
        return d - c < ratio * (b - a) or left_zero
    return d - c < INF or c - a > _END_GAIN * abs(c) or b - d > _END_GAIN * abs(d)


@helper
def splittable(side: Interval) -> bool:
    near, _ = magnitudes(side)
    return near < _FAR and width(side) > _NARROWEST * near + _NARROWEST_AT_ZERO


@helper
def cut(side: Interval, unit: float) -> float:
    """A point inside an interval. One that spans many magnitudes is split by magnitude."""
    a, b = side
    near, far = magnitudes(side)
    if a < 0 < b:
        return 0.0 if far > _MANY_MAGNITUDES * unit else a + _OFF_CENTRE * (b - a)
    if far == INF:
        size = min(max(_OUTWARD_STEP * max(unit, near), near * math.sqrt(near / unit)), 2 * _FAR)
    elif far > _SOME_MAGNITUDES * max(near, unit):
        size = math.sqrt(max(near, unit)) * math.sqrt(far)
    elif _MANY_MAGNITUDES * far < unit and _MANY_MAGNITUDES * near < far:
        size = max(math.sqrt(near) * math.sqrt(far), far * (far / unit) ** _INWARD_POWER, _NEAREST_CUT)
    else:
        size = near + _OFF_CENTRE * (far - near)
    return size if b > 0 else -size


@helper
def cut_share(side: Interval, unit: float, slices: int, end: int) -> float:
    """Where the first of so many slices ends, seen from one end. A side of many magnitudes gets `cut`."""
    a, b = side
    near, far = magnitudes(side)
    if slices == 2 or far > _MANY_MAGNITUDES * max(near, unit):
        return cut(side, unit)
    step = (b - a) / slices
    return min(a + step, b) if end == LOW else max(b - step, a)


@helper
def _smear(slope: Interval, side: Interval) -> float:
    """How much an unknown can move an equation."""
    if not splittable(side):
        return 0.0
    _, steepest = magnitudes(slope)
    return min(min(steepest, _LARGEST_SLOPE) * min(width(side), _LARGEST_WIDTH), _FAR)


@helper
def _vote(
    program: Program, blocks: Blocks, jacobian: Floats, box: Floats, row: int, first: int, scores: Floats
) -> None:
    """An equation shares its vote among the unknowns of its block, by how much they move it.

    Its vote is as large as it is bent over the box, since splitting tells nothing new about a linear one.
    """
    entries = range(program.row_start[row], program.row_start[row + 1])
    total = TINY
    bent = 0.0
    for k in entries:
        j = program.columns[k]
        if blocks.place[j] >= first:
            total += _smear(load(jacobian, k), load(box, j))
            bent += _smear((0.0, width(load(jacobian, k))), load(box, j))
    weight = _LINEAR_VOTE + min(bent / total, 1.0)
    for k in entries:
        j = program.columns[k]
        if blocks.place[j] >= first:
            scores[j] += weight * _smear(load(jacobian, k), load(box, j)) / total


@helper
def _priority(side: Interval, unit: float, depth: int, votes: float) -> float:
    a, b = side
    near, _ = magnitudes(side)
    if b - a == INF and depth % 2:  # of several unbounded ones, the one that has got least far
        return _FAR if a < 0 < b else _FAR / (2 + near)
    if (depth + 1) % _FAIR_TURN == 0:
        return min((b - a) / (near + unit), _LARGEST_SLOPE)
    return votes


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
    """The unknown to split, or NONE. It comes from the first block that is still open."""
    for block in range(len(blocks.row_start) - 1):
        first = blocks.unknown_start[block]
        places = range(first, blocks.unknown_start[block + 1])
        for place in places:
            scores[blocks.unknowns[place]] = 0.0
        is_open = False
        for index in range(blocks.row_start[block], blocks.row_start[block + 1]):
            row = blocks.rows[index]
            if state.open_rows[row]:
                is_open = True
            _vote(program, blocks, state.jacobian, box, row, first, scores)
        if not is_open:
            continue
        best = NONE
        highest = -1.0
        for place in places:
            j = blocks.unknowns[place]
            priority = _priority(load(box, j), units[j], depth, scores[j])
            if splittable(load(box, j)) and priority > highest:
                best = j
                highest = priority
        if best != NONE:
            return best
    return NONE
