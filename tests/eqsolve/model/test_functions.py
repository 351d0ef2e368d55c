"""Walks the table of functions: all that an entry claims is checked against mpmath."""

import math

import mpmath
import numpy as np
import pytest
import sympy

import eqsolve
from eqsolve.api.system import source_of
from eqsolve.model.entries import BISECTION, Function, Shape, Tail
from eqsolve.model.functions import FUNCTIONS, TYPED, arity
from eqsolve.model.precise import Evaluator
from eqsolve.present.figures import typeset
from eqsolve.tape import backward, ranges, rules
from eqsolve.tape.library import value_of
from eqsolve.tape.program import OPCODES

mp = mpmath.mp.clone()
mp.dps = 60
OWN_REFERENCES = {
    "abs": abs,
    "min": min,
    "max": max,
    "pow": mp.power,
    "log2": lambda x: mp.log(x, 2),
    "lgamma": mp.loggamma,
    "erfcinv": lambda x: mp.erfinv(1 - x) if 0 < x < 2 else None,
    "erfinv": lambda x: mp.erfinv(x) if abs(x) < 1 else None,
    "factorial": lambda x: mp.factorial(x) if x >= 0 else None,
    "normcdf": mp.ncdf,
    "norminv": lambda x: mp.sqrt(2) * mp.erfinv(2 * x - 1) if 0 < x < 1 else None,
    "J0": mp.j0,
    "J1": mp.j1,
    **{
        f"bessel{kind}": lambda x, order, kind=kind: getattr(mp, f"bessel{kind}")(order, x) for kind in "jyik"
    },
    "cbrt": lambda x: mp.sign(x) * mp.cbrt(abs(x)),
}
SECOND = mp.mpf("1.3")  # the second argument, where there is one
GRID = [-7.25, -2.5, -1.125, -0.75, -0.125, 0.25, 0.625, 1.375, 3.5, 9.75]
OF_ONE_ARGUMENT = [name for name, entry in FUNCTIONS.items() if entry.second_slope is None]


def reference(name):
    """A function of one argument that gives None where the real function is undefined."""
    function = OWN_REFERENCES.get(name) or getattr(mp, name)
    others = [SECOND] if arity(name)[0] == 2 else []

    def real_value(x):
        value = function(mp.mpf(x), *others)
        return value if isinstance(value, mp.mpf) else None

    return real_value


def typed(name):
    if name.startswith("bessel"):
        return f"{name}({SECOND}, x)"
    return f"{name}(x, {SECOND})" if arity(name)[0] == 2 else f"{name}(x)"


def defined_points(name):
    return [x for x in GRID if reference(name)(x) is not None]


@pytest.mark.parametrize("name", sorted(TYPED.keys() - {"arg", "im"}))  # see test_complex.py
def test_value_slope_and_domain_in_every_form(name):
    system = eqsolve.parse(typed(name))
    source = source_of(system)
    problem = source.model.problem
    precise = Evaluator(problem.graph, problem.equations, problem.unknowns, 200)
    exact = reference(name)
    slack = 100 if TYPED[name].yields else 1
    for x in GRID:
        value = exact(x)
        if value is None:
            assert math.isnan(system.residuals([x])[0])
            continue
        slope = mp.diff(exact, x)
        ((low, high),), ((least_slope, most_slope),) = source.tape.enclose(np.array([[x, x]]))
        symbolic = system.equations[0].subs(system.variables[0], sympy.Rational(x)).evalf(30)
        assert system.residuals([x])[0] == pytest.approx(float(value), rel=1e-14 * slack)
        assert system.jacobian([x])[0, 0] == pytest.approx(float(slope), rel=1e-12, abs=1e-50)
        assert low - 1e-55 <= value <= high + 1e-55 and high - low <= 1e-13 * slack * abs(value)
        assert least_slope - 1e-50 <= slope <= most_slope + 1e-50
        assert abs(precise([precise.mp.mpf(x)], {})[0] - value) <= 1e-50 * abs(value)
        assert float(symbolic) == pytest.approx(float(value), rel=1e-15)
    assert len(defined_points(name)) >= 2


@pytest.mark.parametrize("name", ["pow", "atan2", "min", "max"])
def test_the_slope_by_the_second_argument(name):
    function = OWN_REFERENCES.get(name) or getattr(mp, name)
    for y in (0.5, 2.5):
        expected = mp.diff(lambda y: function(mp.mpf(1.5), y), y)
        assert eqsolve.parse(f"{name}(x, y)").jacobian([1.5, y])[0, 1] == pytest.approx(float(expected))


@pytest.mark.parametrize("name", TYPED)
def test_every_spelling_is_read_and_typeset(name):
    for spelling in TYPED[name].also:
        assert (
            eqsolve.parse(typed(name).replace(name, spelling)).equations
            == eqsolve.parse(typed(name)).equations
        )
    (formula,) = source_of(eqsolve.parse(typed(name))).echo().latex
    assert typeset(formula)


@pytest.mark.parametrize("name", OF_ONE_ARGUMENT)
def test_shape_image_inverse_and_flags(name):
    entry = FUNCTIONS[name]
    exact = reference(name)
    points = defined_points(name)
    values = [exact(x) for x in points]
    assert entry.nonnegative or points == [x for x in GRID if entry.domain.low <= x <= entry.domain.high]
    assert all(entry.image.low <= value <= entry.image.high for value in values)
    assert [entry.value(x) for x in points] == pytest.approx([float(value) for value in values], rel=1e-14)
    assert not entry.positive or min(values) > 0
    assert not entry.periodic or abs(exact(2 + 2 * mp.pi) - exact(2)) < 1e-50
    if entry.exact:
        argument, value = entry.exact
        assert exact(argument) == value
    if entry.shape in (Shape.RISING, Shape.FALLING):
        assert values == sorted(values, reverse=entry.shape is Shape.FALLING)
    if entry.shape is Shape.VALLEY:
        assert values == [exact(-x) for x in points]
        assert [exact(x) for x in sorted(points, key=abs)] == sorted(values)
    if entry.inverse not in (None, BISECTION):
        x = min(x for x in points if x > 0)
        assert abs(reference(entry.inverse)(exact(x)) - x) < 1e-50


@pytest.mark.parametrize("name", OF_ONE_ARGUMENT)
def test_a_function_that_flattens_fast_says_so(name):
    entry = FUNCTIONS[name]
    for x in (30.5, -30.5):
        if entry.domain.low < x < entry.domain.high and not entry.jumps and reference(name)(x):
            with mp.workdps(500):
                hidden_bits = -mp.log(abs(reference(name)(x + 1) / reference(name)(x) - 1), 2)
            allowed = {Tail.GAUSSIAN: 1400, Tail.EXPONENTIAL: 92}.get(entry.tail, 12)
            assert hidden_bits < allowed


def test_a_function_with_no_rules_narrows_nothing(monkeypatch):
    op = OPCODES["sinh"]
    bare = Function(name="sinh", value=math.sinh, slope=FUNCTIONS["sinh"].slope, tail=Tail.POWER)
    for column, value in (("SHAPE", int(bare.shape)), ("INVERSE", rules._inverse(bare))):
        changed = getattr(rules, column).copy()
        changed[op] = value
        monkeypatch.setattr(rules, column, changed)
    assert ranges.function(op, (1.0, 2.0), (1.0, 2.0)) == (-math.inf, math.inf)
    assert backward._inverse(op, (1.0, 2.0), (1.0, 2.0)) == (-math.inf, math.inf)


def test_an_opcode_that_the_library_lacks_is_undefined():
    assert math.isnan(value_of(len(OPCODES), 0.5, 0.5))
