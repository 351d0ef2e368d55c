import math

import control
import numpy as np
import pytest

from control_tuning import PID, InputError, evaluate


@pytest.mark.parametrize(
    ("plant", "word"),
    [
        ("s^2/(s+1)", "improper"),
        ("0/(s+1)", "zero"),
        ("exp(2s)/(s+1)", "non-causal"),
        (control.tf([1, 0], [1], 0.1), "non-causal"),
        (control.ss(-np.eye(2), np.eye(2), np.eye(2), 0), "multi-input"),
        ("1/(s+1) + exp(-s)", "dead times"),
        ("K/(s+1)", "'K' has no value"),
        ("1/sqrt(s)", "sqrt"),
        ("1/(s+1)^99", "order"),
        ("10/(s+1)(s+2)", "two ways"),
        (([1], [math.nan, 1]), "finite"),
    ],
    ids=range(11),
)
def test_impossible_plants_are_refused_by_name(plant, word):
    with pytest.raises(InputError, match=word):
        evaluate(plant, PID(1))


def test_every_form_of_a_plant_gives_the_same_figures():
    system = control.tf([2, 1], [1, 3, 2, 0])
    rotated = control.similarity_transform(control.ss(system), [[1, 2, 0.1], [0.3, 1, 3], [2, 0, 0.7]])
    forms = ["G(s) = 0.5/s + k/(s+1) - 1.5/(s+2); k = 1", ([2, 1], [1, 3, 2, 0]), system, rotated]
    costs = [evaluate(form, PID(1, 0.2), delay=0.1).cost for form in forms]
    assert costs == pytest.approx([costs[0]] * 4, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "num", "den", "delay"),
    [
        ("K=2; T=10; L=2; K exp(-Ls)/(Ts+1)", [2], [10, 1], 2),
        ("T=3; 1/(Ts^2 + 2Ts + 1)", [1], [3, 6, 1], 0),
        ("G(s) = Ks/(tau1s² + s + 1)\nK = 2\ntau1 = 5", [2, 0], [5, 1, 1], 0),
        ("T=3; L=1; G(s) = e^(-Ls)/(Ts(s+1))", [1], [3, 3, 0], 1),
        (r"T_1=3; \frac{1}{T_1s+1}", [1], [3, 1], 0),
        ("T=3; Ts=5; co=1; cos(0) Ts/(T s+1)", [5], [3, 1], 0),
    ],
)
def test_a_constant_before_s_multiplies_it(text, num, den, delay):
    assert (
        evaluate(text, PID(0)).to_dict()["plant"]
        == evaluate((num, den), PID(0), delay=delay).to_dict()["plant"]
    )


@pytest.mark.parametrize("plant", ["1/Ts", "1/Ts^2", "e^-Ts/(s+1)", "1/(s+1)^Ts"])
def test_an_unclear_product_with_s_is_refused(plant):
    with pytest.raises(InputError, match="two ways"):
        evaluate(f"T=2; {plant}", PID(1))


@pytest.mark.parametrize("default", [True, 0.3, None])
@pytest.mark.parametrize("h", [None, 0.1])
def test_the_default_time_base_of_python_control_has_no_say(monkeypatch, default, h):
    def systems():
        result = evaluate("exp(-0.25s)/(s+1)", PID(1, 1), sample_time=h)
        return [(each.dt, each(0.5j)) for each in (result.plant, result.controller, result.closed_loop)]

    expected = systems()
    monkeypatch.setitem(control.config.defaults, "control.default_dt", default)
    assert systems() == expected


def test_a_sample_time_called_ts_does_not_hide_a_lag():
    with pytest.raises(InputError, match=r"T\*s"):
        evaluate("Ts = 0.1; T = 5; 2/(Ts+1)^2", PID(1))
    assert evaluate("Ts = 0.1; T = 5; 2exp(-Ts*s)/(T*s+1)", PID(1)).stable


