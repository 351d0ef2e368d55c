import math
import re

import numpy as np
import pytest
import sympy
from support import cases, each

import eqsolve

TYPED = cases("typed")
X, Y = 0.7, 1.9


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2x + 2(y-1)", 2 * X + 2 * (Y - 1)),
        ("x(x+3) - (x)(y)", X * (X + 3) - X * Y),
        ("-x^2 + 2^-y", -(X**2) + 2**-Y),
        ("x^y^2", X ** (Y**2)),
        ("x**2 .* y ./ 4 == x.^3", X**2 * Y / 4 - X**3),
        ("2e-3x − y² × π", 2e-3 * X - Y**2 * math.pi),
        ("√x·y⁻¹", math.sqrt(X) / Y),
        ("x cos(38°) + e^(2y)", X * math.cos(math.radians(38)) + math.exp(2 * Y)),
        (r"\frac{x}{2} + \sqrt[3]{y} \cdot \sin\left(x\right)", X / 2 + Y ** (1 / 3) * math.sin(X)),
        ("(-8)^(1/3) x + (-y)^(2/3)", -2 * X + Y ** (2 / 3)),
        ("|x - y| + sin^2(x)", abs(X - Y) + math.sin(X) ** 2),
        ("log(x) + log10(y) + log2(y)", math.log(X) + math.log10(Y) + math.log2(Y)),
        ("min(x, y, 0.1) + max(x, y) + atan2(x, -y)", 0.1 + Y + math.atan2(X, -Y)),
        ("k = 2*R; x + k*y # comment; R = 9\nR = 4", X + 8 * Y),
    ],
)
def test_text_has_its_usual_meaning(text, value):
    assert eqsolve.parse(text).residuals({"x": X, "y": Y}) == pytest.approx([value], rel=1e-14)


def test_jacobian_of_a_system_matches_its_sympy_model():
    system = eqsolve.parse("x^y + atan2(x, y)/z = 1; max(x, y*z)^3 = x/(y + z); x*y*z*x = 2")
    point = dict(zip(system.variables, (0.7, 1.9, 1.2), strict=True))
    expected = sympy.Matrix(system.equations).jacobian(system.variables).subs(point)
    assert system.jacobian(point) == pytest.approx(np.array(expected, dtype=float), rel=1e-13)


def test_decimals_are_exact_and_names_are_the_users():
    system = eqsolve.parse("0.1*E + I + S + N + gamma + lambda + OH + c2")
    assert system.names == ["E", "I", "N", "OH", "S", "c2", "gamma", "lambda"]
    assert system.equations[0].coeff(system.variables[0]) == sympy.Rational(1, 10)


def test_a_second_definition_is_an_equation():
    system = eqsolve.parse("R = 8; R = x^3")
    assert system.constants == {"R": 8} and system.residuals([2]) == [0]


def test_sympy_input_and_given_constants():
    x, e = sympy.symbols("x k")
    system = eqsolve.parse([sympy.Eq(x**2, e), "x + y = 1"], constants={"k": 4})
    assert sorted(system.residuals({"x": 3, "y": 0})) == [2, 5]


@pytest.mark.parametrize(("text", "x"), [("x/x = 1", 0), ("sqrt(x)^2 = x", -1), ("0*ln(x) + x", -2)])
def test_an_undefined_point_ranks_as_worst(text, x):
    system = eqsolve.parse(text)
    assert system.objective([x]) == math.inf and math.isnan(system.residuals([x])[0])


def test_objective_takes_a_whole_swarm():
    assert eqsolve.parse("x = y^2; x + y").objective(np.array([[1.0, 0], [2, -1]])).tolist() == [6, 2]


@each([case for case in TYPED if case["roots"]])
def test_typed_cases_are_read_as_meant(case):
    system = eqsolve.parse(case["text"])
    for root in case["roots"]:
        nearby = {name: value * (1 - 1e-4) - 1e-30 for name, value in root.items()}
        assert system.objective(root) <= 1e-6 * system.objective(nearby)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x^2 + 1/2x = 3", ["line 1", "1/2x", "(1/2)*x", "1/(2*x)"]),
        ("10/(s+1)(s+2) = 1", ["two ways"]),
        ("e^2x = 3", ["e^(2*x)", "(e^2)*x"]),
        ("x^2 - 3,5*x = 1", ["3,5", "3.5"]),
        ("log(x) + ln(x) = 6", ["log10(x)", "ln(x)"]),
        ("x + y = 9\n(x - 2)*(y - 4 = 2", ["line 2, column 9", "never closed"]),
        ("sine(x) = 1", ["sin"]),
        ("sin(x) = 0.5, x in [0, 7]", ["0 <= x <= 1"]),
        ("y^2 = 1.8 x 10^-5", ["1.8e-5"]),
        ("x +* 2", ["column 4"]),
        ("", ["no equation"]),
        ("__import__('os').system('true')", ["line 1"]),
        ("x = 9^9^9^9", ["limit"]),
        ("(" * 50_000 + "x" + ")" * 50_000, ["nested"]),
        ("x = 1/0", ["divides by zero"]),
        ("x^2 = 1; 2 < x < 1", ["empty"]),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_bad_text_is_refused_with_its_place_and_fix(text, words):
    with pytest.raises(eqsolve.InputError) as error:
        eqsolve.parse(text)
    assert [word for word in words if word not in str(error.value)] == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("PV = nRT; P = 1e5; n = 1; R = 8.3; T = 300", "P is unused"),
        ("sin(2θ) = 0.5; 0° < θ < 90°", "radians"),
        ("2x + 3y = 12; xy = 6", "x*y"),
        ("acot(x) = 2", "atan(1/x)"),
        ("(x^2-1)/(x-1) = 2", "hole"),
    ],
)
def test_likely_misreadings_get_a_note(text, words):
    assert words in " ".join(eqsolve.solve(text, time_limit=1).notes)


@each([case for case in TYPED if case["expect"] == "error"])
def test_typed_cases_that_are_refused(case):
    # The row's description quotes what the message must show: places, text in quotes, and rewrites.
    wanted = re.findall(r"line \d|column \d|'[^']+'|\d\.\d|\S*\(\w\S*[)x]", case["message_names"])
    with pytest.raises(eqsolve.InputError) as error:
        eqsolve.solve(case["text"])
    assert len(wanted) >= 3 and [words for words in wanted if words not in str(error.value)] == []
