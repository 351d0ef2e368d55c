"""Exact forms, formulas, and the swarm's objective."""

import subprocess
import sys

import pytest
import sympy
from support import refusal, strict_json

import eqsolve
from eqsolve.cli import main
from eqsolve.core.clock import Deadline, OutOfTime
from eqsolve.core.stopping import within
from eqsolve.symbolic import candidates


def forms(text, **keywords):
    return [root.exact["x"] for root in eqsolve.solve(text, exact=True, time_limit=60, **keywords).roots]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x*exp(x) = 3", ["LambertW(3)"]),
        ("x*exp(-x) = 0.1; 0 < x < 9", ["-LambertW(-1/10)", "-LambertW(-1/10, -1)"]),
        ("sin(x) = 1/3; 0 < x < 7", ["asin(1/3)", "pi - asin(1/3)", "asin(1/3) + 2*pi"]),
        ("2^x = 5", ["log(5)/log(2)"]),
        ("x^3 - 3x + 1 = 0; x > 1", ["2*cos(2*pi/9)"]),
        ("sqrt(x + 2) = x", ["2"]),
        ("(x^2 - 2)*(x - 1)/(x - 1) = 0", ["-sqrt(2)", "sqrt(2)"]),
        ("exp(x) + y = 3; exp(x) - y = 1", ["log(2)"]),
        ("complex x; x^2 + 2 = 0", ["-sqrt(2)*I", "sqrt(2)*I"]),
        ("2 sin(x) = 1; 0 < x < 90°; x = ? [deg]", ["30"]),
        ("x^5 - x + 1 = 0", [None]),
        ("x^4 + 3x^3 - x - 7 = 0; x > 0", [None]),
        ("x + x^5/1e40 = 1", [None]),
        ("integral(1, t, 0, x) = 2; 0 < x < 9", [None]),
    ],
)
def test_closed_forms(text, expected):
    assert forms(text) == [sympy.S(each) for each in expected]


def test_four_pairs_of_radicals(run, tmp_path):
    _, output, _ = run(main, "x^2 + y^2 = 4", "x*y = 1", "--exact", "--json", "--report", tmp_path / "r.html")
    roots = strict_json(output)["roots"]
    for root in roots:
        x, y = (sympy.S(root["exact"][name]) for name in "xy")
        assert sympy.simplify(x * y) == 1 and float(x) == pytest.approx(root["values"]["x"], rel=1e-15)
    assert len(roots) == 4 and 'alt="root 4: x = sqrt(' in (tmp_path / "r.html").read_text("utf-8")


def test_a_near_miss_is_no_exact_form(monkeypatch):
    monkeypatch.setattr(sympy, "solve", lambda *_, **__: [])  # so that only the guess pi/2 is left
    assert forms("x + sin(x)/1e200 = pi/2; 0 < x < 3") == [None]
    monkeypatch.setattr(candidates, "of_polynomial", lambda _: [sympy.sqrt(2) + sympy.Rational(1, 10**60)])
    assert forms("x^2 = 2; x > 0") == [None]


def never_ends(*arguments, **keywords):
    while True:
        try:
            sum(range(1000))
        except Exception:
            continue


def interrupts(*arguments, **keywords):
    raise KeyboardInterrupt


@pytest.mark.parametrize("trouble", [never_ends, interrupts, lambda *_, **__: 1 / 0])
def test_the_numerical_answer_outlives_sympy(trouble, monkeypatch):
    monkeypatch.setattr(sympy, "solve", trouble)
    result = eqsolve.solve("2^x = 5; solve for x", exact=True, time_limit=0.3)
    assert result.complete and result.roots[0].exact == {"x": None} and result.formulas == []


def test_work_that_ends_in_time_is_never_stopped_later():
    assert within(Deadline.after(60), lambda: 3) == 3
    with pytest.raises(OutOfTime):
        within(Deadline.after(0.01), never_ends)
    assert sum(range(5_000_000))


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("a*x + b = 0", ["-b/a"], "needs a != 0"),
        ("x^2 = a; x > 0", ["sqrt(a)"], "a >= 0"),
        ("sqrt(x) = a", ["a**2"], "only for some values"),
        ("sqrt(x) = -a; a > 0", [], ""),
        ("(x^2 - a^2)/(x - a) = 0", ["-a"], "a != 0"),
        ("w = 2*pi*f; y = w*x", ["y/(2*pi*f)"], "f != 0"),
        ("g = 10; y = g*x", ["y/10"], ""),
        ("y = tan(x)", ["atan(y)"], "periodic"),
        ("complex x; x^2 + a^2 = 0", ["-I*a", "I*a"], ""),
    ],
)
def test_formulas(text, expected, words):
    result = eqsolve.solve(f"{text}; solve for x", time_limit=60)
    assert {branch["x"] for branch in result.formulas} == set(map(sympy.S, expected))
    assert words in " ".join(result.notes) and result.status == ("solved" if expected else "not-found")
    assert not result.complete and result.roots == []


