"""Integrals and fluid properties: every root in a range, and no claim of proof."""

import math

import mpmath
import pytest
from support import refusal, values

import eqsolve

PI = math.pi


def found(text, name="x"):
    result = eqsolve.solve(text, time_limit=60)
    assert (
        not result.complete and result.status != "no-root" and not any(root.proven for root in result.roots)
    )
    assert "Nothing is proved" in " ".join(result.notes)
    return values(result, name)


@pytest.mark.parametrize(
    ("integral", "value"),
    [
        ("integral(exp(-t^2), t, -inf, inf)", math.sqrt(PI)),
        ("integral(exp(-t^2), t, -1e6, 1e6)", math.sqrt(PI)),
        ("integral(1/sqrt(1 - t^2), t, -1, 1)", PI),
        ("integral(ln(t), t, 1, 0)", 1),
        ("integral(abs(t - 0.5001), t, 0, 1)", (0.5001**2 + 0.4999**2) / 2),
        ("integral(if(t < 0.55001, 1, 0), t, 0, 1)", 0.55001),
        ("integral(sin(t)/t, t, 0, 100)", float(mpmath.si(100))),
        ("integral(t^-5/(exp(1e-5/t) - 1), t, 0, inf)", PI**4 / 15 * 1e20),
        ("integral(t^3/(exp(t) - 1), t, 0, inf)", PI**4 / 15),
        ("integral((1 - cos(t))/t^2, t, 0, 1)", float(mpmath.si(1)) + math.cos(1) - 1),
        ("integral(integral(s*t, s, 0, t), t, 0, 2)", 2),
        (r"\int_0^{\pi} \sin\theta\,d\theta + \int_1^2 \mathrm{d}t", 3),
    ],
)
def test_the_value_of_an_integral(integral, value):
    assert eqsolve.parse(f"a = {integral}; x^2 = a").constants["a"] == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    "integral", ["1/t, t, -1, 1", "1/t, t, 1, inf", "tan(t), t, 0, 2", "sqrt(t), t, -1, 1"]
)
def test_an_integral_with_no_value_is_refused(integral):
    assert "has no value" in refusal(eqsolve.parse, f"x^2 = integral({integral})")


@pytest.mark.parametrize(
    ("text", "roots"),
    [
        ("integral(cos(t), t, 0, x) = 0; -1 < x < 40", [k * PI for k in range(13)]),
        (
            "integral(cos(t), t, 0, x) = 1 - 1e-6; 0 < x < 3",
            [math.acos(s * math.sqrt(2e-6 - 1e-12)) for s in (1, -1)],
        ),
        ("integral(2t, t, 0, x) = 4; 0 <= x <= 2", [2]),
        ("integral(2t, t, 0, x) = 4; 0 <= x < 2", []),
        ("integral(exp(-x*t), t, 0, inf) = 4", [0.25]),
        ("integral(exp(-t), t, 0, x) = 1", []),
        ("1/integral(1, t, 1.3, x) = 0; 0 < x < 3", []),
        ("integral(1, t, 0, sign(x - 0.7)) = 0.5; 0 < x < 3", []),
        ("x^2 = -integral(t, t, 0, 1)", []),
        ("if(x > 0, integral(sqrt(t), t, 0, x), -x) = 18", [-18, 9]),
        ("if(x <= 3, integral(2t, t, 0, x), integral(t^2, t, 0, x)) = 9; 0 < x < 7", [3]),
        ("if(x < 3, integral(t^2, t, 0, x), integral(2t, t, 0, x)) = 9; 0 < x < 7", [3]),
        ("if(x < 3, integral(t^2, t, 0, x), 20) = 9; 0 < x < 7", []),
        ("integral(t*(x^2 - 1)/(x - 1), t, 0, 1) = 1; 0 < x < 3", []),
        ("integral(x*t + sqrt(x) - sqrt(x), t, 0, 1) = -1", []),
        ("integral(1, t, 0, x) + sign(x - 1) = 2; 0 < x < 3", []),
        ("integral(2(t - 1000), t, 1000, x) = 1e-4; 999 < x < 1001", [999.99, 1000.01]),
        ("integral(1, t, 0, x) + 1e-4/(x - 1) = 2; 0 < x < 3", [1.5 + s * 0.2499**0.5 for s in (-1, 1)]),
        ("besselj(x, 5) = 0; 0 < x < 5", [float(mpmath.findroot(lambda v: mpmath.besselj(v, 5), 2))]),
    ],
)
def test_every_root_and_no_other(text, roots):
    assert found(text) == pytest.approx(roots, rel=1e-8, abs=1e-12)


