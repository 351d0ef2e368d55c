"""The ranges of graph nodes, in plain Python. For a node that is needed once, a tape would cost more."""

import math
from collections.abc import Mapping

import numpy as np

from eqsolve.model.algebra import Rational
from eqsolve.model.graph import Form, Graph
from eqsolve.tape.program import OPCODES, POWI
from eqsolve.tape.ranges import PI, function
from eqsolve.tape.rounding import REALS, Interval, add, div_within, is_empty, mul

_ONE = (1.0, 1.0)


def floats_around(q: Rational) -> Interval:
    near = float(q)
    top, bottom = near.as_integer_ratio()
    error = top * q.denominator - q.numerator * bottom  # it has the sign of near - q
    low = near if error <= 0 else math.nextafter(near, -math.inf)
    high = near if error >= 0 else math.nextafter(near, math.inf)
    return low, high


def sign_of(x: Interval) -> int:
    """Zero unless every number in it has the same sign."""
    low, high = x
    return 1 if low > 0 else -1 if high < 0 else 0


def _usable(x: Interval) -> Interval:
    return REALS if is_empty(x) else x


class Ranges:
    """Each range holds all of a node's values, where it is defined, while the names are in their ranges."""

    def __init__(self, g: Graph, names: Mapping[int, Interval]) -> None:
        self.graph = g
        self._known = {g.pi: (math.pi, PI), **names}

    def __getitem__(self, root: int) -> Interval:
        if root not in self._known:
            with np.errstate(all="ignore"):
                for node in self.graph.reachable([root], known=self._known):
                    self._known[node] = _usable(self._range(self.graph.forms[node]))
        return self._known[root]

    def power(self, base: int, exponent: int) -> Interval:
        size = float(abs(exponent))
        raised = self[base] if size == 1 else function(POWI, self[base], (size, size))
        return raised if exponent > 0 else _usable(div_within(_ONE, raised, REALS))

    def _range(self, form: Form) -> Interval:
        known = self._known
        if form.kind == "product":
            total, *factors = (self.power(base, exponent) for base, exponent in form.pairs)
            for factor in factors:
                total = mul(total, factor)
            return total
        if form.kind in ("number", "long", "sum"):
            total = floats_around(form.number)
            for term, weight in form.pairs:
                total = add(total, known[term] if weight == 1 else mul(floats_around(weight), known[term]))
            return total
        if form.kind in ("name", "external"):
            return REALS
        return function(OPCODES[form.kind], known[form.arguments[0]], known[form.arguments[-1]])
