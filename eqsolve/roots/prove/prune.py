"""The branch-and-prune loop. Every root stays in a box of the pool until it is handed out in one."""

import math

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel
from eqsolve.roots.prove.blocks import Blocks
from eqsolve.roots.prove.narrow import EXCLUDED, certify, narrow
from eqsolve.roots.prove.propagate import contract, copy, shave
from eqsolve.roots.prove.splitting import NONE, choose, cut, shrank
from eqsolve.roots.prove.workspace import HANDED_OUT, WAITING, Linearisation, Pool, Propagation
from eqsolve.tape.program import Program
from eqsolve.tape.rounding import load, magnitudes, store

_ROUNDS = 30
_NEWTON_GAIN = 0.7  # a Newton step that leaves less than this share of a side earns another round
_NEWTON_OVERHEAD = 40  # in interval operations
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


@kernel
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


@helper
def _gained(before: Floats, after: Floats) -> bool:
    gained = False
    for j in range(len(before)):
        gained = gained or shrank(load(before, j), load(after, j), _NEWTON_GAIN)
    return gained


@helper
def _newton_effort(program: Program, state: Linearisation) -> float:
    """Two runs of the tape, the reverse sweeps, and the preconditioning, whose operations are cheaper."""
    products = len(state.jacobian) * len(state.row)
    return _NEWTON_OVERHEAD + 2 * len(program.slope_ops) + len(program.members) + products / 4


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
    box = pool.current
    counts = pool.counts
    while counts[WAITING] and counts[HANDED_OUT] < len(pool.out) and space.effort[0] < until:
        depth = _pop(pool, box)

        alive = True
        for turn in range(_ROUNDS):
            alive = contract(program, space, box)
            if turn == 0:
                for k in range(shaves):
                    j = (depth * shaves + k) % len(box)
                    alive = alive and shave(program, space, box, j, pool.units[j])
            if not alive:
                break
            copy(box, pool.spare)
            space.effort[0] += _newton_effort(program, state)
            alive = narrow(program, blocks, state, box, np.bool_(False)) != EXCLUDED
            if not (alive and _gained(pool.spare, box)):
                break
        if not alive:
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
