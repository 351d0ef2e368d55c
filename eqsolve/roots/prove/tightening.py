"""Shrinks one box before it is split: cheap means first, and dear ones for as long as they pay.

These are rules of thumb. They decide the speed of a proof, never its truth.
"""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper
from eqsolve.roots.prove.blocks import Blocks
from eqsolve.roots.prove.narrow import EXCLUDED, narrow
from eqsolve.roots.prove.propagate import contract, copy, shave
from eqsolve.roots.prove.relaxation import relax
from eqsolve.roots.prove.splitting import shrank
from eqsolve.roots.prove.workspace import (
    NEXT_TO_SHAVE,
    RELAXING,
    SPENT,
    WAITING,
    Linearisation,
    Pool,
    Propagation,
    Relaxation,
    Tactics,
)
from eqsolve.tape.program import Program
from eqsolve.tape.rounding import INF, load, width

_ROUNDS = 200
# A step pays if it leaves less than this share of the volume. Splitting leaves a half, twice.
_NEWTON_GAIN = 0.7
_SHAVING_GAIN = 0.8
_RELAXING_GAIN = 0.5
_HALF = 0.5
_NEWTON_OVERHEAD = 40  # in interval operations
_MOST_RELAXING = 0.75  # share of all the effort
# Shaving is thorough while fewer boxes wait than there are unknowns: it may then spare splitting altogether.
_THOROUGH_SLICES = 10
_THOROUGH_PASSES = 10
_QUICK_SLICES = 4
_QUICK_PATIENCE = 0.3  # share of the unknowns that may be shaved in vain, one after another


@helper
def _volume_left(before: Floats, after: Floats) -> float:
    """As a share. A side that has lost orders of magnitude counts as halved."""
    left = 1.0
    for j in range(len(before)):
        old = load(before, j)
        new = load(after, j)
        share = width(new) / width(old) if 0 < width(old) < INF else 1.0
        left *= min(share, _HALF) if shrank(old, new, _HALF) else share
    return left


@helper
def _newton_effort(program: Program, state: Linearisation) -> float:
    """Two runs of the tape, the reverse sweeps, and the preconditioning, whose operations are cheaper."""
    products = len(state.jacobian) * len(state.row)
    return _NEWTON_OVERHEAD + 2 * len(program.slope_ops) + len(program.members) + products / 4


@helper
def _shave_in_turn(program: Program, space: Propagation, pool: Pool, box: Floats, until: float) -> bool:
    n = len(box)
    is_thorough = pool.counts[WAITING] < n
    slices = _THOROUGH_SLICES if is_thorough else _QUICK_SLICES
    patience = n if is_thorough else max(int(_QUICK_PATIENCE * n), 1)
    in_vain = 0
    for _ in range(_THOROUGH_PASSES * n if is_thorough else n):
        j = pool.counts[NEXT_TO_SHAVE]
        pool.counts[NEXT_TO_SHAVE] = (j + 1) % n
        copy(box, pool.spare)
        if not shave(program, space, box, j, pool.units[j], slices):
            return False
        in_vain = 0 if _volume_left(pool.spare, box) < _SHAVING_GAIN else in_vain + 1
        if in_vain >= patience or space.effort[SPENT] > until:
            break
    return True


@helper
def tighten(
    program: Program,
    blocks: Blocks,
    space: Propagation,
    state: Linearisation,
    planes: Relaxation,
    pool: Pool,
    tactics: Tactics,
    depth: int,
) -> bool:
    """Narrow `pool.current` without losing a root. False if it holds none."""
    box = pool.current
    effort = space.effort
    until = effort[SPENT] + tactics.most_for_a_box
    for turn in range(_ROUNDS):
        if not contract(program, space, box):
            return False
        if turn == 0 and tactics.shaves and not _shave_in_turn(program, space, pool, box, until):
            return False

        copy(box, pool.spare)
        effort[SPENT] += _newton_effort(program, state)
        if narrow(program, blocks, state, box, np.bool_(False)) == EXCLUDED:
            return False
        if effort[SPENT] > until:
            break
        if _volume_left(pool.spare, box) < _NEWTON_GAIN:
            continue

        if not tactics.relaxes or effort[RELAXING] > _MOST_RELAXING * effort[SPENT]:
            break
        before = effort[SPENT]
        is_alive = relax(program, state, planes, box, depth + turn, effort, until)
        effort[RELAXING] += effort[SPENT] - before
        if not is_alive:
            return False
        if _volume_left(pool.spare, box) >= _RELAXING_GAIN:
            break
    return True
