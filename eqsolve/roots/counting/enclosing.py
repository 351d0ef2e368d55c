"""Graph nodes in ball arithmetic, at the working precision. A ball that is not finite says nothing."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from eqsolve.model import balls
from eqsolve.model.balls import Ball
from eqsolve.model.graph import Form, Graph
from eqsolve.model.problem import IMAGINARY_UNIT
from eqsolve.roots.counting.ratios import OutOfReach


def _angle(y: Ball, x: Ball) -> Ball:
    return x.atan2(y, x)


_RULES: dict[str, Callable[..., Ball]] = {
    **balls.RULES,
    "abs": abs,
    "sign": lambda x: x.sgn(),
    "atan2": _angle,
    "pow": lambda x, y: x**y,
    "oddpow": lambda x, y: x.sgn() * abs(x) ** y,
}


def _number(q: Any) -> Ball:
    return balls.ball(q.numerator) / q.denominator


def _whole_power(x: Ball, k: int) -> Ball:
    """By products, since FLINT's power of a ball around zero is not finite."""
    if k < 0:
        return 1 / _whole_power(x, -k)
    half = _whole_power(x, k // 2) if k > 1 else 1
    return half * half * x if k % 2 else half * half


def _value(form: Form, known: Mapping[int, Ball]) -> Ball:
    if form.kind in ("sum", "number", "long"):
        return sum((_number(q) * known[term] for term, q in form.pairs), start=_number(form.number))
    if form.kind == "product":
        return math.prod(_whole_power(known[factor], k) for factor, k in form.pairs)
    if form.kind == "pi":
        return balls.ball().pi()
    if not form.arguments or form.external:
        raise OutOfReach
    first, *others = (known[argument] for argument in form.arguments)
    return _RULES[form.kind](first, *others) if form.kind in _RULES else getattr(first, form.kind)(*others)


def real_value(g: Graph, root: int, given: Mapping[int, Ball]) -> Ball:
    known = dict(given)
    for node in g.reachable([root], known=known):
        known[node] = _value(g.forms[node], known)
    return known[root]


def complex_value(g: Graph, constant: int) -> Ball:
    from flint import acb

    return acb(0, 1) if g.forms[constant].label == IMAGINARY_UNIT else acb(real_value(g, constant, {}))
