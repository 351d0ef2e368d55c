"""Trees with complex values -> pairs of real nodes; or, for algebra, nodes in the complex unknowns."""

import functools
import operator

from eqsolve.core.errors import InputError
from eqsolve.language.imaginary.arithmetic import FUNCTIONS, REAL_VALUED, Pair
from eqsolve.language.lowering import Lowering, unrepresentable
from eqsolve.language.tree import Tree, names_in, show
from eqsolve.language.units.catalogue import unit_of
from eqsolve.model import limits
from eqsolve.model.algebra import Rational, Term
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.model.precise import sign_of
from eqsolve.model.problem import IMAGINARY_UNIT, holds

_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_NOT_ANALYTIC = (*REAL_VALUED, "conj")


class NotAnalytic(Exception):
    pass


class ComplexLowering(Lowering):
    """`values` has the real part of each name, and `imaginary` the other part of those that are complex."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph, {})
        self.imaginary: dict[str, int] = {}
        self._known: dict[int, tuple[Tree, bool]] = {}  # by id; the tree is kept so that its id stays its own

    def forget(self) -> None:
        """Call it when more names have become complex."""
        self._known.clear()

    def _is_unreal_constant(self, tree: Tree) -> bool:
        """As sqrt(-4) is."""
        if tree.kind not in ("call", "power") or not names_in(tree) <= self.values.keys():
            return False
        if any(map(self.is_complex, tree.parts)) or (tree.kind == "call" and tree.text not in FUNCTIONS):
            return False
        parts = [self.lower(part) for part in tree.parts]
        as_real = Lowering(self.graph, self.values)
        try:
            as_real.combined(tree, parts)
            # Floats take cos(1e-10) - 1 for zero, so each condition is decided exactly.
            constant = (each for each in as_real.recorder.conditions if self.graph.is_constant(each.node))
            return not all(holds(sign_of(self.graph, each.node), each.relation) for each in constant)
        except (NotRepresentable, InputError):
            return True

    def is_complex(self, tree: Tree) -> bool:
        if id(tree) not in self._known:
            if tree.kind == "name":
                answer = tree.text in self.imaginary
            elif tree.kind in ("compare", "logic") or (tree.kind == "call" and tree.text in REAL_VALUED):
                answer = False
            else:
                answer = (
                    tree.kind == "polar"
                    or any(map(self.is_complex, tree.parts))
                    or self._is_unreal_constant(tree)
                )
            self._known[id(tree)] = tree, answer
        return self._known[id(tree)][1]

    def _lower(self, tree: Tree) -> int:
        is_part = tree.kind == "call" and tree.text in REAL_VALUED and self.is_complex(tree.parts[0])
        if not (is_part or self.is_complex(tree)):
            return super()._lower(tree)
        value = self._pair(tree)
        if not value.is_real:
            text = show(tree)
            raise tree.place.error(
                f"{text} is complex, where a real number is needed. Write re({text}) or abs({text})."
            )
        return value.re.node

    def _integral(self, tree: Tree) -> int:
        if not names_in(tree).isdisjoint(self.imaginary):
            raise tree.place.error(
                "an integral cannot hold complex values. Integrate each part in real terms."
            )
        return super()._integral(tree)

    def constant_fraction(self, tree: Tree) -> Rational | None:
        return super().constant_fraction(tree) if names_in(tree).isdisjoint(self.imaginary) else None

    def pair(self, tree: Tree) -> Pair:
        if not self.is_complex(tree):
            return Pair.of(self.recorder, self.lower(tree), self.graph.zero)
        try:
            return self._pair(tree)
        except NotRepresentable as reason:
            raise unrepresentable(tree, reason) from None

    def parts(self, tree: Tree) -> list[int]:
        value = self.pair(tree)
        if value.is_real:
            return [value.re.node]
        return [node for node in (value.re.node, value.im.node) if node != self.graph.zero]

    def define(self, name: str, tree: Tree) -> None:
        value = self.pair(tree)
        self.values[name] = value.re.node
        if not value.is_real:
            self.imaginary[name] = value.im.node

    def _raised(self, base: Pair, exponent: Pair) -> Pair:
        g = self.graph
        size = g.estimates[exponent.re.node] if exponent.is_real else None
        if size is not None and abs(size) > limits.EXPONENT:
            raise NotRepresentable(f"has an exponent beyond the limit of {limits.EXPONENT:,}")
        if size is not None and self._is_whole(exponent.re.node, size):
            return base ** round(size)
        if size is not None and size > 0:
            return base.root(exponent.re)
        if base.is_real and base.re.node == g.call("exp", g.one):
            return exponent.exp()
        return (exponent * base.log()).exp()

    def _pair(self, tree: Tree) -> Pair:
        g = self.graph
        if tree.kind == "name":
            return Pair.of(self.recorder, self.values[tree.text], self.imaginary[tree.text])
        is_supported = (
            tree.text in FUNCTIONS if tree.kind == "call" else tree.kind not in ("if", "integral", "property")
        )
        if not is_supported:
            what = tree.text if tree.kind in ("call", "property") else tree.kind
            raise tree.place.error(
                f"{what} takes only real values. Give it re(...) or abs(...) of a complex one."
            )
        if tree.kind == "polar":
            size, angle = tree.parts
            return self.pair(size) * Pair.of(self.recorder, g.zero, self.lower(angle)).exp()
        first, *others = parts = [self.pair(part) for part in tree.parts]
        if tree.kind == "call":
            return FUNCTIONS[tree.text](first)
        if tree.kind == "power":
            return self._raised(first, *others)
        if tree.kind == "quantity":
            unit = unit_of(tree.text)
            return first * first.real(Term(self.recorder, unit.scale(g))) + first.real(unit.offset)
        steps = zip(tree.text, parts, strict=True)
        start = first.real(0 if tree.kind == "sum" else 1)
        return functools.reduce(lambda total, step: _OPERATIONS[step[0]](total, step[1]), steps, start)


class AnalyticLowering(Lowering):
    """Each unknown stays one name, and the imaginary unit is a name too. `pairs` works out the constants."""

    def __init__(self, pairs: ComplexLowering, unknowns: dict[str, int]) -> None:
        super().__init__(pairs.graph, unknowns)
        self.pairs = pairs

    def joined(self, re: int, im: int) -> int:
        g = self.graph
        return g.sum([(re, 1), (g.product([(im, 1), (g.name(IMAGINARY_UNIT), 1)]), 1)])

    def _lower(self, tree: Tree) -> int:
        if names_in(tree).isdisjoint(self.values):
            value = self.pairs.pair(tree)
            return self.joined(value.re.node, value.im.node)
        is_analytic = tree.kind in ("name", "sum", "product", "power", "quantity") or (
            tree.kind == "call" and tree.text not in (*_NOT_ANALYTIC, "cbrt")
        )
        if not is_analytic:
            raise NotAnalytic
        return super()._lower(tree)

    def _power(self, tree: Tree, base: int, exponent: int) -> int:
        """The principal value, where the real rules would take a real root."""
        g = self.graph
        whole = g.rational(exponent)
        if whole is not None and whole.denominator == 1:
            return self.recorder.product([(base, int(whole))])
        return g.call("exp", exponent) if base == g.call("exp", g.one) else g.call("pow", base, exponent)
