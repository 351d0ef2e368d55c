"""A problem's tape with its work space: the Python face of the kernels."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.model.problem import Problem
from eqsolve.tape import intervals, points
from eqsolve.tape.assembler import Assembler, enclose
from eqsolve.tape.program import ATAN2, SIGN, Program, Slots


class Tape:
    def __init__(self, problem: Problem, consequences: Sequence[int] = ()) -> None:
        assembler = Assembler(problem, consequences)
        self.problem = problem
        self.program = assembler.program()
        self.shape = self.m, self.n = len(problem.equations), len(problem.unknowns)
        count = len(self.program.code)
        self.slots = Slots(
            np.zeros(count), np.zeros(self.m), np.zeros(count), np.zeros(len(self.program.columns))
        )
        self.fixed = np.zeros((count, 2))  # encloses each slot that does not vary
        self.flaws = np.zeros(count, np.int8)
        self.rows = np.repeat(np.arange(self.m), np.diff(self.program.row_start))
        self.parameters: dict[int, float] = {}
        self._fixed_ops = assembler.fixed_operations()
        for q, slot in assembler.numbers.items():
            self.slots.value[slot], self.fixed[slot] = float(q), enclose(q)
        pi = assembler.slots[problem.graph.pi]
        self.slots.value[pi], self.fixed[pi] = math.pi, (math.pi, math.nextafter(math.pi, 4))
        self.set_parameters([1.0] * len(problem.parameters))
        self._set_ranges(assembler.limits)

    def set_parameters(self, values: Sequence[float]) -> None:
        """Each value stands for the decimal that it prints as."""
        self.parameters = dict(zip(self.problem.parameters, values, strict=True))
        for slot, value in enumerate(values, self.n):
            self.slots.value[slot] = value
            whole = value.is_integer() and abs(value) < 2**53
            self.fixed[slot] = (
                value if whole else [math.nextafter(value, end) for end in (-math.inf, math.inf)]
            )
        points.run(self.program.code, self._fixed_ops, self.slots.value)
        intervals.run(self.program.code, self._fixed_ops, self.fixed, self.flaws)
        self.flaws[:] = intervals.SMOOTH  # a kink in a constant is no kink in the unknowns

    def _set_ranges(self, slots: Sequence[int]) -> None:
        """No range depends on a parameter: a sweep of such a constant reads the text anew for each value."""
        self.region = np.tile([-math.inf, math.inf], (self.n, 1))  # the ranges, to the nearest float
        self.box = self.region.copy()  # the ranges, rounded outward
        index = {node: j for j, node in enumerate(self.problem.unknowns)}
        for limit, slot in zip(self.problem.limits, slots, strict=True):
            j, (end, tighter) = index[limit.unknown], (0, max) if limit.sign > 0 else (1, min)
            self.region[j, end] = tighter(self.region[j, end], self.slots.value[slot])
            self.box[j, end] = tighter(self.box[j, end], self.fixed[slot, end])

    @cached_property
    def _domain_only(self) -> Program:
        rows = [i for i, condition in enumerate(self.problem.conditions) if condition.domain]
        return self.program._replace(constraints=self.program.constraints[rows])

    def objective(self, swarm: Floats, ranges: bool = True) -> Floats:
        """The L1 residual of each row. With `ranges`, the user's inequalities must hold too."""
        out, program = np.empty(len(swarm)), self.program if ranges else self._domain_only
        points.swarm_l1(program, self.slots.value, np.array(swarm, dtype=float, order="C"), out)
        return out

    def residuals(self, x: Floats) -> Floats:
        self.slots.value[: self.n] = x
        points.run(self.program.code, self.program.value_ops, self.slots.value)
        return self.slots.value[self.program.equations]

    def slopes(self, x: Floats) -> Floats:
        """The Jacobian's entries, row by row. `slots.size` then holds the size of each equation's terms."""
        self.slots.value[: self.n] = x
        points.differentiate(self.program, self.slots)
        return self.slots.jacobian.copy()

    def jacobian(self, x: Floats) -> Floats:
        dense = np.zeros(self.shape)
        dense[self.rows, self.program.columns] = self.slopes(x)
        return dense

    def _enclose(self, box: Floats) -> tuple[Floats, Any]:
        ranges, flaws = np.concatenate([box, self.fixed[self.n :]]), self.flaws.copy()
        intervals.run(self.program.code, self.program.value_ops, ranges, flaws)
        return ranges, flaws

    def enclose_conditions(self, box: Floats) -> Floats:
        return self._enclose(box)[0][self.program.constraints[: len(self.problem.conditions), 0]]

    def may_jump(self, box: Floats) -> Any:
        """For each equation, whether the box may hold a pole or a jump of it."""
        ranges, flaws = self._enclose(box)
        code, ops = self.program.code, self.program.value_ops
        steps = (flaws[ops] == intervals.BROKEN) & np.isin(code[ops, 0], (SIGN, ATAN2))
        unbounded = ~np.isfinite(ranges[ops]).all(axis=1)
        return (flaws[self.program.equations] == intervals.BROKEN) & (steps | unbounded).any()

    def enclose_jacobian(self, box: Floats) -> tuple[Floats, Floats | None]:
        """The residuals over a box, and the Jacobian's entries if the equations are smooth there."""
        ranges, flaws = np.concatenate([box, self.fixed[self.n :]]), self.flaws.copy()
        entries = np.empty((len(self.rows), 2))
        intervals.differentiate(self.program, ranges, flaws, np.empty_like(ranges), entries)
        smooth = (flaws[self.program.equations] == intervals.SMOOTH).all() and np.isfinite(entries).all()
        return ranges[self.program.equations], entries if smooth else None

    def sparse(self, entries: Floats) -> Any:
        from scipy.sparse import csr_array

        pattern = (self.program.columns.astype(np.int32), self.program.row_start.astype(np.int32))
        return csr_array((entries, *pattern), shape=self.shape)
