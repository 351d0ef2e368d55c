"""What the table of functions records about each one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import Any, NamedTuple

from eqsolve.model.algebra import Term

BISECTION = "bisection"  # in place of an inverse, for a function that is monotonic over all the reals


class Shape(IntEnum):
    """The interval rule: how a function's range over an interval follows from its values at the ends."""

    UNKNOWN = auto()  # nothing is known but the image, so no box is narrowed and no root is proved
    RISING = auto()
    FALLING = auto()
    VALLEY = auto()  # even, and rising with the size of the argument
    OWN_RULE = auto()  # written out in tape/intervals.py and tape/backward.py
    BALL = auto()  # worked out in tape/special.py


class Tail(Enum):
    """How quickly a function's value stops showing its argument. It sets the precision for judging a root."""

    NONE = auto()  # it never does, as with sqrt
    POWER = auto()  # as with atan
    EXPONENTIAL = auto()  # as with tanh
    GAUSSIAN = auto()  # as with erf


class Span(NamedTuple):
    low: float = -math.inf
    high: float = math.inf
    open: bool = False  # the ends are left out


@dataclass(frozen=True, kw_only=True)
class Spelt:
    name: str
    also: tuple[str, ...] = ()  # other spellings
    latex: str = ""  # with %s for the arguments, or for each; by default the upright name and brackets
    domain: Span = Span()  # of the first argument
    yields: bool = False  # a text may use the name as its own


@dataclass(frozen=True, kw_only=True)
class Function(Spelt):
    """A function that the graph holds as a node. Formulas take the node itself, and then its arguments."""

    value: Callable[..., Any]
    slope: Callable[..., Term]
    second_slope: Callable[..., Term] | None = None  # for a function of two arguments
    tail: Tail
    shape: Shape = Shape.UNKNOWN
    inverse: str | None = None  # a name in the table, or BISECTION; with none, nothing is narrowed backward
    nonzero: Callable[..., Term] | None = None  # what else must not be zero
    nonnegative: Callable[..., Term] | None = None  # and what must not be negative
    image: Span = Span()
    exact: tuple[int, int] | None = None  # an argument at which the value is a whole number, and that value
    rational: bool = False  # rational arguments give rational values
    positive: bool = False
    periodic: bool = False
    oscillates: bool = False  # it has no period, but can take a value infinitely often
    has_order: bool = False  # the second argument is an order, which is typed first
    jumps: bool = False
    explosive: bool = False  # a huge argument would take mpmath unbounded time
    variadic: bool = False
    typed: bool = True  # users can type it
    array: Callable[..., Any] | None = None  # for arrays; by default the same name in NumPy or SciPy
    mpmath: Callable[..., Any] | None = None  # takes a context and the arguments; by default the same name
    sympy: Callable[..., Any] | None = None  # takes the module and the arguments; by default the same name


@dataclass(frozen=True, kw_only=True)
class Derived(Spelt):
    """A function of one argument that is rewritten in terms of the others."""

    formula: Callable[[Term], Term]
