"""A system of equations as the numerical code sees it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from eqsolve.model.algebra import Rational
from eqsolve.model.graph import Graph

IMAGINARY_UNIT = "√-1"  # the label of a name that no text can have


class Condition(NamedTuple):
    """`node relation 0` holds at every root."""

    node: int
    relation: str  # ">=", ">" or "!="
    domain: bool = False  # the text is undefined where it fails; otherwise the user stated it


def holds(value: float | Rational, relation: str) -> bool:
    if relation == ">=":
        return value >= 0
    return value > 0 if relation == ">" else value != 0


class Limit(NamedTuple):
    """One end of a range: `sign * (unknown - value)` is positive, or zero too unless `strict`."""

    unknown: int
    sign: int
    value: int
    strict: bool = False
    widened: bool = False  # given as a float, and moved out to take in all that rounds to it

    def condition(self, g: Graph) -> Condition:
        gap = g.sum([(self.unknown, self.sign), (self.value, -self.sign)])
        return Condition(gap, ">" if self.strict else ">=")


@dataclass(frozen=True)
class Problem:
    """Find the `unknowns` that make all `equations` zero. Every number here is a node of `graph`."""

    graph: Graph
    unknowns: list[int]
    equations: list[int]
    conditions: list[Condition]  # including one for each limit
    limits: list[Limit]
    parameters: tuple[int, ...] = ()  # names whose values are supplied later
    switches: tuple[int, ...] = ()  # one for each comparison in an `if`; see `switch`
    approximate: tuple[str, ...] = ()  # the functions in it that have no interval rule, even as constants
    # Where the unknowns are the parts of complex ones, in pairs: the same equations in the complex unknowns.
    analytic: "Problem | None" = None

    @property
    def nodes(self) -> list[int]:
        """Those that a root depends on."""
        return [*self.equations, *(condition.node for condition in self.conditions)]

    def substituted(self, values: dict[int, int]) -> "Problem":
        """With these nodes replaced in the equations and the conditions."""
        nodes = self.graph.substitute(self.nodes, values)
        m = len(self.equations)
        conditions = [old._replace(node=node) for old, node in zip(self.conditions, nodes[m:], strict=True)]
        return replace(self, equations=nodes[:m], conditions=conditions)

    @cached_property
    def degrees(self) -> list[int] | None:
        """For each equation, at most the degree of its numerator. None unless all are rational functions."""
        found = dict.fromkeys(self.unknowns, (1, 0))  # of the numerator, and of the denominator
        for node in self.graph.reachable(self.equations, known=found):
            form = self.graph.forms[node]
            parts = [found[child] for child in form.children]
            if form.kind == "product":
                pairs = zip(parts, form.pairs, strict=True)
                powers = [(k * top, k * bottom) for (top, bottom), (_, k) in pairs]
                found[node] = sum(max(a, -b) for a, b in powers), sum(max(b, -a) for a, b in powers)
            elif form.kind == "sum":
                below = sum(bottom for _, bottom in parts)
                found[node] = max(below, *(top + below - bottom for top, bottom in parts)), below
            elif any(map(any, parts)):
                return None
            else:
                found[node] = 0, 0
        return [found[equation][0] for equation in self.equations]

    @property
    def is_polynomial(self) -> bool:
        """Denominators are allowed."""
        return self.degrees is not None

    @property
    def has_externals(self) -> bool:
        return bool(self.approximate and self.graph.externals_under(self.nodes))


def switch(g: Graph, gap: int) -> int:
    """1 where the gap is positive, and 0 elsewhere."""
    return g.call("max", g.call("sign", gap), g.zero)


def gap_of(g: Graph, switch: int) -> int:
    sign, _ = g.forms[switch].arguments
    (gap,) = g.forms[sign].arguments
    return gap
