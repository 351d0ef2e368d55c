"""Newton's method in 1,200 digits: the test of a root that cannot be proved.

No fixed residual can serve: exp(x) is tiny far to the left, and has no root. Here the steps must die out, and
each residual must collapse by more than the whole range of floating point.
"""

import math
from typing import Any

import numpy as np

from eqsolve.arrays import Floats
from eqsolve.jit import working_time
from eqsolve.roots.descent import DENSE
from eqsolve.tape.precise import Evaluator, Undefined
from eqsolve.tape.tape import Tape

_BITS = 4000
_NOISE = -3600  # as a power of two
_PRECISE_JACOBIAN = 16  # the most unknowns for which the Jacobian is formed in high precision too
_SECONDS = 2.0


class Limit:
    def __init__(self, tape: Tape) -> None:
        self.tape, problem = tape, tape.problem
        self.sums = [problem.graph.terms(node) for node in problem.equations]
        terms = [term for _, pairs in self.sums for term, _ in pairs]
        g, conditions = problem.graph, [condition.node for condition in problem.conditions]
        # Where one of these is zero a function jumps, and a limit from one side is not its value.
        forms = (g.nodes[node] for node in g.reachable(problem.equations + conditions))
        self.jumps = [form for form in forms if form[0] in ("sign", "atan2")]
        lists = (
            problem.equations,
            conditions,
            terms,
            [node for form in self.jumps for node in (form[1], form[-1])],
        )
        self.equations, self.conditions, self.terms, self.at_jumps = (
            Evaluator(g, nodes, problem.unknowns, _BITS, wary=True) for nodes in lists
        )
        self.mp = self.equations.mp
        self.precise = max(tape.shape) <= _PRECISE_JACOBIAN
        self.collapse = self.mp.mpf(10) ** (-330 if self.precise else -100)

    def __call__(self, x: Floats) -> Floats | None:
        """The root that is reached from `x`, if there is one and the conditions allow it."""
        nudges = [self.mp.mpf(1e-17) / (j + 1.3) for j in range(len(x))]  # off any hole or kink at x
        start = [value * (1 + nudge) or nudge**2 for value, nudge in zip(x.tolist(), nudges, strict=True)]
        try:
            ends = self._converge(start)
            if ends is None or not self._allowed(start, *ends):
                return None
        except (Undefined, ZeroDivisionError, np.linalg.LinAlgError):
            return None
        root = np.array(
            [
                0.0 if self._vanishes(*values) else float(values[1])
                for values in zip(start, *ends, strict=True)
            ]
        )
        return root if np.isfinite(root).all() else None

    def _residuals(self, point: list[Any]) -> list[Any]:
        values = self.equations(point, self.tape.parameters)
        return [value if self.mp.mag(value) > _NOISE else self.mp.zero for value in values]

    def _vanishes(self, first: Any, last: Any, following: Any) -> bool:
        """Whether a quantity tends to zero: it is within the error of the last step, or has collapsed."""
        small = max(1e3 * abs(last - following), 1e20 * self.collapse * abs(first))
        return bool(abs(last) <= small or self.mp.mag(last) <= _NOISE)

    def _allowed(self, *points: list[Any]) -> bool:
        def courses(evaluator: Evaluator) -> list[tuple[Any, ...]]:
            return list(zip(*(evaluator(x, self.tape.parameters) for x in points), strict=True))

        arguments = courses(self.at_jumps)
        for form, one, other in zip(self.jumps, arguments[::2], arguments[1::2], strict=True):
            if self._vanishes(*one) and (form[0] == "sign" or other[1] < 0):
                return False
        for (_, relation, _), course in zip(
            self.tape.problem.conditions, courses(self.conditions), strict=True
        ):
            if relation != ">=" if self._vanishes(*course) else course[1] < 0 and relation != "!=":
                return False
        return True

    def _finest_details(self, point: list[Any]) -> list[Any]:
        """For each equation, the size of its smallest term, or of the last digit of its constant."""
        values = iter(self.terms(point, self.tape.parameters))
        return [
            min([self.mp.one / constant.denominator, *(abs(next(values) * float(q)) or 1 for _, q in pairs)])
            for constant, pairs in self.sums
        ]

    def _converge(self, point: list[Any]) -> tuple[list[Any], list[Any]] | None:
        """The limit, and the iterate after it."""
        deadline, start, f = working_time() + _SECONDS, point, self._residuals(point)
        details, first = self._finest_details(point), None
        history: list[tuple[list[Any], list[Any]]] = []  # each step, and where it leads
        sizes: list[Any] = []
        for _ in range(70):
            step, pulls = self._step(point, f)
            ahead = [a + b for a, b in zip(point, step, strict=True)]
            sizes.append(max(map(abs, step)))
            first = first or [max(abs(value), 1e-17 * pull) for value, pull in zip(f, pulls, strict=True)]
            # At the edge of a square root, the pull is huge and the residual falls only half as far.
            small = all(
                abs(value) <= min(self.collapse * max(initial, pull), 1e-60 * initial, 1e-20 * detail)
                for value, initial, pull, detail in zip(f, first, pulls, details, strict=True)
            )
            still = all(
                abs(d) <= 1e-20 * abs(a) or self._vanishes(s, a, a + d)
                for s, a, d in zip(start, point, step, strict=True)
            )
            if small and still and sizes[-1] <= 1e-10 * max(sizes):
                return point, ahead
            if working_time() > deadline or (len(sizes) > 5 and not sizes[-1] < 0.8 * max(sizes[-6:-3])):
                return None
            history = [*history[-1:], (step, ahead)]
            point = self._accelerated(*history) if len(history) == 2 else ahead
            f = self._residuals(point)
        return None

    def _accelerated(self, old: tuple[list[Any], list[Any]], new: tuple[list[Any], list[Any]]) -> list[Any]:
        """Anderson's extrapolation, which restores fast convergence at a multiple root or a domain's edge."""
        change = [a - b for a, b in zip(new[0], old[0], strict=True)]
        square = self.mp.fdot(change, change)
        weight = self.mp.fdot(change, new[0]) / square if square else math.inf
        if not 0.05 < abs(weight) < 50:
            return new[1]
        return [a - weight * (a - b) for a, b in zip(new[1], old[1], strict=True)]

    def _step(self, point: list[Any], f: list[Any]) -> tuple[list[Any], list[Any]]:
        """The least-squares step, and for each equation how much it changes with the unknowns."""
        tape, mp = self.tape, self.mp
        if not self.precise:
            return self._float_step(point, f)
        columns = []
        for j, value in enumerate(point):
            h = mp.ldexp(abs(value) + 1e-50, -1800)
            moved = self._residuals([*point[:j], value + h, *point[j + 1 :]])
            columns.append([(a - b) / h for a, b in zip(moved, f, strict=True)])
        rows = list(zip(*columns, strict=True))
        pulls = [mp.fdot(map(abs, row), map(abs, point)) for row in rows]
        norms = [max(map(abs, row)) or mp.one for row in rows]
        jacobian = mp.matrix([[entry / norm for entry in row] for row, norm in zip(rows, norms, strict=True)])
        right = mp.matrix([-value / norm for value, norm in zip(f, norms, strict=True)])
        normal = jacobian.T * jacobian + mp.eye(tape.n) * mp.mpf(10) ** -800
        return list(mp.lu_solve(normal, jacobian.T * right)), pulls

    def _float_step(self, point: list[Any], f: list[Any]) -> tuple[list[Any], list[Any]]:
        from scipy.sparse.linalg import lsqr

        tape, x = self.tape, np.array(point, dtype=float)
        entries, unit = tape.slopes(x), max(map(abs, f)) or 1
        if not np.isfinite(entries).all():
            raise Undefined
        right = np.array([-value / unit for value in f], dtype=float)
        if max(tape.shape) > 4 * DENSE:
            step = lsqr(tape.sparse(entries), right, atol=1e-14, btol=1e-14, iter_lim=1000)[0]
        else:
            step = np.linalg.lstsq(tape.jacobian(x), right, rcond=1e-14)[0]
        return [unit * value for value in step.tolist()], [
            self.mp.mpf(size) for size in tape.slots.size.tolist()
        ]
