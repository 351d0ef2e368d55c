"""The table of functions. A new smooth one needs an entry here, and two lines in tape/library.py."""

import math
from fractions import Fraction

import numpy as np

from eqsolve.model.algebra import Term
from eqsolve.model.entries import BISECTION, Derived, Function, Shape, Span, Spelt, Tail
from eqsolve.model.special import DERIVED_SPECIAL, SPECIAL

_FROM_ZERO = Span(low=0)
_UNIT = Span(-1, 1)


def _bell(u: Term) -> Term:
    return 2 * (-(u**2)).call("exp") / u.pi.call("sqrt")


def _step(u: Term) -> Term:
    """1 above zero and 0 below. At the kink it is the mean."""
    return (u.call("sign") + 1) / 2


def _by_exponent(f: Term, u: Term, v: Term) -> Term:
    return v.number(0) if v.is_constant else f * u.call("log")


def _logarithm(u: Term, base: int) -> Term:
    return u.call("log") / u.number(base).call("log")


_EXPONENTIALS = (
    Function(
        name="exp",
        value=math.exp,
        slope=lambda f, u: f,
        shape=Shape.RISING,
        inverse="log",
        image=_FROM_ZERO,
        exact=(0, 1),
        tail=Tail.POWER,
        positive=True,
        explosive=True,
    ),
    Function(
        name="log",
        value=math.log,
        slope=lambda f, u: 1 / u,
        shape=Shape.RISING,
        inverse="exp",
        domain=Span(low=0, open=True),
        exact=(1, 0),
        tail=Tail.NONE,
    ),
    Function(
        name="erf",
        value=math.erf,
        slope=lambda f, u: _bell(u),
        shape=Shape.RISING,
        inverse=BISECTION,
        image=_UNIT,
        exact=(0, 0),
        tail=Tail.GAUSSIAN,
    ),
    Function(
        name="erfc",
        value=math.erfc,
        slope=lambda f, u: -_bell(u),
        shape=Shape.FALLING,
        inverse=BISECTION,
        image=Span(0, 2),
        exact=(0, 1),
        tail=Tail.GAUSSIAN,
        positive=True,
        explosive=True,
    ),
)

_POWERS = (
    Function(
        name="sqrt",
        latex=r"\sqrt{%s}",
        value=math.sqrt,
        slope=lambda f, u: 1 / (2 * f),
        shape=Shape.RISING,
        domain=_FROM_ZERO,
        image=_FROM_ZERO,
        exact=(0, 0),
        tail=Tail.NONE,
    ),
    Function(
        name="pow",
        value=math.pow,
        slope=lambda f, u, v: v * u.call("pow", v - 1),
        second_slope=_by_exponent,
        shape=Shape.OWN_RULE,
        domain=_FROM_ZERO,
        image=_FROM_ZERO,
        tail=Tail.NONE,
        array=np.power,
        mpmath=lambda mp, x, y: x**y,
        sympy=lambda sympy, x, y: sympy.Pow(x, y),
    ),
    Function(
        name="oddpow",  # the real root of a negative number, as in (-8)^(1/3)
        typed=False,
        value=lambda x, y: math.copysign(abs(x) ** y, x),
        slope=lambda f, u, v: v * u.call("abs").call("pow", v - 1),
        second_slope=_by_exponent,
        shape=Shape.OWN_RULE,
        tail=Tail.NONE,
        array=lambda x, y: np.sign(x) * np.abs(x) ** y,
        mpmath=lambda mp, x, y: mp.sign(x) * abs(x) ** y,
        sympy=lambda sympy, x, y: sympy.sign(x) * sympy.Abs(x) ** y,
    ),
)

