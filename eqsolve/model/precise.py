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
from typing import Any, NamedTuple, TypeAlias

import mpmath

from eqsolve.core.clock import NEVER, Deadline
from eqsolve.model.algebra import Rational
from eqsolve.model.entries import Span, Tail
from eqsolve.model.functions import FUNCTIONS
from eqsolve.model.graph import Form, Graph, NotRepresentable

Big: TypeAlias = Any  # an mpmath number
Parameters: TypeAlias = Mapping[int, float]

_LARGEST_EXPONENT = 1e15  # of exponentials; beyond it mpmath would need unbounded time
_LARGEST_MAGNITUDE = 1e5  # of any argument, in bits
_ALL_REALS = Span()
_POWERS = ("pow", "oddpow")
_NOISE_MARGIN = 64  # bits by which the estimated rounding error exceeds the real one
_GOLDEN = (math.sqrt(5) - 1) / 2
_BITS_PER_UNIT = math.log2(math.e)
_TIE_BITS = 512
_TIE_BITS_PER_DEPTH = 3
_MOST_TIE_BITS = 16_384
_REMEMBERED_CALLS = 256


class Undefined(ArithmeticError):
    pass


class Measured(NamedTuple):
    value: Big
    noise: Big  # more than its rounding error

    @property
    def is_noise(self) -> bool:
        return bool(abs(self.value) <= self.noise)


class _Contexts(threading.local):
    """The user's mpmath settings are left alone, and mpmath's functions are not thread-safe."""

    def __init__(self) -> None:
        self.by_bits: dict[int, Any] = {}


_contexts = _Contexts()


def _context(bits: int) -> Any:
    if bits not in _contexts.by_bits:
        mp = mpmath.mp.clone()
        mp.prec = bits
        _contexts.by_bits[bits] = mp
    return _contexts.by_bits[bits]


def scatter(index: int) -> float:
    """A number between -1 and 1. Those of different indices do not cancel."""
    return 2 * math.sqrt((index + 1) * _GOLDEN % 1) - 1


def tie_bits(depth: float) -> int | None:
    """The precision at which a quantity of this depth counts as zero. None if that is out of reach."""
    needed = _TIE_BITS + _TIE_BITS_PER_DEPTH * depth
    return _TIE_BITS * math.ceil(needed / _TIE_BITS) if needed <= _MOST_TIE_BITS else None


@functools.lru_cache(maxsize=8)
def _decimal(mp: Any, number: float) -> Big:
    top, bottom = Decimal(repr(number)).as_integer_ratio()
    return mp.mpf(top) / bottom


def _reflected(x: Big, domain: Span) -> Big:
    """Beyond the closed edge of a domain, a function is continued by reflection.

    That lets an iteration converge on the edge from both sides. The domain conditions are checked apart.
    """
    if domain.open or domain == _ALL_REALS:
        return x
    if x < domain.low:
        return 2 * domain.low - x
    return 2 * domain.high - x if x > domain.high else x


def _is_out_of_reach(mp: Any, name: str, x: Big, *others: Big) -> bool:
    if name in _POWERS:
        (exponent,) = others
        return abs(float(exponent)) > _LARGEST_EXPONENT and abs(exponent * mp.log(abs(x))) > _LARGEST_EXPONENT
    entry = FUNCTIONS[name]
    if entry.explosive:
        return abs(float(x)) > _LARGEST_EXPONENT
    return entry.tail is not Tail.NONE and mp.mag(x) > _LARGEST_MAGNITUDE


def _call(mp: Any, name: str, x: Big, *others: Big) -> Big:
    if _is_out_of_reach(mp, name, x, *others):
        raise Undefined
    entry = FUNCTIONS[name]
    x = _reflected(x, entry.domain)
    value = entry.mpmath(mp, x, *others) if entry.mpmath else getattr(mp, name)(x, *others)
    if not (isinstance(value, mp.mpf) and mp.isfinite(value)):
        raise Undefined
    return value


def _hidden_bits(mp: Any, name: str, arguments: list[Big]) -> float:
    """How far down in a function's value its argument can hide, as in tanh(400) or cos(1e-90)."""
    x, y = arguments[0], arguments[-1]
    if name == "atan2":
        return 2 * abs(mp.mag(x) - mp.mag(y)) if x and y else 0
    if name == "pow" and y:
        return 2 * max(-mp.mag(y), 0)
    tail = FUNCTIONS[name].tail
    if tail is Tail.NONE or not x:
        return 0
    if abs(x) < 1:
        return -2 * mp.mag(x)
    if tail is Tail.GAUSSIAN:
        return float(x * x) * _BITS_PER_UNIT
    if tail is Tail.EXPONENTIAL:
        return 2 * float(abs(x)) * _BITS_PER_UNIT
    return 2 * mp.mag(x)


def _spread(mp: Any, values: list[Big]) -> float:
    """The bits between the largest and the smallest of the values that are not zero."""
    sizes = [mp.mag(value) for value in values if value]
    return max(sizes) - min(sizes) if sizes else 0


