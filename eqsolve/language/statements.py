"""Sorts statements into constants, ranges, constraints and equations."""

import heapq
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from eqsolve.core.errors import InputError, real, suggestion
from eqsolve.language.advice import continuation_notes, reading_notes
from eqsolve.language.given import float_end, given_value, is_exact
from eqsolve.language.lists import expand_lists
from eqsolve.language.lowering import Condition, Lowering, holds
from eqsolve.language.tree import Statement, Tree, names_in, show
from eqsolve.model import limits
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.model.problem import Limit, Problem

_MOST_LAYOUT_NOTES = 5
_BUILTIN = ("π", "pi", "e")
_INFINITY = ("inf", "Inf", "oo", "infinity")


@dataclass(frozen=True)
class Model:
    """A problem with the names and statements that it came from."""

    problem: Problem
    names: list[str]
    constants: dict[str, int]
    statements: list[Statement]
    equations: list[Statement]
    notes: list[str]


def _natural(name: str) -> list[Any]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d{1,18})", name)]


def _defined_name(statement: Statement) -> str | None:
    left = statement.sides[0]
    return left.text if statement.relations == ("=",) and left.kind == "name" else None


def _definitions(equations: list[Statement], known: set[str], unknown: set[str]) -> dict[str, int]:
    """For each constant, the index of the equation that defines it, in an order that can be evaluated."""
    missing: dict[int, set[str]] = {}
    waiting: dict[str, list[int]] = {}
    for index, statement in enumerate(equations):
        name = _defined_name(statement)
        if name and name not in unknown:
            missing[index] = names_in(statement.sides[1]) - known
            for needed in missing[index]:
                waiting.setdefault(needed, []).append(index)
    ready = [index for index, names in missing.items() if not names]
    found: dict[str, int] = {}
    while ready:
        index = heapq.heappop(ready)
        name = equations[index].sides[0].text
        if name not in found:
            found[name] = index
            for other in waiting.get(name, ()):
                missing[other].discard(name)
                if not missing[other]:
                    heapq.heappush(ready, other)
    return found


def _ranged_names(inequalities: list[Statement], builtin: set[str]) -> set[str]:
    """Names that stand alone between or beside plain numbers: these are unknowns, whatever else is said."""
    found = set()
    for statement in inequalities:
        bare = [side.text for side in statement.sides if side.kind == "name" and side.text not in _INFINITY]
        named = names_in(*statement.sides) - set(_INFINITY)
        own = named - builtin or named - {"pi", "π"} or named - {"π"}
        if len(own) == 1:
            found |= own & set(bare)
    return found


def _constant_names(statements: list[Statement], given: set[str]) -> set[str]:
    known = {*given, *_BUILTIN, *_INFINITY}
    return known | _definitions(statements, known, set()).keys()


