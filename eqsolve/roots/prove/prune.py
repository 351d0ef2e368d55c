"""The branch-and-prune loop. Every root stays in a box of the pool until it is handed out in one."""

import math

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, light_kernel
from eqsolve.roots.prove.blocks import Blocks
from eqsolve.roots.prove.narrow import certify, step_operations
from eqsolve.roots.prove.propagate import copy
from eqsolve.roots.prove.splitting import NONE, choose, cut
from eqsolve.roots.prove.tightening import tighten
from eqsolve.roots.prove.workspace import (
    HANDED_OUT,
    SPENT,
    WAITING,
    Linearisation,
    Pool,
    Propagation,
    Relaxation,
    Tactics,
)
from eqsolve.tape.program import Program
from eqsolve.tape.rounding import load, magnitudes, store

_USUAL_ROUNDS = 5
_USUAL_PASSES = 6
_USUAL_SLICES = 10  # for each unknown that is shaved
_LEVELS_PER_E_FOLD = 4  # in an outward search, how much deeper a box counts for being e times as far


@helper
def _key(pool: Pool, box: Floats, depth: int, outward: bool) -> float:
    """Shallow boxes go first, or with `outward` those near zero. A crowded pool goes depth first."""
    if 2 * pool.counts[WAITING] >= len(pool.order):
        return -1.0 - depth
    key = float(depth)
    if outward:
        for j in range(len(box)):
            near, _ = magnitudes(load(box, j))
            key += _LEVELS_PER_E_FOLD * math.log(1 + near)
    return key


@light_kernel(lambda pool, box, *_: len(box))
def push(pool: Pool, box: Floats, depth: int, outward: bool) -> None:
    place = pool.counts[WAITING]
    index = pool.order[place]
    copy(box, pool.boxes[index])
    pool.depths[index] = depth
    pool.keys[index] = _key(pool, box, depth, outward)
    while place:
        parent = (place - 1) // 2
        if pool.keys[pool.order[parent]] <= pool.keys[index]:
            break
        pool.order[place] = pool.order[parent]
        place = parent
    pool.order[place] = index
    pool.counts[WAITING] += 1


@helper
def _pop(pool: Pool, box: Floats) -> int:
    """Take the box of least key from the heap, and return its depth."""
    order = pool.order
    keys = pool.keys
    pool.counts[WAITING] -= 1
    size = pool.counts[WAITING]
    top = order[0]
    sinking = order[size]
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and keys[order[child + 1]] < keys[order[child]]:
            child += 1
        if keys[order[child]] >= keys[sinking]:
            break
        order[place] = order[child]
        place = child
    order[place] = sinking
    order[size] = top
    copy(pool.boxes[top], box)
    return pool.depths[top]


def _operations(
    program: Program,
    blocks: Blocks,
    space: Propagation,
    state: Linearisation,
    pool: Pool,
    until: float,
    planes: Relaxation,
    tactics: Tactics,
    outward: bool,
) -> float:
    """A box that has been begun is finished, however little effort is left."""
    contracting = _USUAL_PASSES * len(program.constraint_ops)
    shaving = tactics.shaves * _USUAL_SLICES * len(pool.current) * contracting
    return (
        until
        - space.effort[SPENT]
        + shaving
        + _USUAL_ROUNDS * (contracting + step_operations(program, state))
    )


@light_kernel(_operations)
def advance(
    program: Program,
    blocks: Blocks,
    space: Propagation,
    state: Linearisation,
    pool: Pool,
    until: float,
    planes: Relaxation,
    tactics: Tactics,
    outward: bool,
) -> None:
    """Work until the pool is empty, `out` is full, or the effort reaches `until`."""
    box = pool.current
    counts = pool.counts
    while counts[WAITING] and counts[HANDED_OUT] < len(pool.out) and space.effort[SPENT] < until:
        depth = _pop(pool, box)

        if not tighten(program, blocks, space, state, planes, pool, tactics, depth):
            continue

        j = choose(program, blocks, state, box, pool.units, depth, pool.scores)
        has_room = counts[WAITING] + 2 <= len(pool.order)
        if j != NONE and has_room:
            low, high = load(box, j)
            middle = cut((low, high), pool.units[j])
            for half in ((low, middle), (middle, high)):
                store(box, j, half)
                push(pool, box, depth + 1, outward)
        else:
            out = pool.out[counts[HANDED_OUT]]
            unique = j == NONE and certify(program, blocks, state, box, pool.spare, out)
            if not unique:
                copy(box, out)
            pool.unique[counts[HANDED_OUT]] = unique
            counts[HANDED_OUT] += 1
