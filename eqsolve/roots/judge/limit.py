"""Newton's method in 1,200 digits or more: the test of a root that cannot be proved.

No fixed residual can serve: exp(x) is tiny far to the left, and has no root. Here the steps must die out, and
each residual must collapse by more than the whole range of floating point, and past its own finest detail.
"""

import math
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline
from eqsolve.model.precise import Big, Evaluator, Measured, Undefined
from eqsolve.model.problem import holds
from eqsolve.roots.judge.newton import Newton
from eqsolve.tape.tape import Tape

PRECISIONS = (4000, 12_000)  # in bits; the second is for equations with very fine detail
_DEPTH_SHARE = 0.35  # of the bits: the deepest detail that can be judged
_IDENTITY_SHARE = 0.1  # the same, for an equation that seems to hold all around the root
_PAST_DETAIL = 64  # bits
_COLLAPSE = 1100  # bits: more than from 1 to the smallest float
_FLOAT_COLLAPSE = 330  # with a Jacobian in floating point, which converges slowly on a multiple root
_OWN_COLLAPSE = 200  # against the first residual alone; at the edge of a square root the pull is huge
_FIRST_OFFSET = 1e-17  # a residual is never taken to start lower than this share of its pull
_STILL = 1e-20
_SETTLED = 1e-6
_DIED_OUT = 1e-10
_ERROR_MARGIN = 1e3
_VANISHING = 1030  # bits
_DEPTH_MARGIN = 3  # a condition may hold the cube of a fine detail
_MOST_STEPS = 90
_STALLED = 0.8
_WINDOW = 3
_EXTRAPOLATION = (0.05, 50)  # the weights between which Anderson's extrapolation helps


class TooFine(Exception):
    """The equations hold detail that this precision cannot see."""


class Move(NamedTuple):
    change: list[Big]
    target: list[Big]


class Course(NamedTuple):
    """Four points of an iteration that has converged."""

    start: list[Big]
    before: list[Big]
    limit: list[Big]
    following: list[Big]
    fall: float  # in bits: the least by which a residual has collapsed


def _has_stalled(sizes: list[Big], falls: list[float]) -> bool:
    """Whether the last three steps have failed to shrink, or to lower the residuals."""
    if len(sizes) < 2 * _WINDOW:
        return False
    earlier = slice(-2 * _WINDOW, -_WINDOW)
    shrinks = sizes[-1] < _STALLED * max(sizes[earlier])
    lowers = max(falls[-_WINDOW:]) > min(falls[earlier]) or falls[-1] == math.inf
    return not (shrinks and lowers)


