"""The branch-and-prune loop. Every root stays in a box of the pool until it is handed out in one."""

import math
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.jit import helper, kernel
from eqsolve.roots.prove.narrow import EXCLUDED, certify, narrow
from eqsolve.roots.prove.propagate import contract, shave
from eqsolve.roots.prove.splitting import choose, cut, shrank
from eqsolve.roots.prove.workspace import Blocks, Linearisation, Propagation
from eqsolve.tape.program import Program
from eqsolve.tape.rounding import magnitudes

_ROUNDS = 30


class Pool(NamedTuple):
    boxes: Floats
    depths: Ints
    keys: Floats
    order: Ints  # its first counts[0] entries are a heap of indices into the above; the rest are free
    counts: Ints  # boxes waiting, handed out, and examined
    out: Floats
    unique: Ints  # for each box handed out: whether `certify` vouches for it
    units: Floats  # an ordinary size for each unknown
    scores: Floats
    scratch: Floats


@helper
def _copy(source: Floats, target: Floats) -> None:
    for j in range(len(source)):
        target[j, 0], target[j, 1] = source[j, 0], source[j, 1]


@kernel
def push(pool: Pool, box: Floats, depth: int, outward: bool) -> None:
    """Shallow boxes go first, or with `outward` those near zero. A crowded pool goes depth first."""
    place = pool.counts[0]
    index, key = pool.order[place], float(depth)
    for j in range(len(box) if outward else 0):
        key += 4 * math.log(1 + magnitudes(box[j, 0], box[j, 1])[0])
    key = key if 2 * place < len(pool.order) else -1.0 - depth
    _copy(box, pool.boxes[index])
    pool.depths[index], pool.keys[index] = depth, key
    while place and pool.keys[pool.order[(place - 1) // 2]] > key:
        pool.order[place], place = pool.order[(place - 1) // 2], (place - 1) // 2
    pool.order[place] = index
    pool.counts[0] += 1


@helper
def _pop(pool: Pool, box: Floats) -> int:
    order, keys, size = pool.order, pool.keys, pool.counts[0] - 1
    top, moving, place = order[0], order[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and keys[order[child + 1]] < keys[order[child]]
        if keys[order[child]] >= keys[moving]:
            break
        order[place], place = order[child], child
    order[place], order[size], pool.counts[0] = moving, top, size
    _copy(pool.boxes[top], box)
    return pool.depths[top]


@kernel
def advance(
    program: Program,
    blocks: Blocks,
    space: Propagation,
    state: Linearisation,
    pool: Pool,
    until: float,
    shaves: int,
    outward: bool,
) -> None:
    """Work until the pool is empty, `out` is full, or the effort reaches `until`."""
    box, before, scores = pool.scratch[0], pool.scratch[1], pool.scores
    n, counts = len(box), pool.counts
    newton_effort = (
        40 + 2 * len(program.slope_ops) + len(program.members) + len(state.jacobian) * len(state.row) / 4
    )
    while counts[0] and counts[1] < len(pool.out) and space.effort[0] < until:
        depth, alive = _pop(pool, box), True
        counts[2] += 1
        for turn in range(_ROUNDS):
            alive = contract(program, space, box)
            for k in range(shaves if turn == 0 else 0):
                j = (depth * shaves + k) % n
                alive = alive and shave(program, space, box, j, pool.units[j])
            if not alive:
                break
            _copy(box, before)
            space.effort[0] += newton_effort
            alive = narrow(program, blocks, state, box, np.bool_(False)) != EXCLUDED
            gained = False
            for j in range(n):
                gained = gained or shrank(before[j, 0], before[j, 1], box[j, 0], box[j, 1], 0.7)
            if not (alive and gained):
                break
        if not alive:
            continue
        j = choose(program, blocks, state, box, pool.units, depth, scores)
        if j < 0 or counts[0] + 2 > len(pool.order):
            pool.unique[counts[1]] = j < 0 and certify(
                program, blocks, state, box, before, pool.out[counts[1]]
            )
            if not pool.unique[counts[1]]:
                _copy(box, pool.out[counts[1]])
            counts[1] += 1
            continue
        end = box[j, 1]
        box[j, 1] = cut(box[j, 0], end, pool.units[j])
        push(pool, box, depth + 1, outward)
        box[j, 0], box[j, 1] = box[j, 1], end
        push(pool, box, depth + 1, outward)
