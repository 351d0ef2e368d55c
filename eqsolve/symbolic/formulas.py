"""`solve for`: SymPy proposes formulas, and each is tried at random values of its parameters."""

import functools
import random
from collections.abc import Iterator
from enum import Enum, auto
from fractions import Fraction
from typing import Any

import sympy

from eqsolve.core.clock import Deadline
from eqsolve.model.problem import Problem
from eqsolve.records.formulas import Branch, Rearrangement, Written
from eqsolve.symbolic.attempts import Attempts, number_of
from eqsolve.symbolic.candidates import periods, with_both_branches
from eqsolve.symbolic.to_sympy import to_sympy
from eqsolve.symbolic.writing import written

_DIGITS = 50
_CONFIRMING_DIGITS = 1000  # at extreme values, a term can hide below the first check
_SAME_DIGITS = 20
_TRIALS = 60
_MOST_DRAWS = 3000  # since the ranges of the parameters may be hard to hit
_DECADES = (0.5, 0.5, 2, 2, 9, 25)  # the sizes of the values in turn; physical constants need the widest
_MOST_OPERATIONS = 400
_MOST_DIVISORS = 8
_MOST_PERIODS = 8  # by which a branch is moved into a range
_FAR = 1e6
_SPREAD = 8  # of a branch's values, that are tried there
_EXTREME_DECADES = 200  # a part of a formula beyond these can be lost in a sum, or lose the rest


class _Trial(Enum):
    HOLDS = auto()
    NO_VALUE = auto()  # the formula is undefined here, or not real
    FAILS = auto()


