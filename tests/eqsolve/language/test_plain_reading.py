"""The plain reading wins wherever it works and leaves no spare unknown."""

import math

import pytest
from support import values

import eqsolve

BUILT_IN = (
    "gamma",
    "sum",
    "prod",
    "integral",
    "cp",
    "pressure",
    "density",
    "quality",
    "J0",
    "besselj",
    "normcdf",
)


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_users_names_win(name):
    assert values(eqsolve.solve(f"{name} = 2; {name}(x + 1) = 8"), "x") == [3]
    assert values(eqsolve.solve(f"{name}(x) = 8", constants={name: 2}), "x") == [4]
    assert values(eqsolve.solve(f"{name}^3 = 8"), name) == [2]
    assert values(eqsolve.solve(f"{name}(x) = x^3 + 1; {name}(y) = 9"), "y") == [2]


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("m = 2; x*3[m] = 12", 2),
        ("m = 2; h = 5 [m]; x = h/2; x > 0", 5),
        ("s = 3; g = 2; v = 4 g/s^2; x^3 = 9v", 2),
        ("A = 2; B = 3; [A][B] = x^3 - 2", 2),
        ("K = 2; T = 3 K; x^3 = T + 2", 2),
        ("C = 4; x^3 = 360° C/pi", 2),
        ("J0(x + 1) = 6; J0(x - 1) = 2", 2),
        ("cp(x - 1) = 3; cp(x + 1) = 9", 2),
        ("y = 2 m; x = 3 m; x + y = 10", 6),
        ("k = 3 +-0.2; x^3 = k + 5.2", 2),
        ("k = 3+-1; x^3 = k + 6", 2),
        ("x^3 = 9 +- 1", 2),
        ("k = (9 +- 1); x^3 = k", 2),
        ("x^3 = 2..*4", 2),
        ("z = [5]; x^3 = z + 3", 2),
        ("z = [1, 8]; x[x^2] = z[2]", 2),
    ],
)
def test_what_only_looks_new(text, x):
    result = eqsolve.solve(text)
    assert values(result, "x") == [pytest.approx(x)] and result.units == {}


@pytest.mark.parametrize(
    "text", ["x = 2 t; y = 3 t", "y = 2 m; x = y*m", "a = 2 b", "y = 2 nu", "y = 2[x]", "x = 3t"]
)
def test_too_few_equations_are_not_mended_with_unlikely_units(text):
    system = eqsolve.parse(text)
    assert system.units == {} and len(system.names) > len(system.equations)


def test_given_names_are_no_stray_unknowns():
    assert values(eqsolve.solve("x = 2 [m]; x > 0", constants={"m": 3}), "x") == [6]
    assert eqsolve.parse("x = 2 [m]", bounds={"m": (0, 1)}).names == ["m", "x"]
    assert values(eqsolve.sweep("x = 2 m", {"m": [4]})[0], "x") == [8]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("m = 2; h = 5 [m]; x^2 = h", "5 [m] is read as the product 5*m"),
        ("m = 2; h = 5 m; x^2 = h", "5 [m] for a unit"),
        ("k = 2; R = 1k; x^2 = R", "1e3"),
        ("D = 50mm; L = 2 [m]; x = L/D", "50 [mm]"),
    ],
)
def test_a_look_alike_gets_a_note(text, words):
    assert words in " ".join(eqsolve.solve(text, time_limit=0.2).notes)


def test_the_rewrite_in_that_note_works():
    result = eqsolve.solve("m = 2; h = 5 [m]; x = m*h; x = ? [m]")
    assert values(result, "x") == [10] and values(result, "h") == [5]


def test_a_built_in_name_is_ours_where_the_text_needs_it():
    assert values(eqsolve.solve("gamma(x) = 6; x > 2"), "x") == [4]
    assert values(eqsolve.solve("J0(2x) = 0; 0 < x < 2"), "x") == [pytest.approx(2.404825557695773 / 2)]
    result = eqsolve.solve("gamma(x) = x; y = gamma(x)/x; 2 < x < 9")
    assert values(result, "y") == [1] and math.gamma(result.roots[0]["x"]) == pytest.approx(
        result.roots[0]["x"]
    )
