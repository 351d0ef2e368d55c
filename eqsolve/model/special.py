"""The table's special functions. Their names give way to the user's own.

SciPy gives their values in floating point, and ball arithmetic their intervals (tape/special.py).
"""

import math
from collections.abc import Callable
from typing import Any

from eqsolve.model import balls
from eqsolve.model.algebra import Term
from eqsolve.model.entries import Derived, Function, Shape, Span, Tail


def _from_scipy(name: str) -> Callable[..., Any]:
    def value(*arguments: Any) -> Any:
        import scipy.special

        return getattr(scipy.special, name)(*arguments)

    return value


def _lambertw(x: Any) -> Any:
    import numpy as np

    value = _from_scipy("lambertw")(x)
    return np.where(x == -1 / math.e, -1.0, np.where(value.imag == 0, value.real, np.nan))


def _polygamma(x: Any, order: Any) -> Any:
    return _from_scipy("polygamma")(order, x)


def _lgamma(x: Any) -> Any:
    return _from_scipy("loggamma")(x)


def _special(name: str, array: Callable[..., Any], **fields: Any) -> Function:
    return Function(
        name=name,
        value=lambda *arguments: float(array(*arguments)),
        array=array,
        shape=Shape.BALL,
        mpmath=balls.in_high_precision(balls.RULES[name]),
        yields=True,
        **fields,
    )


def _no_slope(f: Term, u: Term, order: Term) -> Term:
    """An order is a constant: a call with an unknown order is no node of this kind."""
    return order.number(0)


def _bessel(name: str, scipy_name: str, below: int, above: int, **fields: Any) -> Function:
    """Its slope is the mean of the neighbouring orders, with the signs `below` and `above`."""
    letter = name[-1].upper()
    return _special(
        name,
        lambda x, order: _from_scipy(scipy_name)(order, x),
        latex=rf"{letter}_{{%s}}\left(%s\right)",
        slope=lambda f, u, n: (below * u.call(name, n - 1) + above * u.call(name, n + 1)) / 2,
        second_slope=_no_slope,
        sympy=lambda sympy, x, order: getattr(sympy, name)(order, x),
        has_order=True,
        explosive=True,
        **fields,
    )


def _off_the_poles(u: Term) -> Term:
    """Zero at 0, -1, -2 and so on."""
    return (u * u.pi).call("sin").call("abs") + u.call("max", 0)


def _inverse_bell(f: Term) -> Term:
    return f.pi.call("sqrt") * (f**2).call("exp") / 2


def real_angle(u: Term) -> Term:
    """Zero or π. As atan2(0, u), the second would lie on a branch cut."""
    return u.pi * (1 - u / u.call("abs")) / 2


def _root_of_two(u: Term) -> Term:
    return u.number(2).call("sqrt")


_POSITIVE = Span(low=0, open=True)

SPECIAL = (
    _special(
        "gamma",
        _from_scipy("gamma"),
        also=("Gamma", "Γ"),
        latex=r"\Gamma\left(%s\right)",
        slope=lambda f, u: f * u.call("polygamma", 0),
        nonzero=_off_the_poles,
        tail=Tail.POWER,
        oscillates=True,
        explosive=True,
    ),
    _special(
        "lgamma",
        _lgamma,
        also=("gammaln",),
        slope=lambda f, u: u.call("polygamma", 0),
        domain=_POSITIVE,
        exact=(1, 0),
        tail=Tail.POWER,
        sympy=lambda sympy, x: sympy.loggamma(x),
    ),
    _special(
        "polygamma",
        _polygamma,
        typed=False,
        slope=lambda f, u, n: u.call("polygamma", n + 1),
        second_slope=_no_slope,
        tail=Tail.POWER,
        sympy=lambda sympy, x, order: sympy.polygamma(order, x),
    ),
    _special(
        "lambertw",
        _lambertw,
        also=("LambertW",),
        latex=r"W\left(%s\right)",
        slope=lambda f, u: (-f).call("exp") / (1 + f),
        nonnegative=lambda u: u + u.number(-1).call("exp"),
        image=Span(low=-1),
        exact=(0, 0),
        tail=Tail.POWER,
        sympy=lambda sympy, x: sympy.LambertW(x),
    ),
    _special(
        "erfinv",
        _from_scipy("erfinv"),
        slope=lambda f, u: _inverse_bell(f),
        inverse="erf",
        domain=Span(-1, 1, open=True),
        exact=(0, 0),
        tail=Tail.POWER,
    ),
    _special(
        "erfcinv",
        _from_scipy("erfcinv"),
        slope=lambda f, u: -_inverse_bell(f),
        inverse="erfc",
        domain=Span(0, 2, open=True),
        exact=(1, 0),
        tail=Tail.POWER,
        sympy=lambda sympy, x: sympy.erfinv(1 - x),  # SymPy cannot evaluate its own erfcinv above 1
    ),
    _bessel("besselj", "jv", 1, -1, tail=Tail.POWER, oscillates=True),
    _bessel("bessely", "yv", 1, -1, tail=Tail.POWER, oscillates=True, domain=_POSITIVE),
    _bessel("besseli", "iv", 1, 1, tail=Tail.EXPONENTIAL),
    _bessel("besselk", "kv", -1, -1, tail=Tail.EXPONENTIAL, domain=_POSITIVE, positive=True),
)

DERIVED_SPECIAL = (
    Derived(name="J0", latex=r"J_0\left(%s\right)", formula=lambda u: u.call("besselj", 0), yields=True),
    Derived(name="J1", latex=r"J_1\left(%s\right)", formula=lambda u: u.call("besselj", 1), yields=True),
    Derived(
        name="factorial",
        latex=r"\left(%s\right)!",
        formula=lambda u: (u + 1).call("gamma"),
        domain=Span(low=0),  # further left, every value is taken again beside the poles
        yields=True,
    ),
    # These four are as here for a real argument; language/imaginary has them for a complex one.
    Derived(name="re", also=("Re", "real"), formula=lambda u: u, yields=True),
    Derived(name="im", also=("Im", "imag"), formula=lambda u: u.number(0), yields=True),
    Derived(name="arg", also=("angle",), formula=real_angle, yields=True),
    Derived(name="conj", latex=r"\overline{%s}", formula=lambda u: u, yields=True),
    Derived(name="normcdf", formula=lambda u: (-u / _root_of_two(u)).call("erfc") / 2, yields=True),
    Derived(name="norminv", formula=lambda u: -_root_of_two(u) * (2 * u).call("erfcinv"), yields=True),
)
