"""Safeguarded Newton from many starts. It proposes points; it does not decide that they are roots."""

import math

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import NEVER, Deadline
from eqsolve.core.jit import kernel
from eqsolve.tape.linear import invert
from eqsolve.tape.points import differentiate, l1_residual
from eqsolve.tape.program import Program, Slots
from eqsolve.tape.tape import Tape

DENSE = 120  # beyond this many unknowns or equations, linear algebra is sparse
_STEPS = 80
_HALVINGS = 24


@kernel
def _descend(
    program: Program, slots: Slots, box: Floats, points: Floats, misfit: Floats, work: Floats, inverse: Floats
) -> None:
    """Steps are damped until the next Newton correction shrinks, a test that no scaling of rows can fool."""
    m, n, value = len(program.equations), points.shape[1], slots.value
    step = work[m + 1]
    for start in range(len(points)):
        x = points[start]
        for j in range(n):
            value[j] = x[j]
        first = last = l1_residual(program, value)
        misfit[start], damping, short = math.inf, 1.0, 0
        for _ in range(_STEPS if first < math.inf else 0):
            differentiate(program, slots)
            worst = 0.0
            for i in range(m):
                worst = max(worst, abs(value[program.equations[i]]) / (slots.size[i] + 1e-300))
                for j in range(n):
                    work[i, j] = 0.0
                for k in range(program.row_start[i], program.row_start[i + 1]):
                    work[i, program.columns[k]] = (
                        slots.jacobian[k] if abs(slots.jacobian[k]) < math.inf else 0.0
                    )
            # The terms vanish too at a root such as that of x^2 = 0, so a steep fall also counts.
            misfit[start] = min(worst, 1e20 * last / first) if worst > 0 else 0.0
            if worst < 1e-16 or short > 8 or invert(work, m, n, inverse) == 0:
                break
            length = 0.0
            for j in range(n):
                total = 0.0
                for i in range(m):
                    total -= inverse[j, i] * value[program.equations[i]]
                step[j] = total
                length += total * total
            damping, accepted = min(1.0, 4 * damping), False
            for _ in range(_HALVINGS if worst > 1e-14 else 1):
                for j in range(n):
                    value[j] = min(max(x[j] + damping * step[j], box[j, 0]), box[j, 1])
                last, remaining = l1_residual(program, value), 0.0
                for j in range(n):
                    total = 0.0
                    for i in range(m):
                        total += inverse[j, i] * value[program.equations[i]]
                    remaining += total * total
                accepted = last < math.inf and remaining < length
                if accepted:
                    break
                damping /= 2
            if not accepted:
                break
            short += damping < 1e-3
            for j in range(n):
                x[j] = value[j]


def _descend_sparse(tape: Tape, x: Floats, deadline: Deadline) -> float:
    from scipy.sparse.linalg import lsqr, splu

    misfit = math.inf
    for _ in range(_STEPS):
        if tape.objective(x[None])[0] == math.inf:
            break
        f, jacobian = tape.residuals(x), tape.sparse(np.nan_to_num(tape.slopes(x), posinf=0, neginf=0))
        misfit = float(np.max(np.abs(f) / (tape.slots.size + 1e-300)))
        if misfit < 2e-16 or deadline.passed:
            break
        try:
            step = splu(jacobian.tocsc()).solve(-f)
        except (RuntimeError, ValueError):  # singular, or not square
            step = lsqr(jacobian, -f, atol=1e-14, btol=1e-14, iter_lim=500)[0]
        trials = np.clip(x + 0.5 ** np.arange(8)[:, None] * step, *tape.region.T)
        better = np.flatnonzero(tape.objective(trials) < np.abs(f).sum())
        if not better.size:
            break
        x[:] = trials[better[0]]
    return misfit


def descend(tape: Tape, starts: Floats, deadline: Deadline = NEVER) -> tuple[Floats, Floats]:
    """Where each start ends, and its largest residual relative to the size of that equation's terms."""
    m, n = tape.shape
    points, misfit = np.array(starts, dtype=float, order="C"), np.empty(len(starts))
    if max(m, n) > DENSE:
        with np.errstate(all="ignore"):
            return points, np.array([_descend_sparse(tape, x, deadline) for x in points])
    _descend(
        tape.program, tape.slots, tape.region, points, misfit, np.empty((m + 2, n + m + 1)), np.empty((n, m))
    )
    return points, misfit