_TRIGONOMETRIC = (
    Function(
        name="sin",
        value=math.sin,
        slope=lambda f, u: u.call("cos"),
        shape=Shape.OWN_RULE,
        inverse="asin",
        image=_UNIT,
        exact=(0, 0),
        tail=Tail.POWER,
        periodic=True,
    ),
    Function(
        name="cos",
        value=math.cos,
        slope=lambda f, u: -u.call("sin"),
        shape=Shape.OWN_RULE,
        inverse="acos",
        image=_UNIT,
        exact=(0, 1),
        tail=Tail.POWER,
        periodic=True,
    ),
    Function(
        name="tan",
        value=math.tan,
        slope=lambda f, u: 1 + f**2,
        shape=Shape.OWN_RULE,
        inverse="atan",
        nonzero=lambda u: u.call("cos"),
        exact=(0, 0),
        tail=Tail.POWER,
        periodic=True,
    ),
    Function(
        name="asin",
        also=("arcsin",),
        value=math.asin,
        slope=lambda f, u: 1 / (1 - u**2).call("sqrt"),
        shape=Shape.RISING,
        inverse="sin",
        domain=_UNIT,
        exact=(0, 0),
        tail=Tail.POWER,
    ),
    Function(
        name="acos",
        also=("arccos",),
        value=math.acos,
        slope=lambda f, u: -1 / (1 - u**2).call("sqrt"),
        shape=Shape.FALLING,
        inverse="cos",
        domain=_UNIT,
        image=_FROM_ZERO,
        exact=(1, 0),
        tail=Tail.POWER,
    ),
    Function(
        name="atan",
        also=("arctan",),
        value=math.atan,
        slope=lambda f, u: 1 / (1 + u**2),
        shape=Shape.RISING,
        exact=(0, 0),
        tail=Tail.POWER,
    ),
    Function(
        name="atan2",
        also=("arctan2",),
        value=math.atan2,
        slope=lambda f, y, x: x / (y**2 + x**2),
        second_slope=lambda f, y, x: -y / (y**2 + x**2),
        shape=Shape.OWN_RULE,
        nonzero=lambda y, x: y.call("abs") + x.call("abs"),
        tail=Tail.POWER,
        jumps=True,
    ),
)

_HYPERBOLIC = (
    Function(
        name="sinh",
        value=math.sinh,
        slope=lambda f, u: u.call("cosh"),
        shape=Shape.RISING,
        inverse="asinh",
        exact=(0, 0),
        tail=Tail.EXPONENTIAL,
        explosive=True,
    ),
    Function(
        name="cosh",
        value=math.cosh,
        slope=lambda f, u: u.call("sinh"),
        shape=Shape.VALLEY,
        inverse="acosh",
        image=Span(low=1),
        exact=(0, 1),
        tail=Tail.EXPONENTIAL,
        positive=True,
        explosive=True,
    ),
    Function(
        name="tanh",
        value=math.tanh,
        slope=lambda f, u: u.call("cosh") ** -2,
        shape=Shape.RISING,
        inverse="atanh",
        image=_UNIT,
        exact=(0, 0),
        tail=Tail.EXPONENTIAL,
    ),
    Function(
        name="asinh",
        also=("arcsinh", "arsinh"),
        value=math.asinh,
        slope=lambda f, u: 1 / (u**2 + 1).call("sqrt"),
        shape=Shape.RISING,
        inverse="sinh",
        exact=(0, 0),
        tail=Tail.POWER,
    ),
    Function(
        name="acosh",
        also=("arccosh", "arcosh"),
        value=math.acosh,
        slope=lambda f, u: 1 / (u**2 - 1).call("sqrt"),
        shape=Shape.RISING,
        inverse="cosh",
        domain=Span(low=1),
        image=_FROM_ZERO,
        exact=(1, 0),
        tail=Tail.POWER,
    ),
    Function(
        name="atanh",
        also=("arctanh", "artanh"),
        value=math.atanh,
        slope=lambda f, u: 1 / (1 - u**2),
        shape=Shape.RISING,
        inverse="tanh",
        domain=Span(-1, 1, open=True),
        exact=(0, 0),
        tail=Tail.POWER,
    ),
)

