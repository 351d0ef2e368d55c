"""A problem's tape with its work space: the Python face of the kernels."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.jit import Callback
from eqsolve.model.problem import Problem
from eqsolve.tape import intervals, points, rules
from eqsolve.tape.assembler import Assembler
from eqsolve.tape.nodes import floats_around
from eqsolve.tape.program import OP, SLOT, Program, Slots
from eqsolve.tape.ranges import BROKEN, PI, SMOOTH
from eqsolve.tape.rounding import HIGH, LOW, REALS

_LARGEST_EXACT_WHOLE = 2**53


class Enclosure(NamedTuple):
    residuals: Floats
    slopes: Floats | None  # the Jacobian's entries, if the equations are smooth over the box


class Tape:
    """There are m equations and n unknowns. Its methods share work space, so threads cannot share a tape."""

    def __init__(self, problem: Problem, consequences: Sequence[int] = ()) -> None:
        assembler = Assembler(problem, consequences)
        self.problem = problem
        self.program = assembler.program()
        self.m = len(problem.equations)
        self.n = len(problem.unknowns)
        self.shape = self.m, self.n
        self.calls_python = bool((rules.SHAPE[self.program.code[:, OP]] == rules.BALL).any())
        Callback.is_in_use |= self.calls_python
        count = len(self.program.code)
        self.slots = Slots(
            value=np.zeros(count),
            size=np.zeros(self.m),
            adjoint=np.zeros(count),
            jacobian=np.zeros(len(self.program.columns)),
        )
        self.fixed = np.zeros((count, 2))  # encloses each slot that does not vary
        self.flaws = np.zeros(count, np.int8)
        self.rows = np.repeat(np.arange(self.m), np.diff(self.program.row_start))  # of the Jacobian's entries
        self.region = np.tile(REALS, (self.n, 1))  # the ranges, to the nearest float
        self.box = self.region.copy()  # the ranges, rounded outward
        self.parameters: dict[int, float] = {}
        self._fixed_ops = assembler.fixed_operations()
        for q, slot in assembler.numbers.items():
            self._set(slot, float(q), floats_around(q))
        self._set(assembler.slots[problem.graph.pi], math.pi, (math.pi, PI))
        self.set_parameters([1.0] * len(problem.parameters))
        self._set_ranges(assembler.limits)

    def _set(self, slot: int, value: float, enclosure: tuple[float, float]) -> None:
        self.slots.value[slot] = value
        self.fixed[slot] = enclosure

    def set_parameters(self, values: Sequence[float]) -> None:
        """Each value stands for the decimal that it prints as."""
        self.parameters = dict(zip(self.problem.parameters, values, strict=True))
        for slot, value in enumerate(values, self.n):
            if value.is_integer() and abs(value) < _LARGEST_EXACT_WHOLE:
                self._set(slot, value, (value, value))
            else:
                self._set(slot, value, (math.nextafter(value, -math.inf), math.nextafter(value, math.inf)))
        points.run(self.program.code, self._fixed_ops, self.slots.value)
        intervals.run(self.program.code, self._fixed_ops, self.fixed, self.flaws)
        self.flaws[:] = SMOOTH  # a kink in a constant is no kink in the unknowns

    def parameter_nodes(self) -> dict[int, int]:
        """The exact number for each parameter."""
        g = self.problem.graph
        return {name: g.number(Fraction(repr(value))) for name, value in self.parameters.items()}

    def _set_ranges(self, slots: Sequence[int]) -> None:
        """No range depends on a parameter: a sweep of such a constant reads the text anew for each value."""
        index = {node: j for j, node in enumerate(self.problem.unknowns)}
        for limit, slot in zip(self.problem.limits, slots, strict=True):
            j = index[limit.unknown]
            end = LOW if limit.sign > 0 else HIGH
            tighter = max if limit.sign > 0 else min
            self.region[j, end] = tighter(self.region[j, end], self.slots.value[slot])
            self.box[j, end] = tighter(self.box[j, end], self.fixed[slot, end])

    # At points

    @cached_property
    def _domain_only(self) -> Program:
        rows = [i for i, condition in enumerate(self.problem.conditions) if condition.domain]
        return self.program._replace(constraints=self.program.constraints[rows])

    def objective(self, swarm: Floats, ranges: bool = True) -> Floats:
        """The L1 residual of each row. With `ranges`, the user's inequalities must hold too."""
        out = np.empty(len(swarm))
        program = self.program if ranges else self._domain_only
        points.swarm_l1(program, self.slots.value, np.array(swarm, dtype=float, order="C"), out)
        return out

    def objective_at(self, x: Floats, ranges: bool = True) -> float:
        return self.objective(x[None], ranges).item()

    def residuals(self, x: Floats) -> Floats:
        self.slots.value[: self.n] = x
        points.run(self.program.code, self.program.value_ops, self.slots.value)
        return self.slots.value[self.program.equations]

    def residual_rows(self, points: Floats) -> Floats:
        return np.array([self.residuals(x) for x in points]).reshape(len(points), self.m)

    def slopes(self, x: Floats) -> Floats:
        """The Jacobian's entries, row by row. `slots.size` then holds the size of each equation's terms."""
        self.slots.value[: self.n] = x
        points.differentiate(self.program, self.slots)
        return self.slots.jacobian.copy()

    def jacobian(self, x: Floats) -> Floats:
        dense = np.zeros(self.shape)
        dense[self.rows, self.program.columns] = self.slopes(x)
        return dense

    def sparse(self, entries: Floats) -> Any:
        """A SciPy array with the Jacobian's pattern."""
        from scipy.sparse import csr_array

        columns = self.program.columns.astype(np.int32)
        row_start = self.program.row_start.astype(np.int32)
        return csr_array((entries, columns, row_start), shape=self.shape)

    # Over boxes

    def _inputs(self, box: Floats) -> tuple[Floats, Ints]:
        return np.concatenate([box, self.fixed[self.n :]]), self.flaws.copy()

    def enclose_conditions(self, box: Floats) -> Floats:
        ranges, flaws = self._inputs(box)
        intervals.run(self.program.code, self.program.value_ops, ranges, flaws)
        return ranges[self.program.constraints[: len(self.problem.conditions), SLOT]]

    def may_jump(self, box: Floats) -> Any:
        """For each equation, whether the box may hold a pole or a jump of it."""
        ranges, flaws = self._inputs(box)
        ops = self.program.value_ops
        intervals.run(self.program.code, ops, ranges, flaws)
        jumps = (flaws[ops] == BROKEN) & rules.JUMPS[self.program.code[ops, OP]]
        poles = ~np.isfinite(ranges[ops]).all(axis=1)
        return (flaws[self.program.equations] == BROKEN) & (jumps | poles).any()

    def enclose(self, box: Floats) -> Enclosure:
        ranges, flaws = self._inputs(box)
        slopes = np.empty((len(self.rows), 2))
        intervals.differentiate(self.program, ranges, flaws, np.empty_like(ranges), slopes)
        smooth = (flaws[self.program.equations] == SMOOTH).all() and np.isfinite(slopes).all()
        return Enclosure(ranges[self.program.equations], slopes if smooth else None)
