"""Syntax trees -> graph nodes."""

import functools
from fractions import Fraction

from eqsolve.language.domain import DomainRecorder
from eqsolve.language.tree import Tree, show
from eqsolve.model import limits
from eqsolve.model.algebra import Rational, Term
from eqsolve.model.functions import DERIVED, FUNCTIONS
from eqsolve.model.graph import Form, Graph, NotRepresentable

_NEARLY_WHOLE = 1e-6
_LONGEST_QUOTE = 60  # characters of an expression in a message
_LOGARITHM_BASES = {"log10": 10, "log2": 2}
_WEIGHTS = {"+": 1, "-": -1, "*": 1, "/": -1}  # the coefficient of a term, or the exponent of a factor


def exact_number(tree: Tree) -> Rational:
    if len(tree.text) > limits.DIGITS:
        raise tree.place.error(f"this number has more than {limits.DIGITS} digits. Shorten it.")
    digits, _, exponent = tree.text.lower().partition("e")
    whole, _, decimals = digits.partition(".")
    top = int(whole + decimals)
    if top == 0:
        return 0
    if not limits.SMALLEST <= float(tree.text) <= limits.LARGEST:
        raise tree.place.error(
            f"{tree.text} lies outside {limits.SMALLEST:g} to {limits.LARGEST:g}. Choose other units."
        )
    shift = int(exponent or 0) - len(decimals)
    return top * 10**shift if shift >= 0 else Fraction(top, 10**-shift)


def _typed_as_odd_fraction(tree: Tree) -> bool:
    while tree.kind == "sum" and len(tree.parts) == 1:
        (tree,) = tree.parts
    if tree.kind != "product" or tree.text != "*/":
        return False
    top, bottom = (show(part).lstrip("-") for part in tree.parts)
    return top.isdigit() and bottom.isdigit() and int(bottom) % 2 == 1


class Lowering:
    """`values` has the node of each name that is not an unknown."""

    def __init__(self, graph: Graph, values: dict[str, int]) -> None:
        self.graph = graph
        self.values = values
        self.recorder = DomainRecorder(graph)
        self.notes: dict[str, None] = {}

    def lower(self, tree: Tree) -> int:
        try:
            return self._lower(tree)
        except NotRepresentable as reason:
            text = show(tree)
            quoted = text if len(text) < _LONGEST_QUOTE else "this expression"
            raise tree.place.error(f"{quoted} {reason}. Check its numbers.") from None

    def _lower(self, tree: Tree) -> int:
        if tree.kind == "number":
            return self.graph.number(exact_number(tree))
        if tree.kind == "name":
            return self.values[tree.text] if tree.text in self.values else self.graph.name(tree.text)
        nodes = [self.lower(part) for part in tree.parts]
        if tree.kind == "power":
            return self._power(tree, *nodes)
        if tree.kind == "call":
            return self._call(tree.text, nodes)
        pairs = [(node, _WEIGHTS[sign]) for sign, node in zip(tree.text, nodes, strict=True)]
        return self.graph.sum(pairs) if tree.kind == "sum" else self.recorder.product(pairs)

    def _power(self, tree: Tree, base: int, exponent: int) -> int:
        g = self.graph
        _, typed_exponent = tree.parts
        if g.forms[base] == Form("exp", arguments=(g.one,)):
            return g.call("exp", exponent)
        size = g.estimates[exponent]
        if size is None:
            return self._variable_power(tree, base, exponent)
        if abs(size) > limits.EXPONENT:
            raise NotRepresentable(f"has an exponent beyond the limit of {limits.EXPONENT:,}")
        q = g.rational(exponent)
        if q is None and self._is_whole(exponent, size):
            q = round(size)
            self.notes[f"The exponent {show(typed_exponent)} is taken to be exactly {q}."] = None
        if q is not None and q.denominator == 1:
            return self.recorder.product([(base, int(q))])
        if q is not None and _typed_as_odd_fraction(typed_exponent):
            return self._real_root(base, q)
        self.recorder.require(base, ">=" if size > 0 else ">")
        if q in (Fraction(1, 2), Fraction(-1, 2)):
            return g.product([(g.call("sqrt", base), 1 if size > 0 else -1)])
        return g.call("pow", base, exponent)

    def _real_root(self, base: int, exponent: Rational) -> int:
        """A power with an odd denominator, which is defined for a negative base too."""
        g = self.graph
        size = g.number(max(exponent, -exponent))
        if exponent.numerator % 2:
            root = g.call("oddpow", base, size)
        else:
            root = g.call("pow", g.call("abs", base), size)
        return self.recorder.product([(root, 1 if exponent > 0 else -1)])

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
        self.recorder.require(base, ">")
        return self.graph.call("pow", base, exponent)

    def _call(self, name: str, nodes: list[int]) -> int:
        if name in DERIVED:
            (argument,) = nodes
            node = DERIVED[name].formula(Term(self.recorder, argument)).node
            return self._whole_logarithm(node, argument, name) if name in _LOGARITHM_BASES else node
        if FUNCTIONS[name].variadic:
            return functools.reduce(functools.partial(self.recorder.call, name), nodes)
        return self.recorder.call(name, *nodes)

    def _whole_logarithm(self, node: int, argument: int, name: str) -> int:
        """log10(1000) is exactly 3."""
        g = self.graph
        estimate = g.estimates[node]
        if estimate is not None and g.rational(argument) == Fraction(_LOGARITHM_BASES[name]) ** round(
            estimate
        ):
            return g.number(round(estimate))
        return node
