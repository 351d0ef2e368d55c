"""The last digits of a proven root, and which side of a range's end it lies on.

The proof shows that Newton's method contracts the root's box. So Newton's method with residuals in high
precision and a Jacobian in floating point converges, and its errors are shares of the box's widths.
"""

import functools
import math
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline, OutOfTime
from eqsolve.model.precise import Big, Evaluator, Undefined, scatter, tie_bits
from eqsolve.model.problem import Condition, holds
from eqsolve.roots.descent import DENSE
from eqsolve.tape import boxes
from eqsolve.tape.rounding import TINY
from eqsolve.tape.tape import Tape

_FEW_BITS = 128  # enough for a narrow box
_CLEAR_BITS = 256  # enough for any box that is clear of zero
_ZERO_BITS = 1280  # enough to tell the smallest float from zero
_WIDE_ZERO_BITS = 2560  # the same, beside the largest float
_FLOAT_BITS = 53
_FLOAT_DIGITS = 17
_GUARD_BITS = 32
_NARROW = 1e-9  # relative width
_LAST_STEP = 1e-14  # relative; in a narrow box, what is left after it is a small share of it
_MOST_FLOAT_STEPS = 3
_LAST_DIGIT = -62  # the relative error that is aimed for, as a power of two
_UNDERFLOW = -1080  # a smaller power of two rounds to zero
_SLOW = 1e-6  # a step that shrinks by less calls for a new Jacobian
_NARROWEST = 1e-30  # of the widest side; a narrower one does not measure progress
_MOST_STEPS = 400
_CLEAR = 1e6  # a value has a sign once it is so many times its error
_NUDGE = 1e-17  # off the root, so that what vanishes there is not taken for fine detail
_FAILURES = (Undefined, OutOfTime, np.linalg.LinAlgError)


class Side(Enum):
    """Where a root lies with respect to some conditions."""

    INSIDE = auto()
    OUTSIDE = auto()
    ON_EXCLUDED_END = auto()
    UNKNOWN = auto()


class Iterate(NamedTuple):
    point: list[Big]
    errors: list[Big]


def shortest_decimals(box: Floats) -> Floats:
    """For each side of a box, the number in it with the fewest digits: all that the box vouches for."""
    values = []
    for low, high in box.tolist():
        roundings = (float(f"{low / 2 + high / 2:.{digits}e}") for digits in range(_FLOAT_DIGITS))
        values.append(0.0 if low <= 0 <= high else next(x for x in roundings if low <= x <= high))
    return np.array(values)


def _bits_for(box: Floats) -> int:
    widths = boxes.widths(box)
    if (widths < np.abs(box).min(axis=1) / 2).all():
        return _CLEAR_BITS
    return _ZERO_BITS if widths.max() < 1 else _WIDE_ZERO_BITS


