"""Closed forms of roots. A form is given only if it lies in the root's enclosure, and solves the equations.

A form that algebra derived must make the residuals vanish far beyond their finest detail. One that was
guessed from the digits must cancel symbolically.
"""

import contextlib
import functools
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import sympy

from eqsolve.core.clock import Deadline
from eqsolve.model.precise import Evaluator, Undefined, tie_bits
from eqsolve.model.problem import IMAGINARY_UNIT, Problem
from eqsolve.symbolic import candidates
from eqsolve.symbolic.attempts import Attempts, number_of
from eqsolve.symbolic.to_sympy import to_sympy

_MOST_OPERATIONS = 24
_LONGEST = 90  # characters
_DIGITS = 40  # for placing a form in an enclosure
_DEPTH_BITS = 512
_UNPROVEN_REACH = 1e-13  # relative
_MOST_UNKNOWNS_AT_ONCE = 8

Forms = dict[Any, Any]  # by symbol


class Target(NamedTuple):
    """One value of one root."""

    value: complex
    enclosure: tuple[complex, complex] | None
    polynomial: list[int] | None  # that it is known to be a root of

    def holds(self, form: Any) -> bool:
        number = number_of(form, _DIGITS)
        if number is None:
            return False
        found = complex(number)
        noise = 10.0 ** (5 - _DIGITS) * abs(found)  # SymPy can leave that much in a part that is zero
        reach = _UNPROVEN_REACH * abs(self.value) * (1 + 1j)
        low, high = self.enclosure or (self.value - reach, self.value + reach)
        return (
            low.real - noise <= found.real <= high.real + noise
            and low.imag - noise <= found.imag <= high.imag + noise
        )


def _is_short(form: Any) -> bool:
    is_elementary = not form.has(sympy.CRootOf, sympy.Float, sympy.Piecewise)
    return is_elementary and sympy.count_ops(form) <= _MOST_OPERATIONS and len(str(form)) <= _LONGEST


def _cancels(expression: Any) -> bool:
    return expression == 0 or sympy.simplify(expression) == 0


def _checking_digits(problem: Problem, values: list[complex]) -> int | None:
    """So many that no detail of the equations can hide beyond them. None if that is out of reach."""
    g = problem.graph
    constants = [node for node in g.reachable(problem.nodes) if g.is_constant(node)]
    try:
        depth = Evaluator(g, [g.zero, *constants], (), _DEPTH_BITS).depth((), {})
    except Undefined:
        return None
    is_real = IMAGINARY_UNIT not in (g.forms[node].label for node in g.reachable(problem.nodes))
    if is_real and not any(value.imag for value in values):
        evaluate = Evaluator(g, problem.nodes, problem.unknowns, _DEPTH_BITS)
        with contextlib.suppress(Undefined):  # a root on the edge of a domain may be rounded out of it
            depth = max(depth, evaluate.depth([evaluate.mp.mpf(value.real) for value in values], {}))
    bits = tie_bits(depth)
    return None if bits is None else math.ceil(bits * math.log10(2))


