"""Syntax trees -> graph nodes."""

import functools
from collections.abc import Callable
from fractions import Fraction

from eqsolve.core.errors import InputError
from eqsolve.language.cases import Switches
from eqsolve.language.domain import DomainRecorder
from eqsolve.language.tree import Tree, names_in, show
from eqsolve.language.units.catalogue import unit_of
from eqsolve.model import limits
from eqsolve.model.algebra import Rational, Term
from eqsolve.model.entries import Span
from eqsolve.model.external import AnyOrder, External, Guarded
from eqsolve.model.fluids import FluidProperty, fluid_named
from eqsolve.model.functions import DERIVED, FUNCTIONS
from eqsolve.model.graph import Form, Graph, NotRepresentable
from eqsolve.model.integrals import Integral

_NEARLY_WHOLE = 1e-6
_LONGEST_QUOTE = 60  # characters of an expression in a message
_COSTLIEST_INTEGRAND = 0.01  # seconds for one value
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


def unrepresentable(tree: Tree, reason: NotRepresentable) -> InputError:
    text = show(tree)
    quoted = text if len(text) < _LONGEST_QUOTE else "this expression"
    return tree.place.error(f"{quoted} {reason}. Check its numbers.")


def builtin_values(graph: Graph) -> dict[str, int]:
    return {"π": graph.pi, "pi": graph.pi, "e": graph.call("exp", graph.one)}