class Polisher:
    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        problem = tape.problem
        self._equations = functools.cache(
            functools.partial(Evaluator, problem.graph, problem.equations, problem.unknowns)
        )

    def _solver(self, x: Floats) -> Callable[[Floats], Floats]:
        """Solves J step = f. The rows are scaled first, since pivoting goes by size."""
        tape = self.tape
        if tape.n <= DENSE or tape.m != tape.n:
            jacobian = tape.jacobian(x)
            sizes = np.abs(jacobian).max(axis=1) + TINY
            invert = np.linalg.inv if tape.m == tape.n else np.linalg.pinv
            inverse = invert(jacobian / sizes[:, None])
            return lambda f: inverse @ (f / sizes)
        from scipy.sparse.linalg import splu

        entries = tape.slopes(x)
        sizes = np.maximum.reduceat(np.abs(entries), tape.program.row_start[:-1].astype(np.intp))
        try:
            factors = splu(tape.sparse(entries / sizes[tape.rows]).tocsc())
        except RuntimeError:
            raise np.linalg.LinAlgError from None
        return lambda f: factors.solve(f / sizes)

    def _iterates(self, box: Floats, bits: int, deadline: Deadline) -> Iterator[Iterate]:
        """Ever better points, until the precision is used up."""
        evaluate = self._equations(bits)
        mp = evaluate.mp
        start = np.where(boxes.clipped(0.0, box) == 0, 0.0, boxes.middle(box))
        widths = boxes.widths(box).tolist()
        narrowest = _NARROWEST * max(widths)
        # The widths show what rounding does in floating point, and so what it does with more bits.
        floor = mp.ldexp(1, _FLOAT_BITS + _GUARD_BITS - bits)
        point = [mp.mpf(value) for value in start.tolist()]
        solve = self._solver(start)
        previous = math.inf
        for _ in range(_MOST_STEPS):
            residuals = evaluate(point, self.tape.parameters, deadline)
            scale = max((mp.mag(value) for value in residuals if value), default=0)
            scaled = solve(np.array([float(mp.ldexp(value, -scale)) for value in residuals]))
            if not np.isfinite(scaled).all():
                raise Undefined
            step = [mp.ldexp(value, scale) for value in scaled.tolist()]
            point = [x - dx for x, dx in zip(point, step, strict=True)]
            share = max(abs(dx) / max(width, narrowest) for dx, width in zip(step, widths, strict=True))
            share = max(share, floor)
            yield Iterate(
                point, [max(abs(dx), share * width) for dx, width in zip(step, widths, strict=True)]
            )
            if share == floor:
                return
            if share > _SLOW * previous:
                solve = self._solver(np.array(point, dtype=float))
            previous = share
        raise Undefined

    def _in_floats(self, box: Floats, deadline: Deadline) -> Floats | None:
        """The usual case, made quick: in a narrow box, only the residuals need more bits than a float has."""
        sides = box.tolist()
        if not all(high - low < _NARROW * abs(low) for low, high in sides):
            return None
        evaluate = self._equations(_FEW_BITS)
        point = [low / 2 + high / 2 for low, high in sides]
        solve = self._solver(np.array(point))
        for _ in range(_MOST_FLOAT_STEPS):
            residuals = evaluate([evaluate.mp.mpf(x) for x in point], self.tape.parameters, deadline)
            step = solve(np.array([float(value) for value in residuals])).tolist()
            point = [x - dx for x, dx in zip(point, step, strict=True)]
            if all(abs(dx) <= _LAST_STEP * abs(x) for x, dx in zip(point, step, strict=True)):
                return np.array(point)
        return None

    def _converged(self, box: Floats, deadline: Deadline) -> Floats:
        quick = self._in_floats(box, deadline)
        if quick is not None:
            return quick
        bits = _bits_for(box)
        mag = self._equations(bits).mp.mag
        for point, errors in self._iterates(box, bits, deadline):
            allowed = (max(mag(x) + _LAST_DIGIT, _UNDERFLOW) for x in point)
            if all(mag(error) <= most for error, most in zip(errors, allowed, strict=True)):
                return np.array(point, dtype=float)
        raise Undefined

    def nearest_floats(self, box: Floats, deadline: Deadline) -> Floats | None:
        """The root in a proven box, to the last digit. None if that was not reached."""
        try:
            x = self._converged(box, deadline)
        except _FAILURES:
            return None
        return x if boxes.contains(box, x) else None

    def side(self, box: Floats, conditions: list[Condition], deadline: Deadline) -> Side:
        """Whether the root in a proven box meets continuous conditions that the box does not settle."""
        try:
            return self._side(box, conditions, deadline)
        except _FAILURES:
            return Side.UNKNOWN

    def _side(self, box: Floats, conditions: list[Condition], deadline: Deadline) -> Side:
        """A tie stands only at a precision well past the finest detail, which each round shows better."""
        problem = self.tape.problem
        nodes = [condition.node for condition in conditions]
        whole = Evaluator(problem.graph, problem.equations + nodes, problem.unknowns, _CLEAR_BITS)
        bits = tie_bits(0)
        while bits:
            evaluate = Evaluator(problem.graph, nodes, problem.unknowns, bits)
            for iterate in self._iterates(box, bits, deadline):
                values = self._values(evaluate, iterate, deadline)
                pairs = list(zip(values, conditions, strict=True))
                if any(value and not holds(value, condition.relation) for value, condition in pairs):
                    return Side.OUTSIDE
                if all(values):
                    return Side.INSIDE
            near = [
                whole.mp.mpf(x) * (1 + _NUDGE * scatter(j)) if abs(x) > _CLEAR * error else whole.mp.zero
                for j, (x, error) in enumerate(zip(*iterate, strict=True))
            ]
            needed = tie_bits(whole.depth(near, self.tape.parameters, deadline))
            if needed and needed <= bits:
                included = all(holds(value, condition.relation) for value, condition in pairs)
                return Side.INSIDE if included else Side.ON_EXCLUDED_END
            bits = needed
        return Side.UNKNOWN

    def _values(self, evaluate: Evaluator, iterate: Iterate, deadline: Deadline) -> list[Big]:
        """The values of continuous conditions at the root, with zero for each whose sign is not clear."""
        moved = [x + error * scatter(j) for j, (x, error) in enumerate(zip(*iterate, strict=True))]
        here = evaluate.measure(iterate.point, self.tape.parameters, deadline)
        there = evaluate(moved, self.tape.parameters, deadline)
        return [
            value if abs(value) > _CLEAR * abs(value - other) + noise else 0
            for (value, noise), other in zip(here, there, strict=True)
        ]