def test_two_coupled_integrals():
    text = "integral(2t, t, y, x) = 3; integral(y*x*2t, t, 0, 1) = 2; -5 < x, y < 5"
    assert found(text) == pytest.approx([-2, 2])


def test_the_rest_of_the_interface_follows():
    system = eqsolve.parse("integral(exp(x*t), t, 0, x) = 2; 0 < x < 3")
    assert system.jacobian([1]).item() == pytest.approx(math.e + 1, rel=1e-8)
    assert float(system.equations[0].subs(system.variables[0], 1)) == pytest.approx(math.e - 3)
    result = eqsolve.solve(system)
    (root,) = values(result, "x")
    assert math.expm1(root**2) / root == pytest.approx(2) and "Newton" in str(result.steps())
    for row in eqsolve.compare(system, methods=["newton", "fsolve"], x0=[1]).rows:
        assert row["solution"] == {"x": pytest.approx(root)}
    swept = eqsolve.sweep("integral(k*t, t, 0, x) = 4; x > 0", {"k": [2, 8]})
    assert [values(each, "x") for each in swept.results] == [[pytest.approx(2)], [pytest.approx(1)]]


def test_fluid_properties():
    """One test, since CoolProp takes seconds to load in each process."""
    from CoolProp.CoolProp import PropsSI

    keys = {"T": "T", "P": "P", "x": "Q", "h": "H", "s": "S"}
    state = {letter: PropsSI(key, "P", 1e5, "Q", 0.3, "Water") for letter, key in keys.items()}
    for first, second in ("Tx", "Th", "Ts", "Px", "Ph", "Ps", "xh", "xs", "hs"):
        text = f"y = density(steam, {first}={state[first]!r}, {second}={state[second]!r})"
        assert found(text, "y") == [pytest.approx(PropsSI("D", "P", 1e5, "Q", 0.3, "Water"), rel=1e-6)]

    around_4 = found("density(Water, T=T, P=1 [atm]) = 999.9 [kg/m^3]; T = ? [degC]", "T")
    assert [PropsSI("D", "T", t + 273.15, "P", 101325, "Water") for t in around_4] == pytest.approx(
        [999.9] * 2
    )
    assert found("enthalpy(Water, T=x, P=1e5) = 1.5e6; 300 < x < 500") == []  # only the jump at boiling
    both = "enthalpy(Water, T=x, P=P) = 3e6; entropy(Water, T=x, P=P) = 7000"
    assert found(both) == [pytest.approx(PropsSI("T", "H", 3e6, "S", 7000, "Water"))]

    assert "T = 5000 K, P = 100000 Pa" in refusal(eqsolve.parse, "y = cp(Water, T=5000, P=1e5)")
    assert "no quality" in refusal(eqsolve.parse, "y = quality(Water, T=300, P=1e5)")
    assert "has no viscosity" in refusal(eqsolve.parse, "y = viscosity(Water, x=0.5, P=1e5)")
    assert "not a known fluid" in refusal(eqsolve.parse, "y = cp(REFPROP, T=300, P=1e5)")
    assert "two of T, P" in refusal(eqsolve.parse, "y = cp(Water, T=300, T=1e5)")
    assert "T is the temperature" in refusal(eqsolve.parse, "y = cp(Water, T=300 [Pa], P=1e5)")
