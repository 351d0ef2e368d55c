"""The functions of the language: their spellings, and how many arguments they take."""

import math
from collections.abc import Callable

# What the expression graph holds. Everything else is rewritten in these terms.
PRIMITIVES: dict[str, Callable[..., float]] = {
    **{
        name: getattr(math, name)
        for name in (
            "exp",
            "log",
            "sqrt",
            "erf",
            "erfc",
            "sin",
            "cos",
            "tan",
            "asin",
            "acos",
            "atan",
            "atan2",
        )
    },
    **{name: getattr(math, name) for name in ("sinh", "cosh", "tanh", "asinh", "acosh", "atanh")},
    "abs": abs,
    "sign": lambda x: float((x > 0) - (x < 0)),
    "min": min,
    "max": max,
    "pow": math.pow,
    "oddpow": lambda x, p: math.copysign(abs(x) ** p, x),
}
JUMPING = ("sign", "atan2")
QUOTIENTS = {
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "cot": ("cos", "sin"),
    "sech": (None, "cosh"),
    "csch": (None, "sinh"),
    "coth": (None, "tanh"),
}
OF_RECIPROCAL = {
    "asec": "acos",
    "acsc": "asin",
    "acot": "atan",
    "asech": "acosh",
    "acsch": "asinh",
    "acoth": "atanh",
}

_OWN = [*PRIMITIVES.keys() - {"oddpow"}, *QUOTIENTS, *OF_RECIPROCAL, "ln", "log10", "log2", "cbrt"]
_INVERSES = [name for name in _OWN if name.startswith("a") and name != "abs"]
NAMES = {
    **{name: name for name in sorted(_OWN)},
    **{"arc" + name[1:]: name for name in _INVERSES},
    **{"ar" + name[1:]: name for name in _INVERSES if name.endswith("h")},
    "sgn": "sign",
    "cosec": "csc",
    "log_10": "log10",
    "log_2": "log2",
    "log_e": "ln",
}


def arity(name: str) -> tuple[int, float]:
    """The least and the greatest number of arguments."""
    if name in ("min", "max"):
        return 2, math.inf
    return (2, 2) if name in ("atan2", "pow") else (1, 1)