class _Sorter:
    def __init__(self, statements: list[Statement]) -> None:
        self.statements = statements
        self.equations = [s for s in statements if s.is_equation]
        self.inequalities = [s for s in statements if not s.is_equation]
        self.used = names_in(*(side for s in self.equations for side in s.sides))
        self.mentioned = self.used | names_in(*(side for s in self.inequalities for side in s.sides))
        self.graph = g = Graph()
        self.builtin = {"π": g.pi, "pi": g.pi, "e": g.call("exp", g.one)}
        self.lowering = Lowering(g, {})
        self.limits: list[Limit] = []
        self.constants: dict[str, int] = {}

    def check_names(self, what: str, names: Mapping[str, Any]) -> None:
        for name in names:
            if name not in self.mentioned:
                raise InputError(
                    f"{what} names {name!r}, which is in no equation.{suggestion(name, self.used)} "
                    f"The names are: {', '.join(sorted(self.used)[:20])}."
                )

    def release_builtins(self, claimed: set[str], symbols: set[str]) -> None:
        """Hand pi and e to the user who bounds or defines them, or has SymPy symbols so named."""
        short = len(self.equations) > len(self.used - self.builtin.keys())
        defined = {_defined_name(s) for s in self.equations}
        for name in ("pi", "e"):
            trial = set(self.builtin) - {name}
            constant = name in defined and name in _definitions(self.equations, trial, claimed)
            if name in claimed or name in symbols or constant or (name in defined and short):
                del self.builtin[name]

    def define_constants(self, given: dict[str, int], ranged: set[str]) -> None:
        values = self.lowering.values
        values.update(self.builtin | given)
        found = _definitions(self.equations, set(values), ranged | set(self.builtin))
        if not self.used - values.keys() - found.keys():
            # Nothing would be left to solve for, so the definitions are the equations.
            found = {name: index for name, index in found.items() if name in given}
        for name, index in found.items():
            if name not in given:
                values[name] = self.lowering.lower(self.equations[index].sides[1])
        self.constants = {name: values[name] for name in (*sorted(found, key=found.__getitem__), *given)}
        defining = set(found.values())
        self.equations = [s for index, s in enumerate(self.equations) if index not in defining]

    def add_limit(self, unknown: int, sign: int, value: int, strict: bool, widened: bool = False) -> None:
        self.limits.append(Limit(unknown, sign, value, strict, widened))
        gap = self.graph.sum([(unknown, sign), (value, -sign)])
        self.lowering.conditions[Condition(gap, ">" if strict else ">=", False)] = None

    def add_inequality(self, left: Tree, relation: str, right: Tree) -> None:
        g = self.graph
        small, large = (right, left) if relation[0] == ">" else (left, right)
        if self.is_infinity(large, "") or self.is_infinity(small, "-"):
            for side in (side for side in (left, right) if not names_in(side) & set(_INFINITY)):
                if names_in(side) <= self.used | self.lowering.values.keys():
                    self.lowering.lower(side)  # it must still be defined
            return
        for name in sorted(names_in(left, right) - self.used - self.lowering.values.keys()):
            raise left.place.error(
                f"'{name}' is in no equation.{suggestion(name, self.used)} Remove it, or add its equation."
            )
        low, high = self.lowering.lower(small), self.lowering.lower(large)
        relation = relation.replace("<", ">")
        for unknown, sign, value in ((high, 1, low), (low, -1, high)):
            is_unknown = g.nodes[unknown][0] == "name" and g.nodes[unknown][1] not in self.constants
            if relation != "!=" and is_unknown and g.estimates[value] is not None:
                return self.add_limit(unknown, sign, value, relation == ">")
        gap = g.difference(high, low)
        exact = g.rational(gap)
        if exact is None:
            self.lowering.conditions[Condition(gap, relation, False)] = None
        elif not holds(exact, relation):
            raise left.place.error("this inequality is false for the constants given. Change or remove it.")

    def is_infinity(self, tree: Tree, sign: str) -> bool:
        return any(show(tree) == sign + name and name not in self.used for name in _INFINITY)

    def add_bounds(self, name: str, pair: Any) -> None:
        try:
            low, high = pair
        except (TypeError, ValueError):
            raise InputError(f"bounds[{name!r}] must be a pair (low, high), not {pair!r}.") from None
        what = f"A bound of {name}"
        for sign, end in ((1, low), (-1, high)):
            if end is None or real(what, end, infinite=True) == -sign * math.inf:
                continue
            value = given_value(self.lowering, what, end)
            widened = not is_exact(end) and value != self.graph.zero
            if widened:
                value = self.graph.number(float_end(end, -sign))
            self.add_limit(self.graph.name(name), sign, value, False, widened)

    def refuse_empty_ranges(self) -> None:
        g = self.graph
        uppers: dict[int, list[Limit]] = {}
        for limit in self.limits:
            if limit.sign < 0:
                uppers.setdefault(limit.unknown, []).append(limit)
        for low in (limit for limit in self.limits if limit.sign > 0):
            for high in uppers.get(low.unknown, ()):
                width = g.estimates[g.difference(high.value, low.value)] or 0.0
                if width < 0 or (low.value == high.value and (low.strict or high.strict)):
                    raise InputError(
                        f"The range of {g.nodes[low.unknown][1]} is empty: it runs from "
                        f"{g.estimates[low.value]:g} to {g.estimates[high.value]:g}. Put the lower end first."
                    )

    def residual(self, statement: Statement) -> int:
        if len(statement.sides) == 1:
            return self.lowering.lower(statement.sides[0])
        return self.lowering.lower(Tree("sum", "+-", statement.sides, statement.sides[0].place))


