"""How uncertain inputs move a root, to first order. If F(x, p) = 0, then dx/dp = -(dF/dx)^-1 dF/dp."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.model.problem import Problem
from eqsolve.model.sampling import sample
from eqsolve.tape.sampled import tape_for

_CURVED = 0.1  # a second-order move of this share of sigma; at a fold, that is 2.5 sigmas away
_ROUNDING = 1e-8  # relative


class Spread(NamedTuple):
    moves: Floats  # of each unknown (a row), by one standard uncertainty of each input
    is_curved: bool  # first order is a poor guide

    @property
    def sigmas(self) -> Floats:
        return np.hypot.reduce(self.moves, axis=1, initial=0.0)


class Sensitivity:
    """The problem's last parameters are the deviations of the inputs, and `spreads` their uncertainties."""

    def __init__(self, problem: Problem, spreads: list[int]) -> None:
        self.problem = problem
        self.spreads = spreads
        swept, deviations = problem.parameters[: -len(spreads)], problem.parameters[-len(spreads) :]
        unknowns = [*problem.unknowns, *deviations]
        self.tape = tape_for(dataclasses.replace(problem, unknowns=unknowns, parameters=swept))

    def _sizes(self, swept: Sequence[float]) -> Floats:
        values = np.array([*swept, *(0.0 for _ in self.spreads)])
        known = sample(
            self.problem.graph, self.spreads, dict(zip(self.problem.parameters, values, strict=True))
        )
        return np.array([known[node] for node in self.spreads])

    def at(self, x: Floats, swept: Sequence[float]) -> Spread | None:
        """None where the root does not move smoothly with the inputs."""
        from scipy.sparse.linalg import splu

        tape = self.tape
        n = len(x)
        if tape.m != n:
            return None
        tape.set_parameters(swept)
        sizes = self._sizes(swept)
        point = np.concatenate([x, np.zeros(len(sizes))])
        slopes = tape.slopes(point)
        if not np.isfinite(slopes).all():
            return None
        jacobian = tape.sparse(slopes).tocsc()
        try:
            solve = splu(jacobian[:, :n]).solve
        except RuntimeError:  # singular
            return None
        moves = -solve(jacobian[:, n:].toarray()) * sizes
        steps = np.vstack([moves, np.diag(sizes)]).T
        residuals = tape.residual_rows(np.vstack([point + steps, point - steps])) - tape.residuals(point)
        corrections = np.abs(solve(residuals.T.copy())).max(axis=1)
        spread = Spread(moves, is_curved=False)
        is_straight = (corrections <= _CURVED * spread.sigmas + _ROUNDING * np.abs(x) + _ROUNDING**2).all()
        return spread._replace(is_curved=not is_straight) if np.isfinite(moves).all() else None
