"""Text, coefficient lists, python-control systems and fitted models -> Plant."""

import dataclasses
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial as poly

from control_tuning.exchange import precision
from control_tuning.exchange.spelling import spelt_out
from control_tuning.model.exact import exact
from control_tuning.model.plant import MAX_ORDER, Plant
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, real
from eqsolve.language.grammar import read
from eqsolve.language.lowering import Lowering
from eqsolve.language.tree import Tree, names_in, show, walk
from eqsolve.model import limits
from eqsolve.model.graph import Graph, NotRepresentable
from eqsolve.views import formulas

_EXAMPLE = "as in exp(-2s)/(10s+1)"
_TEXT_LENGTH = 10_000
_OUT_OF_RANGE = "The plant's numbers are beyond the range of floating point. Choose other units."


def _exact(*coefficients: Any) -> Any:
    return np.array([Fraction(value) for value in coefficients], dtype=object)


class _Ratio(NamedTuple):
    """Exact polynomials, lowest power first, and a dead time."""

    top: Any
    bottom: Any = _exact(1)
    delay: Fraction = Fraction(0)


def _times(a: _Ratio, b: _Ratio, tree: Tree) -> _Ratio:
    product = _Ratio(poly.polymul(a.top, b.top), poly.polymul(a.bottom, b.bottom), a.delay + b.delay)
    return _bounded(product, tree)


def _bounded(ratio: _Ratio, tree: Tree) -> _Ratio:
    if max(len(ratio.top), len(ratio.bottom)) > MAX_ORDER + 1:
        raise tree.place.error(f"the plant's order is beyond the limit of {MAX_ORDER}. Reduce the model.")
    if any(
        q.numerator.bit_length() + q.denominator.bit_length() > 20_000 for q in (*ratio.top, *ratio.bottom)
    ):
        raise tree.place.error("the plant's numbers have too many digits. Round them.")
    return ratio


def _inverse(a: _Ratio, tree: Tree) -> _Ratio:
    if not a.top.any():
        raise tree.place.error("this divides by zero. Check the denominator.")
    return _Ratio(a.bottom, a.top, -a.delay)


def _plus(a: _Ratio, b: _Ratio, sign: int, tree: Tree) -> _Ratio:
    """Over the least common denominator, so that adding invents no hidden modes."""
    if a.top.any() and b.top.any() and a.delay != b.delay:
        raise tree.place.error(
            f"terms with different dead times cannot be added. Use one factor, {_EXAMPLE}."
        )
    common, rest = a.bottom, b.bottom
    while rest.any():
        common, rest = rest / rest[-1], _bounded(_Ratio(poly.polydiv(common, rest)[1]), tree).top
    to_a, to_b = poly.polydiv(b.bottom, common)[0], poly.polydiv(a.bottom, common)[0]
    top = poly.polyadd(poly.polymul(a.top, to_a), sign * poly.polymul(b.top, to_b))
    return _bounded(_Ratio(top, poly.polymul(a.bottom, to_a), a.delay if a.top.any() else b.delay), tree)


class _Reader:
    def __init__(self) -> None:
        self.graph = g = Graph()
        self.lowering = Lowering(g, {"pi": g.pi, "π": g.pi, "e": g.call("exp", g.one)})

    def constant(self, tree: Tree) -> Fraction:
        node = self.lowering.lower(tree)
        for part in walk(tree):
            if part.kind == "name" and part.text not in self.lowering.values:
                raise part.place.error(
                    f"'{part.text}' has no value. Write the plant with numbers and s, {_EXAMPLE}."
                )
        return Fraction(self.graph.rational(node) or self.graph.estimates[node] or 0)

    def ratio(self, tree: Tree) -> _Ratio:
        kind, text, parts, place = tree
        if "s" not in names_in(tree):
            return _Ratio(_exact(self.constant(tree)))
        if kind == "name":
            return _Ratio(_exact(0, 1))
        if (kind, text) == ("call", "exp") or (kind == "power" and parts[0][:2] == ("name", "e")):
            top, bottom, delay = self.ratio(parts[-1])
            if delay or len(bottom) > 1 or len(top) > 2 or top[0]:
                raise place.error(f"a dead time is exp of a multiple of s, {_EXAMPLE}.")
            return _Ratio(_exact(1), delay=-top[-1] / bottom[0])
        if kind == "call":
            raise place.error(f"{text} of s is not supported. Write polynomials and a dead time, {_EXAMPLE}.")
        total = _Ratio(_exact(kind != "sum"))
        if kind == "power":
            power = None if "s" in names_in(parts[1]) else self.constant(parts[1])
            if power is None or power.denominator != 1 or abs(power) > MAX_ORDER:
                raise place.error(f"a power of s must be a whole number, and the order at most {MAX_ORDER}.")
            base = self.ratio(parts[0])
            for _ in range(abs(int(power))):
                total = _times(total, base if power > 0 else _inverse(base, tree), tree)
            return total
        for operator, part in zip(text, parts, strict=True):
            item = self.ratio(part)
            if kind == "sum":
                total = _plus(total, item, 1 if operator == "+" else -1, part)
            else:
                total = _times(total, item if operator == "*" else _inverse(item, part), part)
        return total