_PIECEWISE = (
    Function(
        name="abs",
        latex=r"\left|%s\right|",
        value=abs,
        slope=lambda f, u: u.call("sign"),
        shape=Shape.OWN_RULE,
        image=_FROM_ZERO,
        tail=Tail.NONE,
        rational=True,
        mpmath=lambda mp, x: abs(x),
        sympy=lambda sympy, x: sympy.Abs(x),
    ),
    Function(
        name="sign",
        also=("sgn",),
        value=lambda x: 1 if x > 0 else -1 if x < 0 else 0,
        slope=lambda f, u: u.number(0),
        shape=Shape.OWN_RULE,
        image=_UNIT,
        tail=Tail.NONE,
        rational=True,
        jumps=True,
    ),
    Function(
        name="min",
        value=min,
        slope=lambda f, u, v: _step(v - u),
        second_slope=lambda f, u, v: 1 - _step(v - u),
        shape=Shape.OWN_RULE,
        tail=Tail.NONE,
        rational=True,
        variadic=True,
        array=np.minimum,
        mpmath=lambda mp, x, y: min(x, y),
        sympy=lambda sympy, x, y: sympy.Min(x, y),
    ),
    Function(
        name="max",
        value=max,
        slope=lambda f, u, v: _step(u - v),
        second_slope=lambda f, u, v: 1 - _step(u - v),
        shape=Shape.OWN_RULE,
        tail=Tail.NONE,
        rational=True,
        variadic=True,
        array=np.maximum,
        mpmath=lambda mp, x, y: max(x, y),
        sympy=lambda sympy, x, y: sympy.Max(x, y),
    ),
)

_DERIVED = (
    Derived(name="ln", also=("log_e",), formula=lambda u: u.call("log")),
    Derived(
        name="log10", also=("log_10",), latex=r"\log_{10}\left(%s\right)", formula=lambda u: _logarithm(u, 10)
    ),
    Derived(
        name="log2", also=("log_2",), latex=r"\log_{2}\left(%s\right)", formula=lambda u: _logarithm(u, 2)
    ),
    Derived(name="cbrt", latex=r"\sqrt[3]{%s}", formula=lambda u: u.call("oddpow", Fraction(1, 3))),
    Derived(name="sec", formula=lambda u: 1 / u.call("cos")),
    Derived(name="csc", also=("cosec",), formula=lambda u: 1 / u.call("sin")),
    Derived(name="cot", formula=lambda u: u.call("cos") / u.call("sin")),
    Derived(name="sech", formula=lambda u: 1 / u.call("cosh")),
    Derived(name="csch", formula=lambda u: 1 / u.call("sinh")),
    Derived(name="coth", formula=lambda u: 1 / u.call("tanh")),
    Derived(name="asec", also=("arcsec",), formula=lambda u: (1 / u).call("acos")),
    Derived(name="acsc", also=("arccsc",), formula=lambda u: (1 / u).call("asin")),
    Derived(name="acot", also=("arccot",), formula=lambda u: (1 / u).call("atan")),
    Derived(name="asech", also=("arcsech", "arsech"), formula=lambda u: (1 / u).call("acosh")),
    Derived(name="acsch", also=("arccsch", "arcsch"), formula=lambda u: (1 / u).call("asinh")),
    Derived(name="acoth", also=("arccoth", "arcoth"), formula=lambda u: (1 / u).call("atanh")),
)

_ELEMENTARY = (*_EXPONENTIALS, *_POWERS, *_TRIGONOMETRIC, *_HYPERBOLIC, *_PIECEWISE)
FUNCTIONS = {entry.name: entry for entry in (*_ELEMENTARY, *SPECIAL)}
DERIVED = {entry.name: entry for entry in (*_DERIVED, *DERIVED_SPECIAL)}
TYPED: dict[str, Spelt] = {**{name: entry for name, entry in FUNCTIONS.items() if entry.typed}, **DERIVED}
SPELLINGS = {spelling: name for name, entry in TYPED.items() for spelling in (name, *entry.also)}
NAMES = {spelling: name for spelling, name in SPELLINGS.items() if not TYPED[name].yields}  # always functions


def arity(name: str) -> tuple[int, float]:
    """The least and the greatest number of arguments."""
    entry = FUNCTIONS.get(name)
    if entry is None or entry.second_slope is None:
        return 1, 1
    return 2, math.inf if entry.variadic else 2
