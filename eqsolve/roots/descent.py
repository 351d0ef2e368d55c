"""Safeguarded Newton from many starts. It proposes points; it does not decide that they are roots."""

import math
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import NEVER, Deadline
from eqsolve.core.jit import helper, light_kernel
from eqsolve.tape import boxes, linear
from eqsolve.tape.points import differentiate, l1_residual
from eqsolve.tape.program import POINT_COST, Program, Slots
from eqsolve.tape.rounding import HIGH, LOW, TINY
from eqsolve.tape.sampled import SampledTape
from eqsolve.tape.tape import Tape

DENSE = 120  # beyond this many unknowns or equations, linear algebra is sparse

_STEPS = 80
_USUAL_STEPS = 30
_HALVINGS = 24
_SPARSE_HALVINGS = 8
_EXACT = 1e-16  # a misfit that rounding cannot better
_NEARLY_EXACT = 1e-14  # from here a full step either helps or nothing does
_STEEP_FALL = 1e20  # a residual that has fallen by this factor counts as a misfit of 1
_DAMPING_RECOVERY = 4
_SHORT_STEP = 1e-3
_MOST_SHORT_STEPS = 8
_LSQR = {"atol": 1e-14, "btol": 1e-14, "iter_lim": 500}


class Descents(NamedTuple):
    points: Floats  # where each start ends
    misfits: Floats  # its largest residual, relative to the size of that equation's terms


class _Space(NamedTuple):
    work: Floats
    inverse: Floats
    step: Floats
    correction: Floats  # the step that would follow, by the same inverse


@helper
def _misfit(program: Program, slots: Slots) -> float:
    worst = 0.0
    for i in range(len(program.equations)):
        worst = max(worst, abs(slots.value[program.equations[i]]) / (slots.size[i] + TINY))
    return worst


@helper
def _invert_jacobian(program: Program, slots: Slots, space: _Space) -> bool:
    """False if no unknown moves any equation."""
    n, m = space.inverse.shape
    for i in range(m):
        for j in range(n):
            space.work[i, j] = 0.0
        for k in range(program.row_start[i], program.row_start[i + 1]):
            if math.isfinite(slots.jacobian[k]):
                space.work[i, program.columns[k]] = slots.jacobian[k]
    return linear.invert(space.work, m, n, space.inverse) > 0


@helper
def _newton_step(program: Program, value: Floats, inverse: Floats, step: Floats) -> float:
    """Fill in the step for the residuals in `value`, and return the square of its length."""
    square = 0.0
    for j in range(len(step)):
        total = 0.0
        for i in range(len(program.equations)):
            total -= inverse[j, i] * value[program.equations[i]]
        step[j] = total
        square += total * total
    return square


@helper
def _descend_from(program: Program, slots: Slots, box: Floats, x: Floats, space: _Space) -> float:
    """Steps are damped until the next Newton correction shrinks, a test that no scaling of rows can fool."""
    value = slots.value
    for j in range(len(x)):
        value[j] = x[j]
    first = last = l1_residual(program, value)
    if first == math.inf:
        return math.inf
    misfit = math.inf
    damping = 1.0
    short_steps = 0
    for _ in range(_STEPS):
        differentiate(program, slots)
        worst = _misfit(program, slots)
        # The terms vanish too at a root such as that of x^2 = 0, so a steep fall also counts.
        misfit = min(worst, _STEEP_FALL * last / first) if worst > 0 else 0.0
        if worst < _EXACT or short_steps > _MOST_SHORT_STEPS or not _invert_jacobian(program, slots, space):
            break
        length = _newton_step(program, value, space.inverse, space.step)
        damping = min(1.0, _DAMPING_RECOVERY * damping)
        accepted = False
        for _ in range(_HALVINGS if worst > _NEARLY_EXACT else 1):
            for j in range(len(x)):
                value[j] = min(max(x[j] + damping * space.step[j], box[j, LOW]), box[j, HIGH])
            last = l1_residual(program, value)
            accepted = (
                last < math.inf and _newton_step(program, value, space.inverse, space.correction) < length
            )
            if accepted:
                break
            damping /= 2
        if not accepted:
            break
        if damping < _SHORT_STEP:
            short_steps += 1
        for j in range(len(x)):
            x[j] = value[j]
    return misfit


def _operations(
    program: Program, slots: Slots, box: Floats, points: Floats, misfits: Floats, space: _Space
) -> float:
    n, m = space.inverse.shape
    return len(points) * _USUAL_STEPS * (2 * POINT_COST * program.sweep_length() + linear.operations(m, n))


@light_kernel(_operations)
def _descend(
    program: Program, slots: Slots, box: Floats, points: Floats, misfits: Floats, space: _Space
) -> None:
    for k in range(len(points)):
        misfits[k] = _descend_from(program, slots, box, points[k], space)


def _sparse_step(tape: Tape, slopes: Floats, residuals: Floats) -> Floats:
    from scipy.sparse.linalg import lsqr, splu

    jacobian = tape.sparse(np.nan_to_num(slopes, posinf=0, neginf=0))
    try:
        return splu(jacobian.tocsc()).solve(-residuals)
    except (RuntimeError, ValueError):  # singular, or not square
        step, *_ = lsqr(jacobian, -residuals, **_LSQR)
        return step


def _descend_sparse(tape: Tape, x: Floats, deadline: Deadline) -> float:
    misfit = math.inf
    dampings = 0.5 ** np.arange(_SPARSE_HALVINGS)[:, None]
    for _ in range(_STEPS):
        if tape.objective_at(x) == math.inf:
            break
        residuals = tape.residuals(x)
        slopes = tape.slopes(x)
        misfit = float(np.max(np.abs(residuals) / (tape.slots.size + TINY)))
        if misfit < 2 * _EXACT or deadline.passed:
            break
        trials = boxes.clipped(x + dampings * _sparse_step(tape, slopes, residuals), tape.region)
        better = trials[tape.objective(trials) < np.abs(residuals).sum()]
        if not len(better):
            break
        x[:] = better[0]
    return misfit


def descend(tape: Tape, starts: Floats, deadline: Deadline = NEVER) -> Descents:
    """The starts are first moved into the ranges."""
    points = np.array(boxes.clipped(starts, tape.region), dtype=float, order="C")
    if max(tape.shape) > DENSE or isinstance(tape, SampledTape):
        with np.errstate(all="ignore"):
            return Descents(points, np.array([_descend_sparse(tape, x, deadline) for x in points]))
    m, n = tape.shape
    space = _Space(linear.work_space(m, n), np.empty((n, m)), np.empty(n), np.empty(n))
    misfits = np.full(len(points), np.inf)
    done = 0
    while done < len(points) and not (done and deadline.passed):
        batch = slice(done, len(points) if _descend.is_compiled else done + 1)  # Python is slow to be stopped
        _descend(tape.program, tape.slots, tape.region, points[batch], misfits[batch], space)
        done = batch.stop
    return Descents(points, misfits)


def descend_one(tape: Tape, start: Floats, deadline: Deadline = NEVER) -> tuple[Floats, float]:
    (point,), (misfit,) = descend(tape, start[None], deadline)
    return point, float(misfit)
