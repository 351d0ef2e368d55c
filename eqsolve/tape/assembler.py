"""Graph nodes -> tape instructions."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Ints
from eqsolve.model.algebra import Rational
from eqsolve.model.calculus import partials
from eqsolve.model.graph import Form, NotRepresentable
from eqsolve.model.problem import Problem
from eqsolve.tape import program as p

_EXP = p.OPCODES["exp"]
_LOG = p.OPCODES["log"]


class Instruction(NamedTuple):
    op: int
    first: int
    second: int


def _array(items: Iterable[object]) -> Ints:
    return np.array(list(items), dtype=np.uint32)


def _starts(rows: list[list[int]]) -> Ints:
    return _array(np.cumsum([0, *map(len, rows)]))


class Assembler:
    """`consequences` are further nodes that are zero at every root."""

    def __init__(self, problem: Problem, consequences: Sequence[int] = ()) -> None:
        self.graph = problem.graph
        self.code: list[Instruction] = []
        self.varies: list[bool] = []
        self.numbers: dict[Rational, int] = {}
        self._emitted: dict[Instruction, int] = {}
        self._exponents: dict[int, int] = {}  # the whole number in a slot
        self._calls: dict[int, int] = {}  # the graph node of a slot that calls a function
        self.slots = {node: self._input(varies=True) for node in problem.unknowns}
        self.slots |= {node: self._input() for node in (*problem.parameters, self.graph.pi)}
        self.equations = self._lower(problem.equations)
        self.members = [self._under([slot]) for slot in self.equations]
        differentiated = sorted({slot for members in self.members for slot in members})
        self.partials = {slot: self._partials(slot) for slot in differentiated}
        self.conditions = self._lower([condition.node for condition in problem.conditions])
        self.relations = [p.RELATIONS[condition.relation] for condition in problem.conditions]
        self.consequences = self._lower(list(consequences))
        self.limits = self._lower([limit.value for limit in problem.limits])

    def _input(self, varies: bool = False) -> int:
        slot = len(self.code)
        self.code.append(Instruction(p.INPUT, slot, slot))
        self.varies.append(varies)
        return slot

    def _number(self, q: Rational) -> int:
        if q not in self.numbers:
            self.numbers[q] = self._input()
        return self.numbers[q]

    def _emit(self, op: int, first: int, second: int) -> int:
        instruction = Instruction(op, first, second)
        slot = self._emitted.get(instruction)
        if slot is None:
            slot = self._emitted[instruction] = len(self.code)
            self.code.append(instruction)
            self.varies.append(self.varies[first] or self.varies[second])
        return slot

    def _power(self, base: int, exponent: int) -> int:
        self._exponents[self._number(exponent)] = exponent
        return base if exponent == 1 else self._emit(p.POWI, base, self._number(exponent))

    def _scaled(self, slot: int, q: Rational) -> int:
        return slot if q == 1 else self._emit(p.MUL, self._number(q), slot)

    def _lower(self, roots: list[int]) -> list[int]:
        for node in self.graph.reachable(roots, known=self.slots):
            form = self.graph.forms[node]
            if form.kind in ("number", "long"):
                self.slots[node] = self._number(form.number)
            elif form.kind == "sum":
                self.slots[node] = self._sum(form)
            elif form.kind == "product":
                self.slots[node] = self._product(form)
            elif form.external:
                self.slots[node] = self._opaque(node, form)
            else:
                self.slots[node] = self._call(node, form)
        return [self.slots[node] for node in roots]

    def _opaque(self, node: int, form: Form) -> int:
        slot = self._number(node)  # it keeps two functions of the same arguments apart
        for argument in form.arguments:
            slot = self._emit(p.OPAQUE, slot, self.slots[argument])
        return slot

    def _call(self, node: int, form: Form) -> int:
        first = self.slots[form.arguments[0]]
        second = self.slots[form.arguments[-1]]
        if form.kind == "pow" and not self.graph.is_constant(form.arguments[-1]):
            exponent = self._emit(p.MUL, second, self._emit(_LOG, first, first))
            return self._emit(_EXP, exponent, exponent)
        slot = self._emit(p.OPCODES[form.kind], first, second)
        self._calls[slot] = node
        return slot

    def _sum(self, form: Form) -> int:
        terms = form.pairs
        if form.number:
            total = self._number(form.number)
        else:
            (node, q), terms = terms[0], terms[1:]
            total = self._scaled(self.slots[node], q)
        for node, q in terms:
            total = self._emit(p.ADD if q > 0 else p.SUB, total, self._scaled(self.slots[node], abs(q)))
        return total

    def _product(self, form: Form) -> int:
        above = [self._power(self.slots[node], k) for node, k in form.pairs if k > 0]
        below = [self._power(self.slots[node], -k) for node, k in form.pairs if k < 0]
        total, *others = above or [self._number(1)]
        for slot in others:
            total = self._emit(p.MUL, total, slot)
        for slot in below:
            total = self._emit(p.DIV, total, slot)
        return total

    def _partials(self, slot: int) -> list[int]:
        """The slots of the derivatives of an instruction by its arguments."""
        op, first, second = self.code[slot]
        if op == p.INPUT:
            return []
        if op in (p.ADD, p.SUB):
            return [self._number(1), self._number(1 if op == p.ADD else -1)]
        if op == p.OPAQUE:
            return [slot, slot]
        if op == p.MUL:
            return [second, first]
        if op == p.DIV:
            by_top = self._emit(p.DIV, self._number(1), second)
            by_bottom = self._emit(p.SUB, self._number(0), self._emit(p.DIV, slot, second))
            return [by_top, by_bottom]
        if op == p.POWI:
            return [self._emit(p.MUL, second, self._power(first, self._exponents[second] - 1))]
        # These two also stand for powers with an unknown exponent, and then have no node of their own.
        if op == _EXP:
            return [slot]
        if op == _LOG:
            return [self._emit(p.DIV, self._number(1), first)]
        return self._function_partials(self._calls[slot])

    def _function_partials(self, node: int) -> list[int]:
        g = self.graph
        try:
            return self._lower(partials(g, node))
        except NotRepresentable:  # folding would square a number such as 1e200, so the arguments are sealed
            form = g.forms[node]
            sealed = [g.name(f"#{argument}") for argument in form.arguments]
            for name, argument in zip(sealed, form.arguments, strict=True):
                self.slots[name] = self.slots[argument]
            return self._lower(partials(g, g.call(form.kind, *sealed)))

    def _under(self, roots: Iterable[int]) -> list[int]:
        """The slots that vary and that `roots` need, in order."""
        seen = {slot for slot in roots if self.varies[slot]}
        stack = list(seen)
        while stack:
            _, first, second = self.code[stack.pop()]
            for child in (first, second):
                if self.varies[child] and child not in seen:
                    seen.add(child)
                    stack.append(child)
        return sorted(seen)

    def _operations(self, roots: Iterable[int]) -> Ints:
        return _array(slot for slot in self._under(roots) if self.code[slot].op != p.INPUT)

    def fixed_operations(self) -> Ints:
        operations = (slot for slot, instruction in enumerate(self.code) if instruction.op != p.INPUT)
        return _array(slot for slot in operations if not self.varies[slot])

    def _row(self, slot: int) -> tuple[int, ...]:
        op, first, second = self.code[slot]
        by_first, by_second, *_ = [*self.partials.get(slot, []), p.UNUSED, p.UNUSED]
        return (
            op,
            first,
            second,
            by_first if self.varies[first] else p.FIXED,
            by_second if self.varies[second] else p.FIXED,
        )

    def program(self) -> p.Program:
        code = np.array([self._row(slot) for slot in range(len(self.code))], dtype=np.int32)
        partial_slots = code[:, [p.FIRST_PARTIAL, p.SECOND_PARTIAL]]
        columns = [[slot for slot in members if self.code[slot].op == p.INPUT] for members in self.members]
        zeros = [*self.equations, *self.consequences]
        constraints = [
            *zip(self.conditions, self.relations, strict=True),
            *((slot, p.ZERO) for slot in zeros),
        ]
        return p.Program(
            code=code,
            value_ops=self._operations(self.equations + self.conditions),
            slope_ops=self._operations(self.equations + partial_slots[partial_slots >= 0].tolist()),
            constraint_ops=self._operations(self.conditions + zeros),
            equations=_array(self.equations),
            constraints=_array(constraints),
            member_start=_starts(self.members),
            members=_array(slot for members in self.members for slot in reversed(members)),
            row_start=_starts(columns),
            columns=_array(slot for row in columns for slot in row),
        )