def _tree(text: str) -> tuple[_Reader, Tree]:
    if len(text) > _TEXT_LENGTH:
        raise InputError(f"The plant has {len(text):,} characters; the limit is {_TEXT_LENGTH:,}.")
    statements = read(spelt_out(text), ("s",))
    reader = _Reader()
    if not statements:
        raise InputError(f"There is no plant. Give a transfer function in s, {_EXAMPLE}.")
    plants = [item for item in statements if "s" in names_in(*item.sides)] or statements[-1:]
    for item in statements:
        named = item.relations == ("=",) and item.sides[0].kind == "name" and item.sides[0].text != "s"
        if (item.relations and not named) or (item is not plants[0] and (item in plants or not named)):
            raise item.sides[0].place.error(f"give one transfer function in s, {_EXAMPLE}.")
        if item is not plants[0]:
            reader.lowering.values[item.sides[0].text] = reader.graph.number(reader.constant(item.sides[1]))
    return reader, plants[0].sides[-1]


def _from_text(text: str) -> Plant:
    try:
        reader, tree = _tree(text)
        top, bottom, delay = reader.ratio(tree)
        if any(0 < abs(q) < limits.SMALLEST for q in (*top, *bottom, delay)):
            raise OverflowError
        num, den = (_coefficients([float(q) for q in part[::-1]]) for part in (top, bottom))
        plain = names_in(tree) <= {"s", "e", "pi", "π"}
        return Plant(num, den, float(delay), text=show(tree) if plain else "")
    except (OverflowError, NotRepresentable):
        raise InputError(_OUT_OF_RANGE) from None


def _coefficients(values: Any) -> Floats:
    items = np.array(values, dtype=object).ravel()
    return np.trim_zeros(np.array([real("A coefficient of the plant", value) for value in items]), "f")


def _from_control(system: Any) -> Plant:
    import control

    if not isinstance(system, control.TransferFunction | control.StateSpace):
        raise InputError(
            f"A {type(system).__name__} cannot be tuned. Give a TransferFunction or a StateSpace."
        )
    if not system.issiso():
        raise InputError("The plant is multi-input or multi-output. Choose one loop, as in plant[0, 0].")
    if system.dt is True:
        raise InputError(
            "The discrete plant has no sample time. Give it one, as in control.tf(num, den, 0.1)."
        )
    dt = float(system.dt or 0)
    if isinstance(system, control.TransferFunction):
        num, den = _coefficients(system.num[0][0]), _coefficients(system.den[0][0])
        return precision.from_coefficients(num, den, dt) if dt else Plant(num, den)
    matrices = (system.A, system.B, system.C, system.D)
    if system.nstates > MAX_ORDER or not all(np.isfinite(part).all() for part in matrices):
        raise InputError(f"The plant's matrices must be finite, with at most {MAX_ORDER} states.")
    if dt:
        return precision.from_matrices(system.A, system.B, system.C, system.D.item(), dt)
    top, bottom = _from_matrices(system)
    return Plant(_coefficients(top), _coefficients(bottom))


def _from_matrices(system: Any) -> tuple[list[float], list[float]]:
    """Faddeev and LeVerrier's recursion, done exactly to keep hidden modes and add no false zeros."""
    n = system.nstates
    a, b, c, d = (exact(part) for part in (system.A, system.B, system.C, system.D))
    num, den, power = [d[0, 0]], [Fraction(1)], np.eye(n, dtype=object)
    for k in range(1, n + 1):
        through, size = (c @ power @ b)[0, 0], (abs(c) @ abs(power) @ abs(b))[0, 0]
        sensitivity = (abs(a) * abs(power.T)).sum()
        power = a @ power
        coefficient = -power.trace() / k
        # What cancels to rounding level is a structural zero, such as an integrator in other coordinates.
        den.append(coefficient if 10**13 * abs(coefficient) > sensitivity else Fraction(0))
        num.append((through if 10**13 * abs(through) > size else 0) + d[0, 0] * den[-1])
        power = power + coefficient * np.eye(n, dtype=object)
    return [float(q) for q in num], [float(q) for q in den]


def read_plant(plant: Any, delay: float | None = None) -> Plant:
    """`delay` is added to any dead time that the plant already has."""
    plant = getattr(plant, "plant", plant)
    if isinstance(plant, Plant):
        found = plant
    elif isinstance(plant, str):
        found = _from_text(plant)
    elif isinstance(plant, tuple | list) and len(plant) == 2:
        found = Plant(_coefficients(plant[0]), _coefficients(plant[1]))
    elif hasattr(plant, "ninputs"):
        try:
            found = _from_control(plant)
        except OverflowError:
            raise InputError(_OUT_OF_RANGE) from None
    else:
        raise InputError(
            f"Give the plant as text, {_EXAMPLE}; as (num, den) lists; or as a python-control system."
        )
    if delay is None or real("delay", delay) == 0:
        return found
    return dataclasses.replace(found, delay=float(delay) + found.delay * (delay > 0), text="")


def typeset(plant: Plant | str) -> str:
    """The plant in LaTeX."""
    return formulas.expression(read(str(plant), ("s", "z"))[0].sides[0])
