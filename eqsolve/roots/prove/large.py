"""Proof of one root of a system whose blocks are too large for the dense kernels."""

from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.roots.prove.workspace import matching
from eqsolve.tape.rounding import TINY, ULP
from eqsolve.tape.tape import Tape

_DENSE_PROOF = 1500
_SAFE = 1 + 1e-8  # covers rounding in sums of positive terms, up to the limit on unknowns


class _Dominance:
    """Each equation's own unknown outweighs the rest. The residuals then change sign across the box
    (Miranda's theorem), and every Jacobian in it is regular. This test is sparse."""

    def __init__(self, tape: Tape, chosen: Ints) -> None:
        self.tape, self.chosen = tape, chosen

    def _bounds(self, slopes: Floats) -> tuple[Any, Any]:
        """The least sizes of the diagonal entries, and the greatest of the others."""
        tape, (low, high) = self.tape, slopes.T
        diagonal = tape.program.columns == self.chosen[tape.rows]
        least, most = np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)
        return tape.sparse(np.where(diagonal, least, 0)), tape.sparse(np.where(diagonal, 0, most))

    def radius(self, slopes: Floats, push: Floats) -> Floats:
        from scipy.sparse.linalg import splu

        own, others = self._bounds(slopes)
        return splu((own - others).tocsc()).solve(push)

    def holds(self, slopes: Floats, size: Floats, inner: Floats, outer: Floats) -> bool:
        own, others = self._bounds(slopes)
        return bool(((size + others @ outer) * _SAFE < own @ inner).all())


class _Krawczyk:
    def __init__(self, tape: Tape) -> None:
        self.tape = tape

    def radius(self, slopes: Floats, push: Floats) -> Floats:
        self.inverse = np.linalg.inv(self.tape.sparse(slopes.mean(axis=1)).toarray())
        return np.abs(self.inverse) @ push

    def holds(self, slopes: Floats, size: Floats, inner: Floats, outer: Floats) -> bool:
        tape, middle = self.tape, slopes.mean(axis=1)
        spread = np.abs(slopes - middle[:, None]).max(axis=1) + (tape.n + 4) * ULP * np.abs(middle)
        drift = np.abs(np.eye(tape.n) - self.inverse @ tape.sparse(middle)) @ outer
        image = drift + np.abs(self.inverse) @ (size + tape.sparse(spread) @ outer) + TINY
        return bool((image * _SAFE < inner).all())


def certify_large(tape: Tape, box: Floats) -> Floats | None:
    """A box around `box` that holds exactly one root."""
    chosen, x = matching(tape), box.mean(axis=1)
    residuals, slopes = tape.enclose_jacobian(np.column_stack([x, x]))
    if chosen is None or slopes is None:
        return None
    size = np.abs(residuals).max(axis=1) + TINY
    reach = np.maximum(box[:, 1] - box[:, 0], 4 * ULP * np.abs(x)) + 1e-290
    push = 2 * size + 2 * (tape.sparse(np.abs(slopes).max(axis=1)) @ reach)
    for test in (_Dominance(tape, chosen), _Krawczyk(tape))[: 1 + (tape.n <= _DENSE_PROOF)]:
        try:
            radius = test.radius(slopes, push)
        except (RuntimeError, np.linalg.LinAlgError):  # singular
            continue
        if ((radius >= reach) & (radius < np.inf)).all():
            trial = np.column_stack([x - radius, x + radius])
            gaps, over = np.abs(trial - x[:, None]), tape.enclose_jacobian(trial)[1]
            if over is not None and test.holds(
                over, size, gaps.min(axis=1) / _SAFE, gaps.max(axis=1) * _SAFE
            ):
                return trial
    return None
