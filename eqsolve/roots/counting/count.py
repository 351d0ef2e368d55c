"""From all the complex solutions of the polynomials to the roots of the problem as typed."""

import contextlib
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from eqsolve.core.clock import Deadline, OutOfTime
from eqsolve.model import balls
from eqsolve.model.balls import Ball
from eqsolve.model.precise import Evaluator, Undefined, tie_bits
from eqsolve.model.problem import Condition, Problem, holds
from eqsolve.records import notes
from eqsolve.records.findings import Findings, Found
from eqsolve.roots.counting.elimination import solve_system
from eqsolve.roots.counting.enclosing import real_value
from eqsolve.roots.counting.one_unknown import solve_one
from eqsolve.roots.counting.ratios import OutOfReach, Ring
from eqsolve.roots.counting.solutions import Solution
from eqsolve.tape import boxes

HIGHEST_DEGREE = 300  # of one equation in one unknown
MOST_PATHS = 64  # the product of the degrees, in a system
_MOST_UNKNOWNS = 10
_PRECISIONS = (128, 1280, 4096)  # bits; the second tells the smallest float from zero
_RIGHT_BITS = 70
_DEPTH_BITS = 512


def size_of(problem: Problem) -> int | None:
    """At most how many solutions there are; None if they cannot be counted."""
    algebraic = problem.analytic or problem
    n = len(algebraic.unknowns)
    m = len(algebraic.equations)
    if problem.parameters or problem.approximate or problem.switches or not n <= m <= _MOST_UNKNOWNS:
        return None
    found = algebraic.degrees
    if found is None:
        return None
    size = math.prod(max(degree, 1) for degree in found)
    return size if size <= (HIGHEST_DEGREE if m == 1 else MOST_PATHS) else None


class _Counter:
    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.problem = problem
        self.algebraic = problem.analytic or problem
        self.deadline = deadline
        self.ring = Ring(self.algebraic, deadline)

    def by_factors(self) -> list[Solution]:
        (equation,) = self.algebraic.equations
        return solve_one(self.ring, self.ring.ratio(equation).top)

    def by_elimination(self) -> list[Solution]:
        return solve_system(self.ring, [self.ring.ratio(each).top for each in self.algebraic.equations])

    def methods(self) -> list[Callable[[], list[Solution]]]:
        """A constant such as √2 can hide a multiple root or a hole from factoring."""
        if len(self.algebraic.equations) > 1:
            return [self.by_elimination]
        return [self.by_factors, self.by_elimination] if self.ring.constants else [self.by_factors]

    def _parts(self, solution: Solution, bits: int) -> list[Ball]:
        """The values of the problem's own real unknowns."""
        values = solution.at(bits)
        if self.problem.analytic is None:
            return [value.real for value in values]
        return [part for z in values for part in (z.real, balls.ball() if solution.is_real else z.imag)]

    def _is_exactly_zero(self, solution: Solution, node: int) -> bool:
        try:
            return solution.annuls(self.ring.ratio(node).top)
        except OutOfReach:
            return False

    def is_in_a_hole(self, solution: Solution) -> bool:
        """Inner conditions come first, so each is defined when it is reached."""
        divisors = (each.node for each in self.algebraic.conditions if each.relation == "!=")
        return any(self._is_exactly_zero(solution, node) for node in divisors)

    def _tie_bits(self, solution: Solution, node: int) -> int:
        problem = self.problem
        evaluate = Evaluator(problem.graph, [*problem.equations, node], problem.unknowns, _DEPTH_BITS)
        try:
            bits = tie_bits(evaluate.depth([evaluate.mp.mpf(x) for x in self._floats(solution).x], {}))
        except Undefined:
            bits = None
        if bits is None:
            raise OutOfReach
        return bits

    def _sign(self, solution: Solution, node: int, bits: int) -> int | None:
        """None where the node may be undefined, and zero where its sign does not show."""
        given = dict(zip(self.problem.unknowns, self._parts(solution, bits), strict=True))
        with balls.precision(bits):
            value = real_value(self.problem.graph, node, given)
        if not value.is_finite():
            return None
        return 1 if value > 0 else -1 if value < 0 else 0

    def meets(self, solution: Solution, condition: Condition) -> bool:
        node = condition.node
        sign = self._sign(solution, node, _PRECISIONS[0])
        if not sign and self.problem.analytic is None and self._is_exactly_zero(solution, node):
            return holds(0, condition.relation)
        if not sign:
            sign = self._sign(solution, node, self._tie_bits(solution, node))
        is_tie_allowed = not condition.domain and not self.problem.graph.jumps_under([node])
        if sign is None or (sign == 0 and not is_tie_allowed):
            raise OutOfReach
        return holds(sign, condition.relation)

    def _floats(self, solution: Solution) -> Found:
        for bits in _PRECISIONS:
            parts = self._parts(solution, bits)
            if all(part.rel_accuracy_bits() >= _RIGHT_BITS or float(part.abs_upper()) == 0 for part in parts):
                box = np.array([balls.ends(part) for part in parts])
                if np.isfinite(box).all():
                    return Found(np.array([float(part.mid()) for part in parts]), box)
        raise OutOfReach

    def root(self, solution: Solution, with_polynomials: bool) -> Found:
        polynomials = tuple(solution.minimal()) if with_polynomials else ()
        return self._floats(solution)._replace(multiplicity=solution.multiplicity, polynomials=polynomials)


def _findings(counter: _Counter, solutions: list[Solution], with_polynomials: bool) -> Findings:
    problem = counter.problem
    defined = list(itertools.filterfalse(counter.is_in_a_hole, solutions))
    wanted = [solution for solution in defined if solution.is_real or problem.analytic]
    allowed = [
        each for each in wanted if all(counter.meets(each, condition) for condition in problem.conditions)
    ]
    roots = [counter.root(solution, with_polynomials) for solution in allowed]
    enclosures: Any = np.array([root.box for root in roots])
    if any(boxes.overlapping(enclosures, box).sum() > 1 for box in enclosures):
        raise OutOfReach  # floats cannot tell two of them apart
    left_out = len(defined) - len(wanted)
    is_unconditional = all(condition.relation == "!=" for condition in problem.conditions)
    remarks: list[notes.Note] = [notes.NotReal(left_out)] if left_out and is_unconditional else []
    if len(defined) < len(solutions) and not roots:
        remarks.append(notes.OnlyHoles())
    return Findings(tuple(roots), tuple(remarks), complete=True)


def count(problem: Problem, deadline: Deadline, with_polynomials: bool = False) -> Findings | None:
    """The complete list of roots, or None where exact algebra does not get there."""
    if size_of(problem) is None:
        return None
    counter = _Counter(problem, deadline)
    for method in counter.methods():
        with contextlib.suppress(OutOfReach, OutOfTime):
            return _findings(counter, method(), with_polynomials)
    return None
