"""Seeded equations with roots known in closed form, and an audit of all that a result says about them."""

import math
import random
import re
from typing import NamedTuple

import mpmath
import sympy

import eqsolve

mp = mpmath.mp.clone()
mp.dps = 400
LAST_DIGIT = 3e-16


class Case(NamedTuple):
    text: str
    roots: list[tuple]  # all of them, with the names in alphabetical order
    bounds: dict | None = None


def decimal(rng, low, high):
    return f"{rng.uniform(low, high):.{rng.randint(2, 4)}f}"


def small(rng, deepest):
    return f"{rng.randint(1, 99)}e-{rng.randint(4, deepest)}"


def two_bases(rng):
    low, high = rng.choice([(0.2, 0.9), (1.01, 1.2), (1.5, 9)])
    while True:
        a, b = decimal(rng, low, high), decimal(rng, low, high)
        if mp.mpf(a) != mp.mpf(b):
            return a, b


def powers(rng):
    a, b = two_bases(rng)
    c, shift, n = decimal(rng, 0.1, 50), rng.randint(-3, 3), rng.choice([3, 25, 300, 2000])
    log_a, log_b, value = mp.log(a), mp.log(b), mp.mpf(c)
    crossing = (mp.log(value) - shift * log_a) / (log_a - log_b)
    far = rng.choice([30, 900, 5000, 40_000])
    return rng.choice(
        [
            Case(f"{a}^(x + {shift}) = {c}*{b}^x", [(crossing,)]),
            Case(f"ln(1 + {a}^(x + {shift})) = ln(1 + {c}*{b}^x)", [(crossing,)]),
            Case(f"sqrt({a}^(x + {shift})) = sqrt({c}*{b}^x)", [(crossing,)]),
            Case(f"x*{a}^x = {c}*{a}^x", [(value,)]),
            Case(f"{a}^x + {c}*{b}^x = 0", []),
            Case(f"x^{n} = {c}*x^{n + 1}; x > 0", [(1 / value,)]),
            Case(f"x^{n} = {c}*(1 - x)^{n}; 0 < x < 1", [(1 / (1 + mp.root(value, -n)),)]),
            Case(
                f"{n}p^{n - 1}*(1-p)^{far} = {far}p^{n}*(1-p)^{far - 1}; 0 < p < 1",
                [(mp.mpf(n) / (n + far),)],
            ),
            Case(f"x^2 = {far**2}; {a}^x >= {b}^x", [(far if log_a > log_b else -far,)]),
        ]
    )


def tails(rng):
    tiny, c = small(rng, 60), decimal(rng, 0.2, 9)
    p, scale = mp.mpf(tiny), mp.mpf(c)
    with mp.workdps(100):
        quantile = mp.erfinv(1 - p)
    return rng.choice(
        [
            Case(f"erfc({c}x) = {tiny}", [(quantile / scale,)]),
            Case(f"(1 + erf((x - {c})/sqrt(2)))/2 = {tiny}/2", [(scale - mp.sqrt(2) * quantile,)]),
            Case(f"1 - tanh({c}x) = {tiny}", [(mp.atanh(1 - p) / scale,)]),
            Case(f"1/(1 + exp(-{c}x)) = 1 - {tiny}", [(mp.log(1 / p - 1) / scale,)]),
            Case(f"x/({c} + x) = 1 - {tiny}", [(scale * (1 / p - 1),)]),
            Case(f"atan(x) = pi/2 - {tiny}", [(mp.cot(p),)]),
            Case(f"exp(-x^2) = {tiny}", [(-mp.sqrt(-mp.log(p)),), (mp.sqrt(-mp.log(p)),)]),
            Case(f"tanh({c}x) = 1 + {tiny}", []),
            Case(f"x/sqrt(x^2 + {c}) = 1", []),
        ]
    )