def test_json_formulas_read_back_whatever_the_names(run, tmp_path):
    status, output, _ = run(
        main, "E = gamma*I*x + lambda; solve for x", "--json", "--report", tmp_path / "r.html"
    )
    (branch,) = strict_json(output)["formulas"]
    names = {symbol.name for symbol in sympy.sympify(branch["x"]).free_symbols}
    assert status == 0 and names == {"E", "gamma", "I", "lambda"} and (tmp_path / "r.html").exists()


def test_a_formula_is_suggested_and_needs_numbers_for_the_rest():
    assert "solve for x" in eqsolve.solve("x + y = 1").notes[0]
    assert "Give a value to a" in refusal(eqsolve.compare, "x^2 = a; solve for x")
    assert "'q' is in no equation" in refusal(eqsolve.solve, "x^2 = a; solve for q")
    assert len(eqsolve.solve("x^2 = a; solve for x", constants={"a": 2}).roots) == 2


def test_the_objective_expression_is_the_objective():
    system = eqsolve.parse("x^2 + sin(y) = 4; if(x > 0, x*y, -y) = 1/3")
    for point in ([0.5, -2], [-3, 0.25]):
        value = system.objective_expression.subs(zip(system.variables, point, strict=True))
        assert float(value) == pytest.approx(system.objective(point), rel=1e-14)
    assert "F = |-x + cos(x)|" in str(eqsolve.solve("cos(x) = x", method="qpso").steps())
    assert "F = |-x + cos(x)|" in str(eqsolve.compare("cos(x) = x", runs=1))


def test_a_plain_solve_does_not_import_sympy():
    code = "import sys, eqsolve; print(eqsolve.solve('z^3 = 2j')); sys.exit('sympy' in sys.modules)"
    assert "3 roots" in subprocess.check_output([sys.executable, "-c", code], text=True)


def test_a_root_that_squaring_adds_is_no_form_however_near():
    (root,) = eqsolve.solve("x - 1 = erfc(27)*sqrt(x)", exact=True).roots
    form = root.exact["x"]
    assert form is None or (form - 1).evalf(30, maxn=2000) > 0


def test_a_constant_that_is_barely_negative_has_an_imaginary_root():
    (root,) = eqsolve.solve("z = 1e20*sqrt(cos(1e-10) - 1); abs(z) > 1", complex=True).roots
    assert root["z"] == pytest.approx(1e10j / 2**0.5)


def test_a_root_where_two_cases_meet_has_no_multiplicity():
    assert eqsolve.solve("if(x > 0, x - x^2, x^3) = 0").roots[0].multiplicity is None


def branches(text):
    result = eqsolve.solve(text, time_limit=60)
    return [formula for branch in result.formulas for formula in branch.values()], " ".join(result.notes)


def test_an_odd_root_is_one_real_branch():
    (formula,), notes = branches("y = x^3; solve for x")
    assert formula.subs("y", -8) == -2 and formula.subs("y", 27) == 3 and not notes


def test_lost_precision_is_not_taken_for_a_failing_branch():
    (_,), notes = branches("F = P*(1 + r)^n; solve for r; F, P, n > 0")
    assert "only for some values" not in notes


def test_a_branch_is_moved_into_its_range_by_whole_periods():
    (formula,), _ = branches("tan(t) = a; pi/2 < t < 3pi/2; solve for t")
    assert formula == sympy.pi + sympy.atan(sympy.Symbol("a"))


def test_a_formula_names_the_unit_that_it_gives():
    assert "gives t in ms" in branches("R = 2 [kohm]; t = R*C; solve for t; t = ? [ms]")[1]


def test_an_unproven_complex_root_can_have_a_form():
    assert forms("x^2 + 2e*x + exp(2) = 0", complex=True) == [-sympy.E]


@pytest.mark.parametrize(
    "text", ["V = 120∠0° V; Z = 10 ohm; V = I*Z", "Z = 3+4j ohm; U = 10 V; I = U/Z", "V = 2∠30°^2"]
)
def test_an_unclear_phasor_is_refused(text):
    with pytest.raises(eqsolve.InputError):
        eqsolve.solve(text)


def test_bare_units_follow_complex_values():
    (root,) = eqsolve.solve("U = 10∠90 deg; Z = (3+4j) ohm; U*1 [V] = I*Z").roots
    assert root["I"] == pytest.approx(10j / (3 + 4j))


def test_multiple_roots_of_a_system_of_degree_30_are_counted():
    result = eqsolve.solve("(x-y+1)^2*((x-y+1)^2+1)^2 = 0; (2x+y+7)^2*(2x+y-2)^3 = 0")
    assert result.complete and [root.multiplicity for root in result.roots] == [4, 6]


def test_a_conjugate_gives_no_multiplicity():
    assert eqsolve.solve("complex z; (z-1)^2*conj(z-2) = 0").roots[0].multiplicity is None


def test_a_lone_j_gets_advice():
    assert "write 1j" in " ".join(eqsolve.solve("120 = I*(10 + j*18)").notes)
