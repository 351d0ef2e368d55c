"""Graph nodes evaluated in high precision, for the last digits of a root and for judging doubtful ones.

No fixed size can stand for zero here: 2^x - 3^x is 1e-1800 at x = -6000, and has no root there. A value is
compared with its own rounding error instead, and `depth` says how many bits it takes to see all its parts.
"""

import functools
import math
import operator
import threading
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import mpmath

from eqsolve.core.clock import NEVER, Deadline
from eqsolve.model.graph import Graph

Big: TypeAlias = Any  # an mpmath number

_LARGEST_ARGUMENT = 1e15  # of exponentials; beyond it mpmath would need unbounded time
_LARGEST_MAGNITUDE = 1e5  # of any argument, in bits
_EXPONENTIALS = ("exp", "sinh", "cosh", "erfc")
_NOISE_MARGIN = 64  # bits by which the estimated rounding error exceeds the real one
_GOLDEN = (math.sqrt(5) - 1) / 2
_BITS_PER_UNIT = math.log2(math.e)
_SHOWS_ITS_ARGUMENT = ("log", "sqrt", "pow", "oddpow", "abs", "sign", "min", "max")
_TIE_BITS = 512
_MOST_TIE_BITS = 16_384
_REMEMBERED_CALLS = 256
_contexts = threading.local()


class Undefined(ArithmeticError):
    pass


class Measured(NamedTuple):
    value: Big
    noise: Big  # more than its rounding error

    @property
    def is_noise(self) -> bool:
        return bool(abs(self.value) <= self.noise)


def context(bits: int) -> Any:
    """A private context: the user's mpmath settings are left alone, and its functions are not thread-safe."""
    known = vars(_contexts)
    if str(bits) not in known:
        known[str(bits)] = mpmath.mp.clone()
        known[str(bits)].prec = bits
    return known[str(bits)]


def scatter(index: int) -> float:
    """A number between -1 and 1. Those of different indices do not cancel."""
    return 2 * math.sqrt((index + 1) * _GOLDEN % 1) - 1


def tie_bits(depth: float) -> int | None:
    """The precision at which a quantity of this depth counts as zero. None if that is out of reach."""
    needed = _TIE_BITS + 3 * depth
    return _TIE_BITS * math.ceil(needed / _TIE_BITS) if needed <= _MOST_TIE_BITS else None


@functools.lru_cache(maxsize=8)
def _decimal(mp: Any, number: float) -> Big:
    top, bottom = Decimal(repr(number)).as_integer_ratio()
    return mp.mpf(top) / bottom


def _call(mp: Any, name: str, x: Big, y: Big) -> Big:
    """Beyond the closed edge of a domain, a function is continued by reflection.

    That lets an iteration converge on the edge from both sides. The domain conditions are checked apart.
    """
    if name in ("sqrt", "pow", "oddpow"):
        if name != "sqrt" and abs(y) > _LARGEST_ARGUMENT and abs(y * mp.log(abs(x))) > _LARGEST_ARGUMENT:
            raise Undefined
        size = mp.sqrt(abs(x)) if name == "sqrt" else abs(x) ** y
        return size * mp.sign(x) if name == "oddpow" else size
    if (name in _EXPONENTIALS and abs(x) > _LARGEST_ARGUMENT) or mp.mag(x) > _LARGEST_MAGNITUDE:
        raise Undefined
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


def _hidden_bits(mp: Any, name: str, x: Big, y: Big) -> float:
    """How far down in a function's value its argument can hide, as in tanh(400) or cos(1e-90)."""
    if name == "atan2":
        return 2 * abs(mp.mag(x) - mp.mag(y)) if x and y else 0
    if name == "pow" and y:
        return 2 * max(-mp.mag(y), 0)
    if name in _SHOWS_ITS_ARGUMENT or not x:
        return 0
    if abs(x) < 1:
        return -2 * mp.mag(x)
    if name == "erf" or (name == "erfc" and x < 0):
        return float(x * x) * _BITS_PER_UNIT
    if name in ("sinh", "cosh", "tanh"):
        return 2 * float(abs(x)) * _BITS_PER_UNIT
    return 2 * mp.mag(x)