def tiny_components(rng):
    tiny, c = small(rng, rng.choice([20, 40, 250])), decimal(rng, 1.5, 9)
    p, value = mp.mpf(tiny), mp.mpf(c)
    return rng.choice(
        [
            Case(f"x + exp(y) = {c} + {tiny}; exp(y) = {c}", [(p, mp.log(value))]),
            Case(f"x + y^3 = {c} - {tiny}; y^3 - x = {c} + {tiny}", [(-p, mp.cbrt(value))]),
            Case(f"sinh(x) + y^3 = {c}; y^3 - x = {c}", [(0, mp.cbrt(value))]),
            Case(f"(x + exp(y) - {c} - {tiny})^2 = 0; exp(y) = {c}", [(p, mp.log(value))]),
            Case(f"abs(x + y^3 - {c} - {tiny}) + abs(y^3 - {c}) = 0", [(p, mp.cbrt(value))]),
            Case(f"(1 + x)^2 - 2x - 1 = {tiny}", [(-mp.sqrt(p),), (mp.sqrt(p),)]),
            Case(f"ln({c} + x) = ln({c}) + {tiny}", [(value * mp.expm1(p),)]),
            Case(f"cosh(x - {c}) = 1 + {tiny}", [(value + side * mp.acosh(1 + p),) for side in (-1, 1)]),
            Case(f"cosh(x - {c}) = 1 - {tiny}", []),
        ]
    )


def range_ends(rng):
    k, tiny = rng.choice([2, 3, 5, 7, 10, 11]), small(rng, rng.choice([20, 250]))
    equation, end, exact = rng.choice(
        [
            (f"x^2 = {k}; x > 0", f"sqrt({k})", sympy.sqrt(k)),
            (f"exp(x) = {k}", f"ln({k})", sympy.log(k)),
            (f"sin(x/{k}) = 0; {k} < x < {4 * k}", f"{k}pi", k * sympy.pi),
            (f"(x^3 - {k})^2 = 0", f"cbrt({k})", sympy.cbrt(k)),
            (f"{k + 20}x = 1", f"1/{k + 20}", sympy.Rational(1, k + 20)),
        ]
    )
    root = mp.mpf(str(exact.evalf(mp.dps)))
    typed = mp.nstr(root, rng.randint(3, 25))
    is_above = mp.mpf(typed) > root or sympy.Rational(typed) == exact
    return rng.choice(
        [
            Case(f"{equation}; x >= {end}", [(root,)]),
            Case(f"{equation}; x < {end}", []),
            Case(f"{equation}; x >= {end} + {tiny}", []),
            Case(f"{equation}; x < {end} + {tiny}", [(root,)]),
            Case(f"{equation}; x <= {typed}", [(root,)] if is_above else []),
            Case(equation, [(root,)], {"x": (0, exact)}),
            Case(equation, [(root,)], {"x": (float(root), 100)}),
            Case(equation, [], {"x": (0, math.nextafter(float(root), 0))}),
        ]
    )


KINDS = (powers, tails, tiny_components, range_ends)


def case(seed):
    return KINDS[seed % len(KINDS)](random.Random(seed))


def solved(item, time_limit):
    return eqsolve.solve(item.text, bounds=item.bounds, time_limit=time_limit)


def is_at(root, point):
    return all(
        abs(x - exact) <= LAST_DIGIT * abs(exact)
        for x, exact in zip(root.values.values(), point, strict=True)
    )


def encloses(root, point):
    return all(low <= x <= high for x, (low, high) in zip(point, root.enclosure.values(), strict=True))


def missed(item, result):
    return [point for point in item.roots if not any(is_at(root, point) for root in result.roots)]


def false_statements(item, result):
    found = []
    for root in result.roots:
        if not any(is_at(root, point) for point in item.roots):
            found.append(f"{root.values} is no root, or has wrong digits")
        if root.proven and sum(encloses(root, point) for point in item.roots) != 1:
            found.append(f"{root.enclosure} does not hold exactly one root")
    absent = missed(item, result)
    if len(result.roots) > len(item.roots):
        found.append("a root is listed twice")
    if result.complete and absent:
        found.append("the list is not complete")
    for note in result.notes:
        if "infinitely many" in note:
            found.append("the roots are not infinitely many")
        cleared = re.search(r"every unknown between -(\S+) and", note)
        if cleared and any(max(map(abs, point)) < float(cleared[1]) for point in absent):
            found.append("the cleared region holds a root")
    return found
