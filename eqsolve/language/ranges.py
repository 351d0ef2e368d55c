"""Inequalities and bounds -> the limits of ranges, and conditions."""

import math
from collections.abc import Container, Mapping
from typing import Any

from eqsolve.core.errors import InputError, real, suggestion
from eqsolve.language.given import Measured, float_end, given_value, is_exact
from eqsolve.language.lowering import Lowering
from eqsolve.language.tree import INFINITY, Statement, Tree, names_in, show
from eqsolve.language.units.unit import Unit
from eqsolve.model.problem import Condition, Limit, holds

LOWER, UPPER = 1, -1  # the signs of limits


class Ranges:
    """`used` are the names in the equations. Conditions join those that the lowering has recorded.

    An unknown that is `shown` in a unit is solved for in that unit, and so are its limits.
    """

    def __init__(
        self, lowering: Lowering, used: set[str], constants: Container[str], shown: Mapping[str, Unit]
    ) -> None:
        self.lowering = lowering
        self.graph = lowering.graph
        self.conditions = lowering.recorder.conditions
        self.used = used
        self.known = used | lowering.values.keys()
        self.constants = constants
        self.shown = shown
        self.converted = {lowering.values[name]: name for name in shown if name not in constants}
        self.limits: list[Limit] = []

    def _add_limit(self, limit: Limit) -> None:
        self.limits.append(limit)
        self.conditions[limit.condition(self.graph)] = None

    def _unknown_in(self, node: int) -> str | None:
        """The name of the unknown, if the node is nothing else."""
        form = self.graph.forms[node]
        is_name = form.kind == "name" and form.label in self.used and form.label not in self.constants
        return form.label if is_name and form.label not in self.shown else self.converted.get(node)

    def _as_shown(self, name: str, value: int) -> int:
        return self.shown[name].from_si(self.graph, value) if name in self.shown else value

    def _is_infinity(self, tree: Tree, sign: str) -> bool:
        return any(show(tree) == sign + name and name not in self.used for name in INFINITY)

    def add_statement(self, statement: Statement) -> None:
        sides = statement.sides
        for left, relation, right in zip(sides, statement.relations, sides[1:], strict=False):
            self._add_inequality(left, relation, right)

    def _add_inequality(self, left: Tree, relation: str, right: Tree) -> None:
        small, large = (right, left) if relation.startswith(">") else (left, right)
        if self._is_infinity(large, "") or self._is_infinity(small, "-"):
            for side in (left, right):
                if names_in(side) <= self.known - set(INFINITY):
                    self.lowering.lower(side)  # it must still be defined
            return
        if strays := names_in(left, right) - self.known:
            name = min(strays)
            raise left.place.error(
                f"'{name}' is in no equation.{suggestion(name, self.used)} Remove it, or add its equation."
            )
        low = self.lowering.lower(small)
        high = self.lowering.lower(large)
        if not self._add_order(high, relation.replace("<", ">"), low):
            raise left.place.error("this inequality is false for the constants given. Change or remove it.")

    def _add_order(self, high: int, relation: str, low: int) -> bool:
        """False if `high relation low` can never hold."""
        g = self.graph
        for unknown, sign, value in ((high, LOWER, low), (low, UPPER, high)):
            name = self._unknown_in(unknown)
            if name and relation != "!=" and g.is_constant(value):
                self._add_limit(
                    Limit(g.name(name), sign, self._as_shown(name, value), strict=relation == ">")
                )
                return True
        gap = g.difference(high, low)
        exact = g.rational(gap)
        if exact is None:
            self.conditions[Condition(gap, relation)] = None
        return exact is None or holds(exact, relation)

    def add_bounds(self, name: str, pair: tuple[Any, Any]) -> None:
        g = self.graph
        low, high = pair
        what = f"A bound of {name}"
        for sign, end in ((LOWER, low), (UPPER, high)):
            unit = end.unit if isinstance(end, Measured) else None
            end = end.number if unit else end
            if end is None or real(what, end, infinite=True) == -sign * math.inf:
                continue
            value = given_value(g, what, end)
            widened = not is_exact(end) and value != g.zero
            if widened:
                value = g.number(float_end(end, -sign))
            if unit:
                value = self._as_shown(name, unit.to_si(g, value))
            self._add_limit(Limit(g.name(name), sign, value, widened=widened))

    def refuse_empty(self) -> None:
        g = self.graph
        uppers: dict[int, list[Limit]] = {}
        for limit in self.limits:
            if limit.sign == UPPER:
                uppers.setdefault(limit.unknown, []).append(limit)
        for low in (limit for limit in self.limits if limit.sign == LOWER):
            for high in uppers.get(low.unknown, ()):
                width = g.estimates[g.difference(high.value, low.value)] or 0.0
                if width < 0 or (low.value == high.value and (low.strict or high.strict)):
                    raise InputError(
                        f"The range of {g.forms[low.unknown].label} is empty: it runs from "
                        f"{g.estimates[low.value]:g} to {g.estimates[high.value]:g}. Put the lower end first."
                    )