class Evaluator:
    """The values of the nodes `roots` as functions of the nodes `names`."""

    def __init__(self, graph: Graph, roots: list[int], names: Sequence[int], bits: int) -> None:
        self.mp = _context(bits)
        self.roots = roots
        self.names = names
        self._constants: dict[int, Big] = {graph.pi: +self.mp.pi}
        self._steps: dict[int, Form] = {}  # a sum's numbers are already in high precision
        self._longest_fraction = 0  # in bits: the last digit of a number is a detail too
        self._call: Callable[..., Big] = functools.partial(_call, self.mp)
        if bits > _TIE_BITS:  # calls are slow, and differences repeat most of them
            self._call = functools.lru_cache(_REMEMBERED_CALLS)(self._call)
        convert = functools.cache(self._convert)
        for node in graph.reachable(roots):
            form = graph.forms[node]
            if form.kind in ("number", "long"):
                self._constants[node] = convert(form.number)
            elif form.kind == "sum":
                pairs = tuple((child, convert(weight)) for child, weight in form.pairs)
                self._steps[node] = Form("sum", convert(form.number), pairs)
            elif form.kind not in ("name", "pi"):
                self._steps[node] = form

    def _convert(self, q: Rational) -> Big:
        length = max(q.numerator.bit_length(), q.denominator.bit_length())
        self._longest_fraction = max(self._longest_fraction, length)
        return self.mp.mpf(q.numerator) / q.denominator

    def _values(
        self, point: Sequence[Big], parameters: Parameters, deadline: Deadline, jitter: Big = None
    ) -> dict[int, Big]:
        """With `jitter`, each value is disturbed by about that share of itself."""
        mp = self.mp
        value = self._constants | dict(zip(self.names, point, strict=True))
        value.update((node, _decimal(mp, number)) for node, number in parameters.items())
        if jitter:
            value = {node: x + x * (jitter * scatter(node)) for node, x in value.items()}
        try:
            for node, form in self._steps.items():
                if form.kind == "sum":
                    x = form.number + mp.fdot([(value[child], weight) for child, weight in form.pairs])
                elif form.kind == "product":
                    powers = [value[child] if k == 1 else value[child] ** k for child, k in form.pairs]
                    x = functools.reduce(operator.mul, powers)
                else:
                    x = self._call(form.kind, *(value[child] for child in form.arguments))
                value[node] = x + x * (jitter * scatter(node)) if jitter else x
                deadline.check()
        except (ZeroDivisionError, ValueError, OverflowError):
            raise Undefined from None
        return value

    def __call__(self, point: Sequence[Big], parameters: Parameters, deadline: Deadline = NEVER) -> list[Big]:
        value = self._values(point, parameters, deadline)
        return [value[node] for node in self.roots]

    def _measured(
        self, point: Sequence[Big], parameters: Parameters, deadline: Deadline
    ) -> dict[int, Measured]:
        value = self._values(point, parameters, deadline)
        jitter = self.mp.ldexp(1, _NOISE_MARGIN - self.mp.prec)
        disturbed = self._values(point, parameters, deadline, jitter)
        return {node: Measured(x, abs(disturbed[node] - x)) for node, x in value.items()}

    def measure(
        self, point: Sequence[Big], parameters: Parameters, deadline: Deadline = NEVER
    ) -> list[Measured]:
        """Each value with its noise: how far it moves when every operation is rounded much worse."""
        measured = self._measured(point, parameters, deadline)
        return [measured[node] for node in self.roots]

    def term_size(self, measured: Measured) -> Big:
        """Roughly, the size of the terms that a value was made from."""
        return self.mp.ldexp(measured.noise, self.mp.prec - _NOISE_MARGIN)

    def depth(self, point: Sequence[Big], parameters: Parameters, deadline: Deadline = NEVER) -> float:
        """How many bits lie between a value and the finest detail that it holds, at worst."""
        mp = self.mp
        measured = self._measured(point, parameters, deadline)
        value = {node: mp.zero if each.is_noise else each.value for node, each in measured.items()}
        depths: list[float] = [self._longest_fraction]
        if not all(value.values()):  # beside a zero, any value may be the fine detail
            depths.append(_spread(mp, [mp.one, *value.values()]))
        for form in self._steps.values():
            if form.kind == "sum":
                depths.append(_spread(mp, [form.number, *(value[child] * q for child, q in form.pairs)]))
            elif form.kind != "product":
                depths.append(_hidden_bits(mp, form.kind, [value[child] for child in form.arguments]))
        return max(depths)


def _finely_measured(graph: Graph, constant: int) -> Measured:
    bits = tie_bits(Evaluator(graph, [constant], (), _TIE_BITS).depth((), {}))
    if bits is None:
        raise Undefined
    (measured,) = Evaluator(graph, [constant], (), bits).measure((), {})
    return measured


def is_zero(graph: Graph, constant: int) -> bool:
    """Whether a constant is zero far beyond its finest detail."""
    try:
        return _finely_measured(graph, constant).is_noise
    except Undefined:
        return False


def sign_of(graph: Graph, constant: int) -> int:
    exact = graph.rational(constant)
    if exact is not None:
        return (exact > 0) - (exact < 0)
    for jump in graph.jumps_under([constant]):  # inner ones come first
        argument = jump.arguments[0]
        if argument != graph.zero and sign_of(graph, argument) == 0:  # its rounding would decide the jump
            return sign_of(graph, *graph.substitute([constant], {argument: graph.zero}))
    try:
        measured = _finely_measured(graph, constant)
    except Undefined:
        raise NotRepresentable("compares two constants that are too close to tell apart") from None
    return 0 if measured.is_noise else 1 if measured.value > 0 else -1
