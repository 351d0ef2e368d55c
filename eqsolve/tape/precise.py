"""Graph nodes evaluated in high precision, for the last digits of a root and for judging doubtful ones."""

import functools
import operator
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import mpmath

from eqsolve.language.graph import Graph

# Beyond these arguments a function is so near its asymptote that a miss could pass for a root.
_SATURATED = {"exp": 700, "sinh": 700, "cosh": 700, "tanh": 350, "erf": 26}
_LARGEST_ARGUMENT = 1e15  # of exponentials; beyond it mpmath would need unbounded time


class Undefined(ArithmeticError):
    pass


@functools.cache
def context(bits: int) -> Any:
    """A private context, so that the user's mpmath settings are left alone."""
    mp = mpmath.mp.clone()
    mp.prec = bits
    return mp


@functools.lru_cache(maxsize=8)
def _decimal(mp: Any, number: float) -> Any:
    top, bottom = Decimal(repr(number)).as_integer_ratio()
    return mp.mpf(top) / bottom


def _call(mp: Any, name: str, x: Any, y: Any) -> Any:
    """Beyond the closed edge of a domain, a function is continued by reflection.

    That lets an iteration converge on the edge from both sides. The domain conditions are checked apart.
    """
    if name in ("exp", "sinh", "cosh") and abs(float(x)) > _LARGEST_ARGUMENT or mp.mag(x) > 1e5:
        raise Undefined
    if name in ("sqrt", "pow", "oddpow"):
        size = mp.sqrt(abs(x)) if name == "sqrt" else abs(x) ** y
        return size * mp.sign(x) if name == "oddpow" else size
    if name in ("min", "max"):
        return min(x, y) if name == "min" else max(x, y)
    if name == "atan2":
        return mp.atan2(x, y)
    if (name in ("asin", "acos") and abs(x) > 1) or (name == "acosh" and x < 1):
        x = (2 if x > 0 else -2) - x
    value = abs(x) if name == "abs" else getattr(mp, name)(x)
    if not (isinstance(value, mp.mpf) and mp.isfinite(value)):
        raise Undefined
    return value


class Evaluator:
    def __init__(
        self, graph: Graph, roots: list[int], names: Sequence[int], bits: int, wary: bool = False
    ) -> None:
        """A `wary` evaluator treats a saturated function as undefined."""
        self.reach = _SATURATED if wary else {}
        self.mp = context(bits)
        self.roots, self.names = roots, names
        self.constants: dict[int, Any] = {graph.pi: +self.mp.pi}
        self.steps: list[tuple[Any, ...]] = []
        self.convert = functools.cache(self._convert)
        for node in graph.reachable(roots):
            kind, *form = graph.nodes[node]
            if kind in ("number", "long"):
                self.constants[node] = self.convert(form[0])
            elif kind == "sum":
                self.steps.append(
                    (node, kind, self.convert(form[0]), [(c, self.convert(q)) for c, q in form[1]])
                )
            elif kind not in ("name", "pi"):
                self.steps.append((node, kind, form[0], form[-1]))

    def _convert(self, q: int | Fraction) -> Any:
        return self.mp.mpf(q.numerator) / q.denominator

    def __call__(self, point: Sequence[Any], parameters: Mapping[int, float]) -> list[Any]:
        mp = self.mp
        value = self.constants | dict(zip(self.names, point, strict=True))
        value.update((node, _decimal(mp, number)) for node, number in parameters.items())
        try:
            for node, kind, first, second in self.steps:
                if kind == "sum":
                    value[node] = first + mp.fdot([(value[child], q) for child, q in second])
                elif kind == "product":
                    value[node] = functools.reduce(
                        operator.mul, [value[child] if k == 1 else value[child] ** k for child, k in first]
                    )
                elif kind in self.reach and abs(value[first]) > self.reach[kind]:
                    raise Undefined
                else:
                    value[node] = _call(mp, kind, value[first], value[second])
        except (ZeroDivisionError, ValueError, OverflowError):
            raise Undefined from None
        return [value[node] for node in self.roots]