class Lowering:
    """`values` has the node of each name that is not an unknown."""

    def __init__(self, graph: Graph, values: dict[str, int]) -> None:
        self.graph = graph
        self.values = values
        self.recorder = DomainRecorder(graph)
        self.switches = Switches(graph)
        self.approximate: dict[str, None] = {}  # the names of the external functions that were met
        self.notes: dict[str, None] = {}

    def lower(self, tree: Tree) -> int:
        try:
            return self._lower(tree)
        except NotRepresentable as reason:
            raise unrepresentable(tree, reason) from None

    def parts(self, tree: Tree) -> list[int]:
        """The real nodes that are all zero where the tree is."""
        return [self.lower(tree)]

    def define(self, name: str, tree: Tree) -> None:
        self.values[name] = self.lower(tree)

    def constant_fraction(self, tree: Tree) -> Rational | None:
        """The value of a tree that has been lowered, if that is rational."""
        if not names_in(tree) <= self.values.keys():
            return None
        try:
            return self.graph.rational(Lowering(self.graph, self.values).lower(tree))
        except InputError:  # it stands in a branch that is never taken
            return None

    def _lower(self, tree: Tree) -> int:
        if tree.kind == "number":
            return self.graph.number(exact_number(tree))
        if tree.kind == "name":
            return self.values[tree.text] if tree.text in self.values else self.graph.name(tree.text)
        if tree.kind in _CONSTRUCTS:
            return _CONSTRUCTS[tree.kind](self, tree)
        return self.combined(tree, [self.lower(part) for part in tree.parts])

    def combined(self, tree: Tree, nodes: list[int]) -> int:
        """The node of an operation, from those of its parts."""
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
            return self.recorder.call("exp", exponent)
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
        base = self.recorder.within(base, Span(low=0, open=size <= 0))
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
        base = self.recorder.within(base, Span(low=0, open=True))
        return self.graph.call("pow", base, self.recorder.guarded(exponent))

    def _call(self, name: str, nodes: list[int]) -> int:
        if name in DERIVED:
            (argument,) = nodes
            if DERIVED[name].domain != Span():
                argument = self.recorder.within(argument, DERIVED[name].domain)
            node = DERIVED[name].formula(Term(self.recorder, argument)).node
            return self._whole_logarithm(node, argument, name) if name in _LOGARITHM_BASES else node
        if FUNCTIONS[name].has_order:
            return self._bessel(name, *nodes)
        if FUNCTIONS[name].variadic:
            return functools.reduce(functools.partial(self.recorder.call, name), nodes)
        return self.recorder.call(name, *nodes)

    def _bessel(self, name: str, order: int, x: int) -> int:
        g = self.graph
        size = g.estimates[order]
        if size is None:
            return self._external(AnyOrder(name), x, order)
        if abs(size) > limits.BESSEL_ORDER:
            raise NotRepresentable(f"has an order beyond the limit of {limits.BESSEL_ORDER:,}")
        if self._is_whole(order, size):
            return self.recorder.call(name, x, g.number(round(size)))
        return self.recorder.call(name, self.recorder.within(x, Span(low=0, open=size < 0)), order)

    def _whole_logarithm(self, node: int, argument: int, name: str) -> int:
        """log10(1000) is exactly 3."""
        g = self.graph
        estimate = g.estimates[node]
        if estimate is not None and g.rational(argument) == Fraction(_LOGARITHM_BASES[name]) ** round(
            estimate
        ):
            return g.number(round(estimate))
        return node

    # Constructs

    def _quantity(self, tree: Tree) -> int:
        return unit_of(tree.text).to_si(self.graph, self.lower(*tree.parts))

    def _polar(self, tree: Tree) -> int:
        raise tree.place.error("a complex number cannot stand here. Write its real part, as in 10*cos(20°).")

    def _comparison(self, tree: Tree) -> int:
        left, right = map(self.lower, tree.parts)
        return self.switches.comparison(left, tree.text, right)

    def _where(self, truth: int, tree: Tree) -> int:
        """The tree's value where a condition holds, and zero elsewhere. It need be defined only there."""
        if truth == self.graph.zero:
            return truth
        outer = self.recorder.guard
        self.recorder.guard = self.switches.both(outer, truth)
        try:
            return self.switches.both(truth, self.lower(tree))
        finally:
            self.recorder.guard = outer

    def _logic(self, tree: Tree) -> int:
        truth = self.lower(tree.parts[0])
        for part in tree.parts[1:]:
            if tree.text == "and":
                truth = self._where(truth, part)
            else:
                truth = self.graph.sum([(truth, 1), (self._where(self.switches.opposite(truth), part), 1)])
        return truth

    def _choice(self, tree: Tree) -> int:
        condition, yes, no = tree.parts
        truth = self.lower(condition)
        return self.graph.sum(
            [(self._where(truth, yes), 1), (self._where(self.switches.opposite(truth), no), 1)]
        )

    def _external(self, function: External, *arguments: int) -> int:
        g = self.graph
        self.approximate[function.name] = None
        if self.recorder.guard == g.one or all(map(g.is_constant, arguments)):
            return g.external(function, *arguments)
        return g.external(Guarded(function), self.recorder.guard, *arguments)

    def _integral(self, tree: Tree) -> int:
        g = self.graph
        typed, *ends = tree.parts
        inner = Lowering(g, self.values)  # its cases are the integral's own
        integrand = inner.lower(typed)
        variable = g.name(tree.text)
        for condition in inner.recorder.conditions:
            if variable not in g.names_under(condition.node):
                self.recorder.require(self.recorder.guarded(condition.node), condition.relation)
        others = tuple(name for name in g.names_under(integrand) if name != variable)
        first, last = (_WEIGHTS[end.text] if end.kind == "infinity" else 0 for end in ends)
        inner_cost = sum(each.cost for each in g.externals_under([integrand]))
        if inner_cost > _COSTLIEST_INTEGRAND:
            raise tree.place.error("integrals are nested more than two deep. Work out the innermost by hand.")
        limit_nodes = [g.zero if end.kind == "infinity" else self.lower(end) for end in ends]
        return self._external(
            Integral(integrand, variable, others, (first, last), inner_cost), *limit_nodes, *others
        )

    def _property(self, tree: Tree) -> int:
        typed, first, second = tree.parts
        try:
            fluid = fluid_named(typed.text)
        except InputError as error:
            raise typed.place.error(str(error)) from None
        wanted = FluidProperty(tree.text, fluid, (first.text, second.text))
        return self._external(wanted, self.lower(*first.parts), self.lower(*second.parts))


_CONSTRUCTS: dict[str, Callable[[Lowering, Tree], int]] = {
    "quantity": Lowering._quantity,
    "compare": Lowering._comparison,
    "logic": Lowering._logic,
    "if": Lowering._choice,
    "integral": lambda lowering, tree: lowering._integral(tree),
    "polar": Lowering._polar,
    "bound": lambda lowering, tree: lowering.graph.name(tree.text),
    "property": Lowering._property,
}