class Limit:
    def __init__(self, tape: Tape, bits: int) -> None:
        self.tape = tape
        self.newton = Newton(tape, bits)
        self.mp = self.newton.mp
        self.collapse = _COLLAPSE if self.newton.precise else _FLOAT_COLLAPSE
        problem = tape.problem
        g = problem.graph
        conditions = [condition.node for condition in problem.conditions]
        # Where one of these is zero a function jumps, and a limit from one side is not its value.
        self.jumps = g.jumps_under(problem.equations + conditions)
        at_jumps = [node for form in self.jumps for node in (form.arguments[0], form.arguments[-1])]
        self.at_jumps = Evaluator(g, at_jumps, problem.unknowns, bits)
        self.conditions = Evaluator(g, conditions, problem.unknowns, bits)

    def __call__(self, x: Floats, deadline: Deadline) -> Floats | None:
        """The root that is reached from `x`, if there is one and the conditions allow it."""
        try:
            course = self._converge(self.newton.nudged(x.tolist()), deadline)
            if course is None:
                return None
            exact = self._zeroed(course, deadline)
            root = np.array(exact, dtype=float)
            if not np.isfinite(root).all():
                return None
            accepted = self._past_detail(exact, course, deadline) and self._allowed(exact, course, deadline)
        except (Undefined, ZeroDivisionError, np.linalg.LinAlgError):
            return None
        return root if accepted else None

    def _zeroed(self, course: Course, deadline: Deadline) -> list[Big]:
        """The limit, with zero for each value that vanishes. A tiny value stays if the equations need it."""
        ends = zip(course.start, course.limit, course.following, strict=True)
        zeroed = [0 if self._vanishes(first, last, following) else last for first, last, following in ends]
        settled = [
            last if 0 < abs(last - before) < _SETTLED * abs(last) else value
            for before, last, value in zip(course.before, course.limit, zeroed, strict=True)
        ]
        if settled == zeroed:
            return zeroed
        without = self.newton.measure([self.mp.mpf(value) for value in zeroed], deadline)
        within = self.newton.measure(course.limit, deadline)
        pairs = zip(without, within, strict=True)
        needed = any(abs(a.value) > _ERROR_MARGIN * (abs(b.value) + b.noise) for a, b in pairs)
        return settled if needed else zeroed

    def _vanishes(self, first: Big, last: Big, following: Big, depth: float = 0) -> bool:
        """Whether a quantity tends to zero: it is within the error of the last step, or has collapsed."""
        collapsed = self.mp.ldexp(abs(first), -int(_VANISHING + _DEPTH_MARGIN * depth))
        return bool(abs(last) <= max(_ERROR_MARGIN * abs(last - following), collapsed))

    def _depth(self, evaluator: Evaluator, root: list[Big], deadline: Deadline) -> float:
        """A power of a nudged zero would pass for fine detail, so zeros stay unless that is undefined."""
        parameters = self.tape.parameters
        try:
            depth = evaluator.depth(self.newton.nudged(root, keep_zeros=True), parameters, deadline)
        except Undefined:
            depth = evaluator.depth(self.newton.nudged(root), parameters, deadline)
        if depth > _DEPTH_SHARE * PRECISIONS[-1]:
            raise Undefined
        if depth > _DEPTH_SHARE * self.mp.prec:
            raise TooFine
        return depth

    def _past_detail(self, root: list[Big], course: Course, deadline: Deadline) -> bool:
        depth = self._depth(self.newton.equations, root, deadline)
        nearby = self.newton.measure(self.newton.nudged(root), deadline)
        if depth > _IDENTITY_SHARE * self.mp.prec and any(each.is_noise for each in nearby):
            raise TooFine
        return course.fall >= depth + _PAST_DETAIL

    def _limits(self, evaluator: Evaluator, root: list[Big], course: Course, deadline: Deadline) -> list[Big]:
        """What each value tends to: exactly zero where it vanishes."""
        parameters = self.tape.parameters
        firsts = evaluator(course.start, parameters, deadline)
        lasts = evaluator.measure(course.limit, parameters, deadline)
        followings = evaluator(course.following, parameters, deadline)
        limits = []
        depth = None
        for first, last, following in zip(firsts, lasts, followings, strict=True):
            if not (last.is_noise or self._vanishes(first, last.value, following)):
                limits.append(last.value)
                continue
            if depth is None:
                depth = max(self._depth(each, root, deadline) for each in (evaluator, self.newton.equations))
            past_detail = last.is_noise or self._vanishes(first, last.value, following, depth)
            if not past_detail or course.fall < depth + _PAST_DETAIL:
                raise TooFine
            limits.append(0)
        return limits

    def _allowed(self, root: list[Big], course: Course, deadline: Deadline) -> bool:
        arguments = self._limits(self.at_jumps, root, course, deadline)
        for form, first, second in zip(self.jumps, arguments[::2], arguments[1::2], strict=True):
            if first == 0 and (form.kind == "sign" or second < 0):
                return False
        values = self._limits(self.conditions, root, course, deadline)
        conditions = self.tape.problem.conditions
        return all(holds(value, each.relation) for value, each in zip(values, conditions, strict=True))

    def _fall(self, residuals: list[Measured], scales: list[Big]) -> float:
        """The fewest bits by which any residual lies below its scale."""
        mag = self.mp.mag
        pairs = zip(residuals, scales, strict=True)
        return float(
            min((mag(scale) - mag(each.value) for each, scale in pairs if each.value), default=math.inf)
        )

    def _converge(self, start: list[Big], deadline: Deadline) -> Course | None:
        """Once the test is passed, the iteration goes on while it gains, to tell tiny values from zero."""
        before = point = start
        initial: list[Big] = []
        sizes: list[Big] = []
        falls: list[float] = []
        previous = None
        course = None
        for _ in range(_MOST_STEPS):
            residuals = self.newton.measure(point, deadline)
            change, pulls = self.newton.step(point, residuals, deadline)
            move = Move(change, [x + dx for x, dx in zip(point, change, strict=True)])
            sizes.append(max(map(abs, change)))
            initial = initial or [
                max(abs(each.value), _FIRST_OFFSET * pull)
                for each, pull in zip(residuals, pulls, strict=True)
            ]
            fall = self._fall(residuals, [max(pair) for pair in zip(initial, pulls, strict=True)])
            collapsed = fall >= self.collapse and self._fall(residuals, initial) >= _OWN_COLLAPSE
            if collapsed and sizes[-1] <= _DIED_OUT * max(sizes) and self._is_still(start, point, move):
                course = Course(start, before, point, move.target, fall)
                if fall > 2 * _DEPTH_SHARE * self.mp.prec:
                    break
            falls.append(fall)
            if _has_stalled(sizes, falls):
                break
            before = point
            point = self._accelerated(previous, move) if previous else move.target
            previous = move
        return course

    def _is_still(self, start: list[Big], point: list[Big], move: Move) -> bool:
        return all(
            abs(dx) <= _STILL * abs(x) or self._vanishes(first, x, x + dx)
            for first, x, dx in zip(start, point, move.change, strict=True)
        )

    def _accelerated(self, old: Move, new: Move) -> list[Big]:
        """Anderson's extrapolation, which restores fast convergence at a multiple root or a domain's edge."""
        difference = [a - b for a, b in zip(new.change, old.change, strict=True)]
        square = self.mp.fdot(difference, difference)
        weight = self.mp.fdot(difference, new.change) / square if square else math.inf
        least, most = _EXTRAPOLATION
        if not least < abs(weight) < most:
            return new.target
        return [a - weight * (a - b) for a, b in zip(new.target, old.target, strict=True)]