class _Finder:
    def __init__(self, problem: Problem, is_complex: bool, deadline: Deadline) -> None:
        g = problem.graph
        self.attempt = Attempts(deadline)
        self.is_complex = is_complex
        self.symbols = [sympy.Dummy(real=None if is_complex else True) for _ in problem.unknowns]
        given = dict(zip(problem.unknowns, self.symbols, strict=True))
        self.equations = to_sympy(g, problem.equations, given)
        nodes = to_sympy(g, [condition.node for condition in problem.conditions], given)
        self.conditions = [
            (node, each.relation) for node, each in zip(nodes, problem.conditions, strict=True)
        ]
        self.problem = problem
        self.digits = 0  # that are checked, for the root in hand
        self.of_polynomial = functools.cache(
            lambda terms: self.attempt(lambda: candidates.of_polynomial(list(terms)), ())
        )
        self.solutions = functools.cache(self._solutions)
        self.tidied = functools.cache(self._tidied)

    def _solutions(self, equations: tuple[Any, ...], symbols: tuple[Any, ...]) -> list[Forms]:
        return self.attempt(
            lambda: sympy.solve(equations, symbols, dict=True, check=False, simplify=False), []
        )

    def _tidied(self, form: Any) -> Any:
        ways: list[Callable[[Any], Any]] = [sympy.expand, sympy.sqrtdenest, sympy.radsimp, sympy.simplify]
        if sympy.count_ops(form) > 4 * _MOST_OPERATIONS or form.is_Rational:
            return form
        forms = [form, *(self.attempt(functools.partial(way, form), form, share=0.1) for way in ways)]
        return min(forms, key=lambda each: len(str(each)))

    def _size(self, expression: Any, forms: Forms) -> Any:
        """Zero where it vanishes to all the digits that are checked, and None where it is undefined."""
        values = {
            symbol: number_of(form, 2 * self.digits)
            for symbol, form in forms.items()
            if expression.has(symbol)
        }
        terms = [number_of(term, 2 * self.digits, values) for term in sympy.Add.make_args(expression)]
        if None in terms:
            return sympy.S.Zero if _cancels(expression.xreplace(forms)) else None
        total = sum(terms)
        scale = max(*map(abs, terms), *map(abs, values.values()), 0)
        return sympy.S.Zero if abs(total) <= scale / 10**self.digits else total

    def _solves(self, equations: Iterable[Any], forms: Forms) -> bool:
        return self.attempt(lambda: all(self._size(each, forms) == 0 for each in equations), False)

    def _meets_conditions(self, forms: Forms) -> bool:
        for node, relation in self.conditions:
            if node.free_symbols <= forms.keys():
                size = self._size(node, forms)
                if (
                    size is None
                    or (size == 0 and relation != ">=")
                    or (relation != "!=" and sympy.re(size) < 0)
                ):
                    return False
        return True

    def _alone(self, equation: Any, symbol: Any, target: Target) -> Any:
        """A form from an equation in one unknown."""
        found = candidates.with_both_branches(
            [each[symbol] for each in self.solutions((equation,), (symbol,)) if each]
        )

        def fitting() -> Any:
            for period in candidates.periods(equation, symbol):
                for each in (each for each in found if number_of(each, _DIGITS) is not None):
                    form = candidates.near_value(each, target.value, period)
                    if target.holds(form) and self._size(equation, {symbol: form}) == 0:
                        return form
            return None

        return self.attempt(fitting, None)

    def _one_by_one(self, targets: dict[Any, Target], forms: Forms) -> None:
        for _ in self.symbols:
            before = len(forms)
            for equation in self.equations:
                if len(left := equation.free_symbols - forms.keys()) == 1:
                    (symbol,) = left
                    form = self._alone(equation.xreplace(forms), symbol, targets[symbol])
                    forms.update({} if form is None else {symbol: form})
            if len(forms) == before or self.attempt.deadline.passed:
                return

    def _together(self, targets: dict[Any, Target], forms: Forms) -> None:
        left = tuple(symbol for symbol in self.symbols if symbol not in forms)
        if not 1 < len(left) <= _MOST_UNKNOWNS_AT_ONCE:
            return
        equations = tuple(each.xreplace(forms) for each in self.equations if each.free_symbols - forms.keys())
        for found in self.solutions(equations, left):
            is_near = found.keys() == set(left) and all(targets[each].holds(found[each]) for each in left)
            if is_near and self._solves(equations, found):
                forms.update(found)
                return

    def _by_guessing(self, targets: dict[Any, Target], forms: Forms) -> None:
        guessed = {
            symbol: next(filter(target.holds, candidates.guesses(target.value)), None)
            for symbol, target in targets.items()
            if symbol not in forms
        }
        if None not in guessed.values() and self.attempt(
            lambda: all(_cancels(each.xreplace(forms | guessed)) for each in self.equations), False, share=0.2
        ):
            forms.update(guessed)

    def _from_polynomials(self, targets: dict[Any, Target], forms: Forms) -> None:
        for symbol, target in targets.items():
            found = list(filter(target.holds, self.of_polynomial(tuple(target.polynomial or ()))))
            forms.update({symbol: found[0]} if len(found) == 1 else {})

    def forms(self, values: list[Target]) -> list[Any]:
        targets = dict(zip(self.symbols, values, strict=True))
        forms: Forms = {}
        digits = self.attempt(lambda: _checking_digits(self.problem, [each.value for each in values]), None)
        if digits is None:
            return [None] * len(values)
        self.digits = digits
        is_counted = all(target.polynomial for target in values)
        steps = (
            [self._from_polynomials]
            if is_counted
            else [self._by_guessing, self._one_by_one, self._together, self._by_guessing]
        )
        for step in steps:
            if len(forms) < len(targets):
                step(targets, forms)
        tidied = {symbol: self.tidied(form) for symbol, form in forms.items()}
        settled = [each for each in self.equations if each.free_symbols <= tidied.keys()]
        is_sound = self._solves(settled, tidied) and self.attempt(
            lambda: self._meets_conditions(tidied), False
        )
        shown = {
            symbol: form
            for symbol, form in tidied.items()
            if is_sound and _is_short(form) and targets[symbol].holds(form)
        }
        return [shown.get(symbol) for symbol in self.symbols]


class ExactForms(NamedTuple):
    forms: list[list[Any]]  # for each root, one or None for each unknown; the last roots may be missing
    was_stopped: bool


def exact_forms(
    problem: Problem, is_complex: bool, roots: list[list[Target]], deadline: Deadline
) -> ExactForms:
    """Ctrl-C, like the deadline, keeps the forms that were found."""
    found: list[list[Any]] = []
    attempt = Attempts(deadline)
    try:
        finder = attempt(lambda: _Finder(problem, is_complex, deadline), None)
        for targets in roots if finder else ():
            if deadline.passed:
                return ExactForms(found, was_stopped=True)
            assert finder
            found.append(finder.forms(targets))
    except KeyboardInterrupt:
        return ExactForms(found, was_stopped=True)
    return ExactForms(found, attempt.was_stopped or bool(finder and finder.attempt.was_stopped))


def from_parts(real: Any, imaginary: Any) -> Any:
    return None if real is None or imaginary is None else real + sympy.I * imaginary