@pytest.mark.parametrize(
    "text", ["0.47/(z-0.43)", "G(z) = 0.47z^-1/(1 - 0.43z^-1)", "a = 0.43; b = 0.47; b/(z - a)"]
)
def test_a_plant_in_z(text):
    result = evaluate(text, PID(1), sample_time=0.5)
    assert result.gain_margin == pytest.approx(1.43 / 0.47) and result.plant.dt == 0.5
    with pytest.raises(InputError, match="--sample-time"):
        evaluate(text, PID(1))


def test_typed_coefficients_in_z_are_exact():
    assert evaluate("0.01/(z^2 - 1.9z + 0.9)", PID(1), sample_time=1).steady_state_error == 0


def test_z_is_a_constant_beside_s():
    assert evaluate("z = 2; (s+z)/(s+1)^2", PID(1)).plant(0) == pytest.approx(2)


@pytest.mark.parametrize(
    "text",
    [
        "A = [0 1; -3 -2]; B = [0; 1]; C = [1 0]; D = 0",
        "A = [0, 1\n -3, -2]\nB = [0 1]'\nC = [1, 0]\nD = [0]",
        "A = [[0, 1], [-3, -2]], B = [[0], [1]], C = [[1, 0]]",
        "m = 2; k = 6; A = [0 1; -k/m 1 - 3]; B = [0; 2 / m]; C = [1 0]  # position",
        "Ts = 0.5 [s]; A = [0 1; -3 -1/Ts]; B = [0; 1]; C = [1 0]",
    ],
)
def test_matrices_as_typed(text):
    expected = control.ss([[0, 1], [-3, -2]], [[0], [1]], [[1, 0]], 0)
    assert evaluate(text, PID(1)).plant(1j) == pytest.approx(expected(1j))


def test_brackets_around_one_number_are_a_matrix_only_beside_b_and_c():
    assert evaluate("A = [2]; 3A", PID(1)).plant(1) == 6
    assert evaluate("A = [-2]; B = [1]; C = [3]", PID(1)).plant(1) == pytest.approx(1)


def test_a_constant_whose_name_ends_in_s_is_no_plant():
    assert evaluate("Rs = 1; L = 2; A = [-Rs/L]; B = [1/L]; C = [1]", PID(1)).plant(1) == pytest.approx(1 / 3)


def test_a_plant_in_z_with_no_delay_is_noted_or_refused():
    assert "z^-1" in evaluate("0.1/(1 - 0.9z^-1)", PID(30, 5), sample_time=1).notes[-1]
    with pytest.raises(InputError, match="same sample"):
        evaluate("0.1/(1 - 0.9z^-1)", [30, 5], sample_time=1, form="simple-pid")


@pytest.mark.parametrize("constant", ["K=2+-0.4", "K=2-0.4"])
def test_a_difference_that_looks_like_a_range_is_noted(constant):
    assert "K is read as a difference, 1.6" in evaluate(f"{constant}; K/(s+1)", PID(1)).notes[-1]


def test_matrices_keep_a_hidden_unstable_mode():
    assert not evaluate("A = [-1 0; 0 2]; B = [1; 0]; C = [1 0]", PID(1)).stable


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A = [0 1; -3]; B = [0; 1]; C = [1 0]", "rows of 1 and of 2"),
        ("A = [0 1; -3 -2]; B = [0; 1; 2]; C = [1 0]", "B is 3 by 1"),
        ("A = [0 1; -3 -2]; B = [0; 1]; C = [1 0; 0 1]", "one output"),
        ("A = [0 1; -3 -2]; C = [1 0]", "B is missing"),
        ("A = [[0,1],[2,-1]]; B = [[0],[1]]; C = [[1,0]]; Ts = 0.1", "do not use Ts"),
        ("A = [2]; B = [1]; C = [1]; Ts = 0.1", "do not use Ts"),
        ("A = [0 1; -3 -2]; B = [0; 1]; C = [1 0]; exp(-2s)", "--delay"),
        ("A = [0 1; -3 -2]; B = [0; 1]; C = [1 0]; sys = ss(A,B,C,0)", "matrices alone"),
        ("A = [0 1; -3 -2", "never closed"),
        ("A = [0 1; -k -2]; B = [0; 1]; C = [1 0]", "'k' has no value"),
    ],
)
def test_bad_matrices_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        evaluate(text, PID(1))
