"""Graph nodes -> tape instructions."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from eqsolve.core.arrays import Ints
from eqsolve.model.calculus import partials
from eqsolve.model.graph import NotRepresentable, Rational
from eqsolve.model.problem import Problem
from eqsolve.tape import program as p


def _array(items: Iterable[object]) -> Ints:
    return np.array(list(items), dtype=np.uint32)


class Assembler:
    """`consequences` are further nodes that are zero at every root."""

    def __init__(self, problem: Problem, consequences: Sequence[int] = ()) -> None:
        self.graph = g = problem.graph
        self.code: list[list[int]] = []
        self.varies: list[bool] = []
        self.numbers: dict[Rational, int] = {}
        self.known: dict[tuple[int, int, int], int] = {}
        self.exponents: dict[int, int] = {}
        self.functions: dict[int, int] = {}  # slot -> graph node
        self.slots = {node: self.input(varies=True) for node in problem.unknowns}
        self.slots |= {node: self.input() for node in (*problem.parameters, g.pi)}
        self.equations = self.lower(problem.equations)
        self.members = [self.under([slot]) for slot in self.equations]
        differentiated = sorted({slot for members in self.members for slot in members})
        self.partials = [partial for slot in differentiated for partial in self.differentiate(slot)]
        self.conditions = self.lower([condition.node for condition in problem.conditions])
        self.relations = [p.RELATIONS[condition.relation] for condition in problem.conditions]
        self.consequences = self.lower(list(consequences))
        self.limits = self.lower([limit.value for limit in problem.limits])

    def input(self, varies: bool = False) -> int:
        slot = len(self.code)
        self.code.append([p.INPUT, slot, slot, p.UNUSED, p.UNUSED])
        self.varies.append(varies)
        return slot

    def number(self, q: Rational) -> int:
        if q not in self.numbers:
            self.numbers[q] = self.input()
        return self.numbers[q]

    def emit(self, op: int, a: int, b: int) -> int:
        slot = self.known.setdefault((op, a, b), len(self.code))
        if slot == len(self.code):
            self.code.append([op, a, b, *(p.UNUSED if self.varies[child] else p.FIXED for child in (a, b))])
            self.varies.append(self.varies[a] or self.varies[b])
        return slot

    def power(self, base: int, exponent: int) -> int:
        self.exponents[self.number(exponent)] = exponent
        return base if exponent == 1 else self.emit(p.POWI, base, self.number(exponent))

    def lower(self, roots: list[int]) -> list[int]:
        slots = self.slots
        for node in self.graph.reachable(roots, known=slots):
            kind, *form = self.graph.nodes[node]
            if kind in ("number", "long"):
                slots[node] = self.number(form[0])
            elif kind == "sum":
                slots[node] = self.sum(*form)
            elif kind == "product":
                slots[node] = self.product(form[0])
            elif kind == "pow" and self.graph.estimates[form[1]] is None:
                slots[node] = self.exponential(*form)
            else:
                slots[node] = self.emit(p.OPCODES[kind], slots[form[0]], slots[form[-1]])
                self.functions[slots[node]] = node
        return [slots[node] for node in roots]

    def exponential(self, base: int, exponent: int) -> int:
        logarithm = self.emit(p.LOG, self.slots[base], self.slots[base])
        inner = self.emit(p.MUL, self.slots[exponent], logarithm)
        return self.emit(p.EXP, inner, inner)

    def sum(self, constant: Rational, terms: tuple[tuple[int, Rational], ...]) -> int:
        total = self.number(constant) if constant else None
        for node, q in terms:
            slot = self.slots[node]
            if total is None:
                total = slot if q == 1 else self.emit(p.MUL, self.number(q), slot)
            else:
                scaled = slot if abs(q) == 1 else self.emit(p.MUL, self.number(max(q, -q)), slot)
                total = self.emit(p.ADD if q > 0 else p.SUB, total, scaled)
        assert total is not None
        return total

    def product(self, factors: tuple[tuple[int, int], ...]) -> int:
        total = None
        for node, k in sorted(factors, key=lambda factor: factor[1] < 0):
            slot = self.power(self.slots[node], abs(k))
            if k < 0:
                total = self.emit(p.DIV, self.number(1) if total is None else total, slot)
            else:
                total = slot if total is None else self.emit(p.MUL, total, slot)
        assert total is not None
        return total

    def differentiate(self, slot: int) -> list[int]:
        op, a, b, _, _ = self.code[slot]
        if op == p.INPUT:
            return []
        if op in (p.ADD, p.SUB):
            found = [self.number(1), self.number(1 if op == p.ADD else -1)]
        elif op == p.MUL:
            found = [b, a]
        elif op == p.DIV:
            found = [
                self.emit(p.DIV, self.number(1), b),
                self.emit(p.SUB, self.number(0), self.emit(p.DIV, slot, b)),
            ]
        elif op == p.POWI:
            found = [self.emit(p.MUL, b, self.power(a, self.exponents[b] - 1))]
        elif op in (p.EXP, p.LOG):
            found = [slot if op == p.EXP else self.emit(p.DIV, self.number(1), a)]
        else:
            found = self.function_partials(self.functions[slot])
        for side, partial in enumerate(found):
            if self.varies[self.code[slot][1 + side]]:
                self.code[slot][3 + side] = partial
        return [partial for partial in self.code[slot][3:] if partial >= 0]

    def function_partials(self, node: int) -> list[int]:
        g = self.graph
        try:
            return self.lower(partials(g, node))
        except NotRepresentable:  # folding would square a number such as 1e200, so the arguments are sealed
            function, *arguments = g.nodes[node]
            sealed = [g.name(f"#{argument}") for argument in arguments]
            self.slots.update(zip(sealed, (self.slots[argument] for argument in arguments), strict=True))
            return self.lower(partials(g, g.call(function, *sealed)))

    def under(self, roots: list[int]) -> list[int]:
        """The slots that vary and that `roots` need, in order."""
        code, varies = self.code, self.varies
        seen = {slot for slot in roots if varies[slot]}
        stack = list(seen)
        while stack:
            for child in code[stack.pop()][1:3]:
                if varies[child] and child not in seen:
                    seen.add(child)
                    stack.append(child)
        return sorted(seen)

    def operations(self, roots: list[int]) -> Ints:
        return _array(slot for slot in self.under(roots) if self.code[slot][0] != p.INPUT)

    def fixed_operations(self) -> Ints:
        return _array(i for i, row in enumerate(self.code) if row[0] != p.INPUT and not self.varies[i])

    def program(self) -> p.Program:
        columns = [[slot for slot in members if self.code[slot][0] == p.INPUT] for members in self.members]
        zeros = [*self.equations, *self.consequences]
        constraints = [
            *zip(self.conditions, self.relations, strict=True),
            *((slot, p.ZERO) for slot in zeros),
        ]
        return p.Program(
            code=np.array(self.code, dtype=np.int32),
            value_ops=self.operations(self.equations + self.conditions),
            slope_ops=self.operations(self.equations + self.partials),
            constraint_ops=self.operations(self.conditions + zeros),
            equations=_array(self.equations),
            constraints=_array(constraints),
            member_start=_array(np.cumsum([0, *map(len, self.members)])),
            members=_array(slot for members in self.members for slot in reversed(members)),
            row_start=_array(np.cumsum([0, *map(len, columns)])),
            columns=_array(slot for row in columns for slot in row),
        )


def enclose(q: Rational) -> tuple[float, float]:
    """The floats on either side of a rational number."""
    near = float(q)
    exact = near if isinstance(q, int) else Fraction(near)
    low = near if exact <= q else float(np.nextafter(near, -np.inf))
    return low, near if exact >= q else float(np.nextafter(near, np.inf))
