"""Signs that algebra claims for small positive t, against mpmath on random expressions."""

import random

import mpmath

from eqsolve.core.clock import NEVER
from eqsolve.model.algebra import Term
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.roots.rolle.signs import GivenUp, Signs
from eqsolve.roots.rolle.smoothing import sign_near_zero

mp = mpmath.mp.clone()
mp.dps = 150
FUNCTIONS = [
    "exp",
    "exp",
    "log",
    "log",
    "sqrt",
    "sqrt",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "atan",
    "asin",
    "acosh",
    "erf",
    "abs",
]
SHARES = (1, 0.93, 0.7, 0.51, 0.3, 0.1, 0.02, 1e-3, 1e-6)  # of the reach


class TooLarge(Exception):
    pass


def real(value):
    if abs(value) > 1e5:  # mpmath would take for ever
        raise TooLarge
    return value


def expression(t, rng, depth):
    """A term, and the same function for mpmath."""
    if depth == 0 or rng.random() < 0.1:
        a, b = rng.choice([0, 0, 0, 1, -1, 2, 5]), rng.choice([1, 1, -1, 2, 3, 40])
        k = rng.choice([1, 1, 1, 1, -1, -1, 2, 0])
        return a + b * t**k, lambda x: a + b * x**k
    u, f = expression(t, rng, depth - 1)
    v, g = expression(t, rng, rng.randrange(depth))
    match rng.choice(["call", "call", "call", "+", "-", "-", "*", "/", "^", "max"]):
        case "+":
            return u + v, lambda x: f(x) + g(x)
        case "-":
            return u - v, lambda x: f(x) - g(x)
        case "*":
            return u * v, lambda x: f(x) * g(x)
        case "/":
            return u / v, lambda x: f(x) / g(x)
        case "^":
            return u.call("pow", v / 3), lambda x: f(x) ** real(g(x) / 3)
        case "max":
            return u.call("max", v), lambda x: max(f(x), g(x))
    name = rng.choice(FUNCTIONS)
    return u.call(name), lambda x: getattr(mp, name.replace("abs", "fabs"))(real(f(x)))


def check(seed):
    """Whether a sign was claimed."""
    g = Graph()
    t = Term(g, g.name("t"))
    rng = random.Random(seed)
    try:
        (u, f), (v, h) = expression(t, rng, 3), expression(t, rng, 2)
        sign, reach = sign_near_zero(Signs(g, t.node, NEVER), (u - v).node)
    except (GivenUp, NotRepresentable):
        return False
    for share in SHARES:
        x = mp.mpf(reach) * share
        try:
            one, other = f(x), h(x)
        except (TooLarge, ZeroDivisionError, TypeError):  # the graph may have cancelled the undefined part
            continue
        if abs(one - other) > 1e-120 * abs(one) and not mp.im(one) and not mp.im(other):
            assert mp.sign(mp.re(one - other)) == sign, (seed, share)
    return True


def test_a_claimed_sign_holds_all_over_its_reach():
    assert sum(map(check, range(150))) > 80
