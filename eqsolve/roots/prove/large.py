"""Proof of one root of a system whose blocks are too large for the dense kernels."""

from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.roots.prove.blocks import matching
from eqsolve.tape import boxes
from eqsolve.tape.rounding import TINY, ULP
from eqsolve.tape.tape import Tape

_LARGEST_DENSE_PROOF = 1500
_SAFE = 1 + 1e-8  # covers rounding in sums of positive terms, up to the limit on unknowns
_EXTRA_ROUNDINGS = 4  # in a row of a matrix product, beyond one for each term
_LEAST_REACH = 4 * ULP  # relative
_LEAST_REACH_AT_ZERO = 1e-290


class _Dominance:
    """Each equation's own unknown outweighs the rest.

    The residuals then change sign across the box (Miranda's theorem), and every Jacobian in it is regular.
    This test is sparse.
    """

    def __init__(self, tape: Tape, chosen: Ints) -> None:
        self.tape = tape
        self.is_own = tape.program.columns == chosen[tape.rows]

    def _bounds(self, slopes: Floats) -> tuple[Any, Any]:
        """The least sizes of the diagonal entries, and the greatest of the others."""
        least = np.abs(boxes.clipped(0.0, slopes))
        most = np.abs(slopes).max(axis=1)
        return self.tape.sparse(np.where(self.is_own, least, 0)), self.tape.sparse(
            np.where(self.is_own, 0, most)
        )

    def radius(self, slopes: Floats, push: Floats) -> Floats:
        from scipy.sparse.linalg import splu

        own, others = self._bounds(slopes)
        return splu((own - others).tocsc()).solve(push)

    def holds(self, slopes: Floats, size: Floats, inner: Floats, outer: Floats) -> bool:
        own, others = self._bounds(slopes)
        return bool(((size + others @ outer) * _SAFE < own @ inner).all())


class _Krawczyk:
    """The simplified Newton step maps the box into itself. This test needs a dense inverse."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        self.inverse: Floats = np.empty((0, 0))

    def radius(self, slopes: Floats, push: Floats) -> Floats:
        self.inverse = np.linalg.inv(self.tape.sparse(slopes.mean(axis=1)).toarray())
        return np.abs(self.inverse) @ push

    def holds(self, slopes: Floats, size: Floats, inner: Floats, outer: Floats) -> bool:
        tape = self.tape
        middle = slopes.mean(axis=1)
        rounding = (tape.n + _EXTRA_ROUNDINGS) * ULP * np.abs(middle)
        spread = np.abs(slopes - middle[:, None]).max(axis=1) + rounding
        drift = np.abs(np.eye(tape.n) - self.inverse @ tape.sparse(middle)) @ outer
        image = drift + np.abs(self.inverse) @ (size + tape.sparse(spread) @ outer) + TINY
        return bool((image * _SAFE < inner).all())


def certify_large(tape: Tape, box: Floats) -> Floats | None:
    """A box around `box` that holds exactly one root."""
    chosen = matching(tape)
    x = boxes.middle(box)
    residuals, slopes = tape.enclose(boxes.around(x))
    if chosen is None or slopes is None:
        return None
    size = np.abs(residuals).max(axis=1) + TINY
    reach = np.maximum(boxes.widths(box), _LEAST_REACH * np.abs(x)) + _LEAST_REACH_AT_ZERO
    push = 2 * size + 2 * (tape.sparse(np.abs(slopes).max(axis=1)) @ reach)  # what the radius must outweigh
    tests: list[_Dominance | _Krawczyk] = [_Dominance(tape, chosen)]
    if tape.n <= _LARGEST_DENSE_PROOF:
        tests.append(_Krawczyk(tape))
    for test in tests:
        try:
            radius = test.radius(slopes, push)
        except (RuntimeError, np.linalg.LinAlgError):  # singular
            continue
        if not ((radius >= reach) & (radius < np.inf)).all():
            continue
        trial = boxes.around(x, radius)
        over_trial = tape.enclose(trial).slopes
        gaps = np.abs(trial - x[:, None])  # rounding makes them differ from the radius
        inner = gaps.min(axis=1) / _SAFE
        outer = gaps.max(axis=1) * _SAFE
        if over_trial is not None and test.holds(over_trial, size, inner, outer):
            return trial
    return None