class Evaluator:
    """The values of the nodes `roots` as functions of the nodes `names`."""

    def __init__(self, graph: Graph, roots: list[int], names: Sequence[int], bits: int) -> None:
        self.mp = context(bits)
        self.roots = roots
        self.names = names
        self.constants: dict[int, Big] = {graph.pi: +self.mp.pi}
        self.steps: list[tuple[Any, ...]] = []
        self.longest_fraction = 0  # in bits: the last digit of a number is a detail too
        self._call: Callable[[str, Big, Big], Big] = functools.partial(_call, self.mp)
        if bits > _TIE_BITS:  # calls are slow, and differences repeat most of them
            self._call = functools.lru_cache(_REMEMBERED_CALLS)(self._call)
        convert = functools.cache(self._convert)
        for node in graph.reachable(roots):
            kind, *form = graph.nodes[node]
            if kind in ("number", "long"):
                self.constants[node] = convert(form[0])
            elif kind == "sum":
                terms = [(child, convert(weight)) for child, weight in form[1]]
                self.steps.append((node, kind, convert(form[0]), terms))
            elif kind not in ("name", "pi"):
                self.steps.append((node, kind, form[0], form[-1]))

    def _convert(self, q: int | Fraction) -> Big:
        length = max(q.numerator.bit_length(), q.denominator.bit_length())
        self.longest_fraction = max(self.longest_fraction, length)
        return self.mp.mpf(q.numerator) / q.denominator

    def _values(
        self, point: Sequence[Big], parameters: Mapping[int, float], deadline: Deadline, jitter: Big = None
    ) -> dict[int, Big]:
        """With `jitter`, each value is disturbed by about that share of itself."""
        mp = self.mp
        value = self.constants | dict(zip(self.names, point, strict=True))
        value.update((node, _decimal(mp, number)) for node, number in parameters.items())
        if jitter:
            value = {node: x + x * (jitter * scatter(node)) for node, x in value.items()}
        try:
            for node, kind, first, second in self.steps:
                if kind == "sum":
                    x = first + mp.fdot([(value[child], weight) for child, weight in second])
                elif kind == "product":
                    powers = [value[child] if k == 1 else value[child] ** k for child, k in first]
                    x = functools.reduce(operator.mul, powers)
                else:
                    x = self._call(kind, value[first], value[second])
                value[node] = x + x * (jitter * scatter(node)) if jitter else x
                deadline.check()
        except (ZeroDivisionError, ValueError, OverflowError):
            raise Undefined from None
        return value

    def __call__(
        self, point: Sequence[Big], parameters: Mapping[int, float], deadline: Deadline = NEVER
    ) -> list[Big]:
        value = self._values(point, parameters, deadline)
        return [value[node] for node in self.roots]

    def _measured(
        self, point: Sequence[Big], parameters: Mapping[int, float], deadline: Deadline
    ) -> dict[int, Measured]:
        value = self._values(point, parameters, deadline)
        jitter = self.mp.ldexp(1, _NOISE_MARGIN - self.mp.prec)
        disturbed = self._values(point, parameters, deadline, jitter)
        return {node: Measured(x, abs(disturbed[node] - x)) for node, x in value.items()}

    def measure(
        self, point: Sequence[Big], parameters: Mapping[int, float], deadline: Deadline = NEVER
    ) -> list[Measured]:
        """Each value with its noise: how far it moves when every operation is rounded much worse."""
        measured = self._measured(point, parameters, deadline)
        return [measured[node] for node in self.roots]

    def term_size(self, measured: Measured) -> Big:
        """Roughly, the size of the terms that a value was made from."""
        return self.mp.ldexp(measured.noise, self.mp.prec - _NOISE_MARGIN)

    def depth(
        self, point: Sequence[Big], parameters: Mapping[int, float], deadline: Deadline = NEVER
    ) -> float:
        """How many bits lie between a value and the finest detail that it holds, at worst."""
        mp = self.mp
        measured = self._measured(point, parameters, deadline)
        value = {node: mp.zero if each.is_noise else each.value for node, each in measured.items()}
        deepest: float = self.longest_fraction
        if not all(value.values()):  # beside a zero, any value may be the fine detail
            sizes = [0, *(mp.mag(x) for x in value.values() if x)]
            deepest = max(deepest, max(sizes) - min(sizes))
        for _, kind, first, second in self.steps:
            if kind == "sum":
                terms = [first, *(value[child] * weight for child, weight in second)]
                sizes = [mp.mag(term) for term in terms if term]
                deepest = max(deepest, max(sizes, default=0) - min(sizes, default=0))
            elif kind != "product":
                deepest = max(deepest, _hidden_bits(mp, kind, value[first], value[second]))
        return deepest


def is_zero(graph: Graph, constant: int) -> bool:
    """Whether a constant is zero far beyond its finest detail."""
    try:
        bits = tie_bits(Evaluator(graph, [constant], (), _TIE_BITS).depth((), {}))
        return bits is not None and Evaluator(graph, [constant], (), bits).measure((), {})[0].is_noise
    except Undefined:
        return False