def _by_name(what: str, mapping: Mapping[Any, Any] | None) -> dict[str, Any]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise InputError(f"{what} must be a dict keyed by name, not {type(mapping).__name__}.")
    return {str(name): value for name, value in (mapping or {}).items()}


def build_model(
    statements: list[Statement],
    bounds: Mapping[Any, Any] | None = None,
    constants: Mapping[Any, Any] | None = None,
    parameter: str | None = None,
) -> Model:
    """`constants` override the text's own. A `parameter` is a constant that stays a name in the graph."""
    bounds, constants = _by_name("bounds", bounds), _by_name("constants", constants)
    named = {*constants, parameter} if parameter else set(constants)
    valued = _constant_names(statements, named) - bounds.keys()
    statements, list_notes = expand_lists(statements, valued, {*named, "π", "pi", *_INFINITY})
    sorter = _Sorter(statements)
    g = sorter.graph
    if not sorter.equations:
        raise InputError("There is no equation. Give at least one, such as x^2 = 2.")
    layout_notes = [*list_notes, *continuation_notes(statements)]
    given = {
        name: given_value(sorter.lowering, f"The constant {name}", value) for name, value in constants.items()
    }
    swept = {parameter: g.name(parameter)} if parameter else {}
    for what, mapping in (("bounds", bounds), ("constants", given), ("The sweep", swept)):
        sorter.check_names(what, mapping)
    given |= swept
    for name in sorted(bounds.keys() & given.keys()):
        raise InputError(f"{name} has both bounds and a constant value. Give only one of them.")
    ranged = (_ranged_names(sorter.inequalities, set(sorter.builtin)) | bounds.keys()) - given.keys()
    symbols = {name for statement in statements for name in statement.symbols}
    sorter.release_builtins(ranged | given.keys(), symbols)
    sorter.define_constants(given, ranged)
    names = sorted(sorter.used - sorter.lowering.values.keys(), key=_natural)
    if not names:
        raise InputError("There is no unknown to solve for. Use a name such as x in the equation.")
    if len(names) > limits.UNKNOWNS:
        raise InputError(f"There are {len(names):,} unknowns; the limit is {limits.UNKNOWNS:,}.")
    unknowns = [g.name(name) for name in names]
    residuals = [sorter.residual(statement) for statement in sorter.equations]
    try:
        for sides, relations, *_ in sorter.inequalities:
            for left, relation, right in zip(sides, relations, sides[1:], strict=False):
                sorter.add_inequality(left, relation, right)
        for name, pair in bounds.items():
            sorter.add_bounds(name, pair)
        sorter.refuse_empty_ranges()
    except NotRepresentable as reason:
        raise InputError(
            f"A range or constraint {reason}. Leave out an end that is meant as infinite."
        ) from None
    conditions = list(sorter.lowering.conditions)
    problem = Problem(g, unknowns, residuals, conditions, sorter.limits, tuple(swept.values()))
    name_notes = reading_notes(statements, names, sorter.used, set(sorter.builtin))
    notes = [*layout_notes[:_MOST_LAYOUT_NOTES], *name_notes, *sorter.lowering.notes]
    return Model(problem, names, sorter.constants, statements, sorter.equations, notes)
