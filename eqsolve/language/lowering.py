"""Syntax trees -> graph nodes. Domain conditions are recorded here, before anything cancels."""

from fractions import Fraction
from typing import NamedTuple

from eqsolve.language.tree import Tree, show
from eqsolve.model import limits
from eqsolve.model.functions import OF_RECIPROCAL, QUOTIENTS
from eqsolve.model.graph import Graph, NotRepresentable, Rational

_NEARLY_WHOLE = 1e-6


class Condition(NamedTuple):
    """`node relation 0` holds at every root."""

    node: int
    relation: str  # ">=", ">" or "!="
    domain: bool  # the text is undefined where it fails; otherwise the user stated it


def holds(value: float | Rational, relation: str) -> bool:
    return value >= 0 if relation == ">=" else value > 0 if relation == ">" else value != 0


def exact_number(tree: Tree) -> Rational:
    digits, _, exponent = tree.text.lower().partition("e")
    if len(tree.text) > limits.DIGITS:
        raise tree.place.error(f"this number has more than {limits.DIGITS} digits. Shorten it.")
    if digits.strip("0.") and not limits.SMALLEST <= float(tree.text) <= limits.LARGEST:
        raise tree.place.error(
            f"{tree.text} lies outside {limits.SMALLEST:g} to {limits.LARGEST:g}. Choose other units."
        )
    whole, _, decimals = digits.partition(".")
    top, shift = int(whole + decimals), int(exponent or 0) - len(decimals)
    return top and (top * 10**shift if shift >= 0 else Fraction(top, 10**-shift))


def _typed_as_odd_fraction(tree: Tree) -> bool:
    while tree.kind == "sum" and len(tree.parts) == 1:
        tree = tree.parts[0]
    if tree.kind != "product" or tree.text != "*/":
        return False
    top, bottom = (show(part).lstrip("-") for part in tree.parts)
    return top.isdigit() and bottom.isdigit() and int(bottom) % 2 == 1


class Lowering:
    def __init__(self, graph: Graph, values: dict[str, int]) -> None:
        self.graph = graph
        self.values = values
        self.conditions: dict[Condition, None] = {}
        self.notes: dict[str, None] = {}

    def lower(self, tree: Tree) -> int:
        try:
            return self._lower(tree)
        except NotRepresentable as reason:
            text = show(tree)
            raise tree.place.error(
                f"{text if len(text) < 60 else 'this expression'} {reason}. Check its numbers."
            ) from None

    def _lower(self, tree: Tree) -> int:
        g, (kind, text, parts, _) = self.graph, tree
        if kind == "number":
            return g.number(exact_number(tree))
        if kind == "name":
            return self.values[text] if text in self.values else g.name(text)
        nodes = [self.lower(part) for part in parts]
        if kind == "sum":
            return g.sum((node, 1 if sign == "+" else -1) for sign, node in zip(text, nodes, strict=True))
        if kind == "product":
            factors = [(node, 1 if sign == "*" else -1) for sign, node in zip(text, nodes, strict=True)]
            return self._product(factors)
        if kind == "power":
            return self._power(tree, *nodes)
        return self._call(text, nodes)

    def require(self, node: int, relation: str) -> None:
        g = self.graph
        estimate = g.estimates[node]
        if estimate is not None and not holds(estimate, relation):
            raise NotRepresentable("divides by zero" if relation == "!=" else "is not a real number")
        if relation == "!=":
            for factor, _ in g.factors(node)[1]:
                if g.nodes[factor][0] not in ("exp", "cosh", "pi", "long"):
                    self.conditions[Condition(factor, relation, True)] = None
        elif g.rational(node) is None:
            self.conditions[Condition(node, relation, True)] = None

    def _product(self, factors: list[tuple[int, int]]) -> int:
        for node, exponent in factors:
            if exponent < 0:
                self.require(node, "!=")
        return self.graph.product(factors)

    def _power(self, tree: Tree, base: int, exponent: int) -> int:
        g = self.graph
        if g.nodes[base] == ("exp", g.one):
            return g.call("exp", exponent)
        size, q = g.estimates[exponent], g.rational(exponent)
        if size is None:
            return self._variable_power(tree, base, exponent)
        if abs(size) > limits.EXPONENT:
            raise NotRepresentable(f"has an exponent beyond the limit of {limits.EXPONENT:,}")
        if q is None and self._is_whole(exponent, size):
            q = round(size)
            self.notes[f"The exponent {show(tree.parts[1])} is taken to be exactly {q}."] = None
        if q is not None and q.denominator == 1:
            return self._product([(base, int(q))])
        if q is not None and _typed_as_odd_fraction(tree.parts[1]):
            positive = g.number(max(q, -q))
            odd = q.numerator % 2
            root = g.call("oddpow", base, positive) if odd else g.call("pow", g.call("abs", base), positive)
            return self._product([(root, 1 if q > 0 else -1)])
        self.require(base, ">=" if size > 0 else ">")
        if q is not None and abs(q) == Fraction(1, 2):
            return g.product([(g.call("sqrt", base), 1 if q > 0 else -1)])
        return g.call("pow", base, exponent)

    def _is_whole(self, exponent: int, size: float) -> bool:
        """As ln(e^2) is. It matters because only a whole power is defined for a negative base."""
        if abs(size - round(size)) > _NEARLY_WHOLE:
            return False
        from eqsolve.model.precise import is_zero

        return is_zero(self.graph, self.graph.sum([(exponent, 1)], -round(size)))

    def _variable_power(self, tree: Tree, base: int, exponent: int) -> int:
        value = self.graph.estimates[base]
        if value is not None and value <= 0:
            raise tree.place.error("a power with an unknown exponent needs a positive base.")
        if value is None:
            text = show(tree.parts[0])
            self.notes[f"{show(tree)} has an unknown exponent, so it is defined only for {text} > 0."] = None
        self.require(base, ">")
        return self.graph.call("pow", base, exponent)

    def _call(self, name: str, nodes: list[int]) -> int:
        g, u = self.graph, nodes[0]
        if name in QUOTIENTS:
            top, bottom = QUOTIENTS[name]
            return self._product([(g.call(top, u) if top else g.one, 1), (g.call(bottom, u), -1)])
        if name in OF_RECIPROCAL:
            return self._call(OF_RECIPROCAL[name], [self._product([(u, -1)])])
        if name in ("log10", "log2"):
            return self._logarithm(u, int(name[3:]))
        if name in ("min", "max"):
            for other in nodes[1:]:
                u = g.call(name, u, other)
            return u
        if name == "cbrt":
            return g.call("oddpow", u, g.number(Fraction(1, 3)))
        name = "log" if name == "ln" else name
        if name in ("log", "sqrt"):
            self.require(u, ">" if name == "log" else ">=")
        elif name in ("asin", "acos", "atanh"):
            for side in (1, -1):
                self.require(g.sum([(u, side)], 1), ">" if name == "atanh" else ">=")
        elif name == "acosh":
            self.require(g.difference(u, g.one), ">=")
        elif name == "tan":
            self.require(g.call("cos", u), "!=")
        elif name == "atan2":
            self.require(g.sum((g.call("abs", node), 1) for node in nodes), "!=")
        return g.call(name, *nodes)

    def _logarithm(self, u: int, base: int) -> int:
        g = self.graph
        node = g.product([(self._call("log", [u]), 1), (g.call("log", g.number(base)), -1)])
        estimate = g.estimates[node]
        if estimate is not None and g.rational(u) == Fraction(base) ** round(estimate):
            return g.number(round(estimate))
        return node