def _negligible(digits: int) -> Any:
    return sympy.Float(10) ** -(2 * digits // 3)


def _three_digits(value: float) -> Any:
    return sympy.Rational(Fraction(f"{value:.3g}"))


def _as_floats(sample: dict[Any, Any], digits: int) -> dict[Any, Any]:
    """A huge power of a fraction would be worked out exactly, and could not be stopped."""
    return {symbol: sympy.Float(value, digits) for symbol, value in sample.items()}


def _meets(value: Any, relation: str, digits: int = _DIGITS) -> bool:
    if value is None or relation == "!=":
        return bool(value)
    real = sympy.re(value)
    return bool(real > 0 or (relation == ">=" and real > -_negligible(digits)))


def _nonzero_factors(expression: Any) -> Iterator[Any]:
    """What must not be zero, if the expression is not."""
    for factor in sympy.Mul.make_args(sympy.numer(sympy.factor(expression))):
        if factor.is_Pow:
            yield from _nonzero_factors(factor.base)
        elif factor.free_symbols and not isinstance(factor, sympy.exp):
            yield factor


def _only_case(first: Any, *others: Any) -> Any:
    """SymPy marks where a formula fails with a case that is NaN. The trials find those places anyway."""
    value, _ = first
    return value if all(other is sympy.nan for other, _ in others) else sympy.Piecewise(first, *others)


def _with_real_roots(formula: Any) -> Any:
    """SymPy's cube root of a negative number is not real."""

    def is_odd_root(part: Any) -> bool:
        return bool(
            part.is_Pow and part.free_symbols and part.exp.is_Rational and part.exp.q in range(3, 100, 2)
        )

    def real_root(power: Any) -> Any:
        return sympy.sign(power.base) ** (power.exp.p % 2) * sympy.Abs(power.base) ** power.exp

    return formula.replace(is_odd_root, real_root)


def _is_extreme(branch: dict[Any, Any], sample: dict[Any, Any]) -> bool:
    """Whether a failure here may be one of precision."""
    values = _as_floats(sample, _DIGITS)
    parts = (part for formula in branch.values() for part in formula.atoms(sympy.Pow, sympy.exp))
    sizes = (abs(number_of(part, _DIGITS, values) or 1) for part in parts)
    return any(abs(sympy.log(size, 10.0)) > _EXTREME_DECADES for size in map(sympy.Float, sizes))


class _Rearranger:
    def __init__(self, problem: Problem, is_complex: bool, deadline: Deadline) -> None:
        g = problem.graph
        self.attempt = Attempts(deadline)
        self.is_complex = is_complex
        self._solved: set[tuple[Any, ...]] = set()  # samples, each with the values that a branch gave there
        names = {node: g.forms[node].label for node in (*problem.unknowns, *problem.parameters)}
        self.symbols = {node: sympy.Symbol(name) for node, name in names.items()}
        self.unknowns = [self.symbols[node] for node in problem.unknowns]
        self.parameters = [self.symbols[node] for node in problem.parameters]
        self.equations = to_sympy(g, problem.equations, self.symbols)
        nodes = to_sympy(g, [condition.node for condition in problem.conditions], self.symbols)
        self.conditions = [
            (node, each.relation) for node, each in zip(nodes, problem.conditions, strict=True)
        ]

    def proposals(self) -> list[dict[Any, Any]]:
        """SymPy needs to know that the names are real only where there is an absolute value, or a case."""
        needs_reals = any(
            each.has(sympy.Abs, sympy.Piecewise, sympy.Max, sympy.Min) for each in self.equations
        )
        real = {
            symbol: sympy.Symbol(symbol.name, real=True) for symbol in self.symbols.values() if needs_reals
        }
        plain = {other: symbol for symbol, other in real.items()}
        equations = [each.xreplace(real) for each in self.equations]
        found = sympy.solve(
            equations,
            [real.get(each, each) for each in self.unknowns],
            dict=True,
            check=False,
            simplify=False,
        )
        branches = []
        for each in found:
            row = sympy.Tuple(
                *(each.get(real.get(unknown, unknown), unknown) for unknown in self.unknowns)
            ).xreplace(plain)
            if not row.has(*self.unknowns):
                branches.append(row.replace(sympy.Piecewise, _only_case))
        branches.sort(key=lambda row: row.has(sympy.I) and not self.is_complex)  # which may prove needless
        return [dict(zip(self.unknowns, row, strict=True)) for row in with_both_branches(branches)]

    def _draws(self) -> Iterator[dict[Any, Any]]:
        rng = random.Random(0)
        for number in range(_MOST_DRAWS if self.parameters else 1):
            decades = _DECADES[number % len(_DECADES)]
            signs = (1, -1) if number // len(_DECADES) % 2 else (1,)
            yield {
                symbol: _three_digits(rng.choice(signs) * 10 ** rng.uniform(-decades, decades))
                for symbol in self.parameters
            }

    @functools.cached_property
    def samples(self) -> list[dict[Any, Any]]:
        own = [(node, relation) for node, relation in self.conditions if not node.has(*self.unknowns)]
        found = []
        for values in self._draws():
            if all(
                _meets(number_of(node, _DIGITS, _as_floats(values, _DIGITS)), relation)
                for node, relation in own
            ):
                found.append(values)
            if len(found) == _TRIALS:
                break
        return found

    def _solves(self, equation: Any, values: dict[Any, Any], digits: int) -> bool:
        terms = [number_of(term, digits, values) for term in sympy.Add.make_args(equation)]
        if None in terms:
            return False
        scale = max(map(abs, terms)) if len(terms) > 1 else 1
        return bool(abs(sum(terms)) <= _negligible(digits) * scale)

    def _trial(self, branch: dict[Any, Any], sample: dict[Any, Any], digits: int) -> _Trial:
        values = _as_floats(sample, 2 * digits)
        solved = {symbol: number_of(formula, 2 * digits, values) for symbol, formula in branch.items()}
        if None in solved.values():
            return _Trial.NO_VALUE
        if not self.is_complex:
            if any(abs(sympy.im(value)) > _negligible(digits) * abs(value) for value in solved.values()):
                return _Trial.NO_VALUE
            solved = {symbol: sympy.re(value) for symbol, value in solved.items()}
        values |= solved
        is_allowed = all(
            _meets(number_of(node, digits, values), relation, digits) for node, relation in self.conditions
        )
        is_root = is_allowed and all(self._solves(each, values, digits) for each in self.equations)
        return _Trial.HOLDS if is_root else _Trial.FAILS

    def _tidied(self, formula: Any) -> Any:
        ways = (sympy.factor, sympy.simplify)
        forms = [
            formula,
            *(self.attempt(functools.partial(way, formula), formula, share=0.2) for way in ways),
        ]
        return min(forms, key=sympy.count_ops)

    def _divisors(self, branch: dict[Any, Any]) -> list[Written]:
        """Of the formulas, and of the equations as typed."""
        powers = (power for formula in branch.values() for power in formula.atoms(sympy.Pow))
        below = [power.base for power in powers if power.exp.is_negative]
        below += [node.xreplace(branch) for node, relation in self.conditions if relation == "!="]
        found = {factor for each in below for factor in _nonzero_factors(each)}
        return [written(each) for each in sorted(found, key=lambda each: (len(str(each)), str(each)))][
            :_MOST_DIVISORS
        ]

    def _radicands(self, branch: dict[Any, Any], holding: list[dict[Any, Any]]) -> list[Written]:
        """Cardano's formula is real even where its square root is not, so the trials decide."""
        powers = {power for formula in branch.values() for power in formula.atoms(sympy.Pow)}
        roots = (power for power in powers if power.exp.is_Rational and power.exp.q == 2)
        bases = sorted({power.base for power in roots if power.base.free_symbols}, key=str)
        needed = (
            base
            for base in bases
            if all(_meets(number_of(base, _DIGITS, _as_floats(each, _DIGITS)), ">=") for each in holding)
        )
        return [] if self.is_complex else list(map(written, needed))

    def _is_new(self, branch: dict[Any, Any], holding: list[dict[Any, Any]]) -> bool:
        """Whether it gives a solution that no earlier branch gave."""
        solved = set()
        for sample in holding:
            values = [number_of(formula, _DIGITS, _as_floats(sample, _DIGITS)) for formula in branch.values()]
            if not self.is_complex:
                values = [value and sympy.re(value) for value in values]
            solved.add((*sample.values(), *(str(sympy.N(value or 0, _SAME_DIGITS)) for value in values)))
        is_new = not solved <= self._solved
        self._solved |= solved
        return is_new

    def _checked(self, branch: dict[Any, Any]) -> Branch | None:
        trials = [self._trial(branch, sample, _DIGITS) for sample in self.samples]
        real = {symbol: _with_real_roots(formula) for symbol, formula in branch.items()}
        if not self.is_complex and real != branch and _Trial.NO_VALUE in trials:
            others = [self._trial(real, sample, _DIGITS) for sample in self.samples]
            holds_more = others.count(_Trial.HOLDS) > trials.count(_Trial.HOLDS)
            if holds_more and others.count(_Trial.FAILS) <= trials.count(_Trial.FAILS):
                branch, trials = real, others

        def samples_with(outcome: _Trial) -> list[dict[Any, Any]]:
            return [sample for sample, trial in zip(self.samples, trials, strict=True) if trial is outcome]

        def confirmed(outcome: _Trial) -> dict[Any, Any] | None:
            seen = (
                each
                for each in samples_with(outcome)
                if outcome is _Trial.HOLDS or not _is_extreme(branch, each)
            )
            return next(
                (each for each in seen if self._trial(branch, each, _CONFIRMING_DIGITS) is outcome), None
            )

        if confirmed(_Trial.HOLDS) is None or not self._is_new(branch, samples_with(_Trial.HOLDS)):
            return None
        failure = confirmed(_Trial.FAILS)
        return Branch(
            {symbol.name: formula for symbol, formula in branch.items()},
            self._divisors(branch),
            self._radicands(branch, samples_with(_Trial.HOLDS)),
            failure and {symbol.name: float(value) for symbol, value in failure.items()},
        )

    def checked(self, proposal: dict[Any, Any]) -> Branch | None:
        if sympy.count_ops(list(proposal.values())) > _MOST_OPERATIONS:
            return None
        branch = {symbol: self._tidied(formula) for symbol, formula in proposal.items()}
        return self.attempt(lambda: self._checked(branch), None)

    def shifted_into_range(self, proposal: dict[Any, Any]) -> list[dict[Any, Any]]:
        """Copies of a branch that whole periods move into a bounded range of the one unknown."""
        unknown, formula = next(iter(proposal.items()))
        ends = [
            node for node, relation in self.conditions if node.free_symbols == {unknown} and relation != "!="
        ]

        def is_inside(value: float) -> bool:
            return all(end.xreplace({unknown: sympy.Float(value)}).evalf().is_nonnegative for end in ends)

        if self.is_complex or len(proposal) > 1 or is_inside(_FAR) or is_inside(-_FAR):
            return []
        numbers = (number_of(formula, _DIGITS, _as_floats(sample, _DIGITS)) for sample in self.samples)
        values = [float(number) for number in numbers if number is not None and number.is_real]
        spread = sorted(values)[:: len(values) // _SPREAD + 1] + sorted(values)[-1:]
        steps = [period for period in periods(self.equations[0], unknown) if period.is_real]
        shifts = {k * step for step in steps for k in range(-_MOST_PERIODS, _MOST_PERIODS + 1)} - {0}
        useful = (shift for shift in shifts if any(is_inside(value + float(shift)) for value in spread))
        return [{unknown: formula + shift} for shift in sorted(useful)]

    @property
    def is_periodic(self) -> bool:
        kinds = (sympy.sin, sympy.cos, sympy.tan, *([sympy.exp] if self.is_complex else []))
        return any(call.has(*self.unknowns) for each in self.equations for call in each.atoms(*kinds))


def rearranged(problem: Problem, is_complex: bool, deadline: Deadline) -> Rearrangement:
    """Ctrl-C, like the deadline, keeps the branches that were checked."""
    branches: list[Branch] = []
    attempt = Attempts(deadline)
    try:
        solver = attempt(lambda: _Rearranger(problem, is_complex, deadline), None)
        if solver is None:
            return Rearrangement([], was_stopped=attempt.was_stopped)
        proposals = solver.attempt(solver.proposals, [], share=0.7)
        for proposal in list(proposals) if solver.is_periodic else ():
            proposals += solver.attempt(functools.partial(solver.shifted_into_range, proposal), [])
        for proposal in proposals:
            if branch := solver.checked(proposal):
                branches.append(branch)
    except KeyboardInterrupt:
        return Rearrangement(branches, was_stopped=True)
    return Rearrangement(branches, solver.is_periodic, solver.attempt.was_stopped)
