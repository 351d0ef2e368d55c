import math
import subprocess
import sys

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import refusal, strict_json, values

import control_tuning
import eqsolve
from eqsolve.cli import main

Q = pint.get_application_registry().Quantity
FALL = "g = 9.81 [m/s^2]; h = 5 [m]; v^2 = 2*g*h; v > 0"


def in_si(quantity):
    result = eqsolve.solve(f"a = {quantity}; x + x = 2*a; unused = 1 [kg]")
    return result.roots[0]["x"], result.units["x"]


@pytest.mark.parametrize(
    ("quantity", "value", "unit"),
    [
        ("355 [kΩ]", 355e3, "ohm"),
        ("25 [µA/V^2]", 25e-6, "A/V^2"),
        ("0.034 [s/ft^(1/3)]", 0.034 / 0.3048 ** (1 / 3), "s/m^(1/3)"),
        ("998 kg/m^3", 998, "kg/m^3"),
        ("2×10^5 Pa", 2e5, "Pa"),
        ("10^-3 [Pa*s]", 1e-3, "Pa*s"),
        ("3 cm²", 3e-4, "m^2"),
        ("3 [cm2]", 3e-4, "m^2"),
        ("9.81 [m s-2]", 9.81, "m/s^2"),
        ("4.18 [kJ/kg-K]", 4180, "J/(kg*K)"),
        ("4.18 kJ/kg·°C", 4180, "J/(kg*K)"),
        ("1 [Btu/(lb*degF)]", 1055.056 / 0.45359237 * 1.8, "J/(kg*K)"),
        ("(1/2) [in]", 0.0127, "m"),
        ("25°C", 298.15, "K"),
        ("-15 ℃", 258.15, "K"),
        ("-40 [degF]", 233.15, "K"),
        ("540 [R]", 300, "K"),
        ("6 °C/min", 0.1, "K/s"),
        ("60 rpm", 2 * math.pi, "1/s"),
        ("5 [Nm]", 5, "J"),
        ("60 [cfm]", 0.3048**3, "m^3/s"),
        ("2 [mPas]", 2e-3, "Pa*s"),
        ("1 [lbmol]", 453.59237, "mol"),
        ("1 [gauss]", 1e-4, "T"),
        *((f"2 W/{below}", 2, "W/(m^2*K)") for below in ("m^2K", "m²K", "m2K", "(m^2°C)")),
        ("0.8 W/mK", 0.8, "W/(m*K)"),
        ("3 mK", 3e-3, "K"),
        ("4.18 kJ/kg°C", 4180, "J/(kg*K)"),
        ("4.18 [kJ/kgK]", 4180, "J/(kg*K)"),
        ("25 deg C", 298.15, "K"),
        ("2 1/s", 2, "1/s"),
        ("6 /min", 0.1, "1/s"),
        ("12e-6 /°C", 12e-6, "1/K"),
        ("6%/min", 1e-3, "1/s"),
        ("5%", 0.05, ""),
        (r"5\,\mathrm{km}", 5000, "m"),
    ],
)
def test_quantities_as_people_write_them(quantity, value, unit):
    assert in_si(quantity) == (pytest.approx(value, rel=1e-14), unit)


def test_factors_are_exact():
    assert eqsolve.solve("x^2 = (1 [ft] - 12 [in])*1 [m] + 0*x^2; x != 0").roots == []
    assert eqsolve.solve("x*1 [m] = sin(180 [deg])*1 [km] + sin(0.5 [rev])*1 [m]").roots[0]["x"] == 0
    result = eqsolve.solve("2 sin(x) = 1; 0 < x < 90°; x = ? [deg]")
    low, high = result.roots[0].enclosure["x"]
    assert values(result, "x") == [30] and low <= 30 <= high and result.region == {"x": (0, 90)}


UNITS = {
    "length": ["m", "mm", "ft", "in", "km", "mi", "yd"],
    "pressure": ["Pa", "psi", "bar", "atm", "mmHg", "lbf/ft^2", "N/mm^2"],
    "density": ["kg/m^3", "g/cm^3", "lb/ft^3", "slug/ft^3", "kg/L"],
    "temperature": ["K", "degC", "degF", "degR"],
    "conductance": ["W/(m^2*K)", "Btu/(hr*ft^2*degF)", "kcal/(hr*m^2*degC)"],
    "flux": ["W/m^2", "kW/cm^2", "Btu/(hr*ft^2)", "hp/ft^2"],
    "speed": ["m/s", "km/hr", "mph", "ft/min", "knot"],
}


@settings(max_examples=25)
@given(st.data())
def test_other_units_give_the_same_physical_answer(data):
    def unit(kind):
        return data.draw(st.sampled_from(UNITS[kind]))

    def typed(value, kind):
        other = unit(kind)
        return f"{Q(value, UNITS[kind][0]).to(other).magnitude!r} [{other}]"

    speed, temperature = unit("speed"), unit("temperature")
    result = eqsolve.solve(f"""
        D = {typed(0.05, "length")}; L = {typed(80.0, "length")}; rho = {typed(998.0, "density")}
        {typed(35e3, "pressure")} = 0.02*(L/D)*rho*v^2/2
        U = {typed(20.0, "conductance")}; Ta = {typed(258.15, "temperature")}
        {typed(900.0, "flux")} = U*(Ts - Ta)
        0 < v < {typed(50.0, "speed")}; v = ? [{speed}]; Ts = ? [{temperature}]
    """)
    (root,) = result.roots
    assert result.complete and (result.units["v"], result.units["Ts"]) == (speed, temperature)
    assert Q(root["v"], speed).to("m/s").magnitude == pytest.approx(math.sqrt(35e3 / (16 * 998)), rel=1e-12)
    assert Q(root["Ts"], temperature).to("K").magnitude == pytest.approx(303.15, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("L = 3 [m]\nt = 2 [s]\nx = L + t", ["line 3", "L is in m", "t is in s"]),
        ("g = 9.81; h = 5 [m]; v = 3 [m/s]; x = v^2 + g*h", ["g has none"]),
        ("a = 25 [C]; T0 = 300 [K]; x = 1 [m]*(a - T0)", ["coulombs", "[degC]"]),
        ("U = 12 [W/m^2*K]; x = U*1 [m^2]*1 [K] + 1 [W]", ["[W/(m^2*K)]"]),
        ("F = 5 [lb]; x = F + 1 [N]", ["[lbf]"]),
        ("T = 300 [K]; L = 1 [m]; x = L*ln(T)", ["ln takes a plain number", "(1 [K])"]),
        ("v^2 = 4 [m^2/s^2]; 0 < v < 50", ["Give 50 a unit, such as [m/s]"]),
        ("V = 2 [L]; V^n = 4", ["exponent"]),
        ("v^2 = 4; v = ? [km/h]", ["plain number"]),
        ("L = 5 [Kg]; x = 2 [s]*L", ["'Kg'", "kg?"]),
        ("L = 5 [k]; x = 2 [s]*L", ["'k' is not a known unit"]),
        ("P = 30 [psig]; x = 2 [m]*P", ["gauge", "1 [atm]"]),
        ("G = 3 [dB]; x = 2 [m]*G", ["logarithmic"]),
        ("D = 1/2 [in]; A = D^2", ["(1/2) [in]", "1/(2 [in])"]),
        ("x = 2 [m]^2", ["2 [m^2]", "(2 [m])^2"]),
        ("T = 1.5*10^2 [degC]; x^2 = T", ["two ways"]),
        ("a = 2; x = a [kg]", ["*1 [kg]"]),
        ("x = 2 [m]; x = ? [ft]; x = ? [in]", ["already"]),
        ("x^2 = 2 [m^2]; y = ? [ft]", ["'y' is in no equation"]),
        ("Th = 500 C; Tc = 25 C; eta = 1 - Tc/Th", ["[degC]"]),
        ("w = 377 rad/s; w = ? [Hz]", ["w/(2*pi)"]),
        ("sin(t) = 0.5; 10 < t < 80; t = ? [deg]", ["10 [deg]"]),
        ("x^2 = 9 [mm^2]; 1 < x < 80 [mm]", ["1 [mm]"]),
        ("T - 20°C = 30 [K]; 0 < T < 100; T = ? [°C]", ["100 [°C]"]),
        ("x = 2 % comment", ["#"]),
        ("T1 = 20 [degC]; T2 = T1 + 5 [degC]", ["adds two temperatures", "delta_degC"]),
        ("T1 = 20 [degC]; T2 - T1 = 5 [degC]", ["adds two temperatures"]),
        ("dT = 10 [degC]; Q = 4 [kJ/K]*dT", ["difference", "[delta_degC]"]),
        ("x = 1 [m]; x = ? [__import__]", ["cannot be used"]),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_errors_name_the_cause_and_a_rewrite(text, words):
    message = refusal(eqsolve.parse, text)
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize(
    ("text", "value", "unit", "note"),
    [
        ("T1 = 20 [degC]; y = T1 + 5 [K]; y = ? [degF]", 77, "degF", None),
        ("T1 = 20 [degC]; T2 = 80 [degC]; y = (T1 + T2)/2; y = ? [degC]", 50, "degC", None),
        ("T1 = 20 [degC]; T2 = 80 [degC]; y = T2 - T1; y = ? [degF]", 108, "delta_degF", "difference"),
        ("T1 = 300 [K]; T2 = 350 [K]; y = T2 - T1; y = ? [degC]", 50, "delta_degC", "difference"),
        ("2 [W/K]*(y - 20 [degC]) = 10 [W]; y = ? [degC]", 25, "degC", None),
        ("2 [W/K]*y = 600 [W]; y = ? [degC]", 26.85, "degC", "If it is a difference"),
        ("a = 10 [degC]; y = 2 [J/K]*a", 566.3, "J", "absolute"),
        ("T1 = 20 [degC]; y = T1 - 5 [degC]", 15, "K", "absolute"),
        ("a = 10 [degC]; b = 5 [degC]; y = 1 [J/K]*(a + b)", 561.3, "J", "absolute"),
    ],
)
def test_an_offset_is_right_or_remarked_on(text, value, unit, note):
    result = eqsolve.solve(text)
    remarks = [each for each in result.notes if "Only temperatures" not in each]
    assert values(result, "y") == [pytest.approx(value, rel=1e-14)] and result.units["y"] == unit
    assert note in " ".join(remarks) if note else remarks == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("(1 + r)^10 = 2; 1 < r < 20; r = ? [%]", "20%"),
        ("(T - 20°C)^2 = 900 [K^2]; 0 < T < 100°C", "absolute zero"),
        ("a = 500 C; b = 25 C; x = 1 - b/a", "coulombs"),
        ("T = 30°C; Q = 2 [J/K]*(T - 0)", "0 is taken as 0 K"),
        ("T = 30°C; y = if(T < 100, 1, 0)", "100 K"),
        ("2 [J/K]*T = 5 [J/K]*(30°C - T); T = ? [°C]", "T is taken as an absolute"),
        ("f = 50 Hz; w = f; w = ? [rad/s]", "no factor 2π"),
        ("n = 3000 rpm; f = n; f = ? [Hz]", "n/(2*pi)"),
        ("theta = 30; x^2 = sin(theta)^2", "30°"),
    ],
)
def test_a_likely_slip_gets_a_note(text, words):
    assert words in " ".join(eqsolve.solve(text).notes)


def test_a_sweep_of_an_angle_says_its_unit(run):
    assert "in radians" in eqsolve.sweep("t = 30°; 2x = sin(t)", {"t": [15]}).notes[0]
    for unit in ("[deg]", " deg", "°"):
        _, output, _ = run(main, "t = 30°; 2x = sin(t)", "--sweep", f"t=30,90{unit}", "--table", "csv")
        assert output.startswith("t [") and "90.0,0.5," in output


def test_a_text_with_only_temperatures_is_not_checked():
    result = eqsolve.solve("T = 27°C; q = 5.67e-8*T^4 + 3; q > 0")
    assert (
        values(result, "q") == [pytest.approx(5.67e-8 * 300.15**4 + 3)] and "taken as SI" in result.notes[-1]
    )


def test_a_constant_that_is_asked_for_is_listed_with_the_roots():
    result = eqsolve.solve("D = 2 [cm]; A = D^2; A = ? [mm^2]; x*A = 1 [L]")
    assert result.roots[0].values == {"A": 400, "x": 2.5} and result.constants == {"D": 0.02, "A": 400}
    assert result.units == {"A": "mm^2", "x": "m", "D": "m"}


def test_programs_give_pint_quantities():
    other = pint.UnitRegistry(filename=None)
    other.define("second = [time]")
    bounds = {"v": (Q(0, "mph"), Q(100.0, "mph"))}
    result = eqsolve.solve(f"{FALL}; v = ? [km/h]", constants={"h": Q(10, "ft")}, bounds=bounds)
    assert values(result, "v") == [pytest.approx(3.6 * math.sqrt(2 * 9.81 * 3.048), rel=1e-14)]
    assert result.region["v"] == pytest.approx((0, 160.9344)) and result.constants["h"] == 3.048
    assert eqsolve.solve("x = 2*t", constants={"t": other.Quantity(3, "second")}).units["x"] == "s"
    assert eqsolve.parse(FALL).objective({"v": Q(3.6, "km/h")}) == pytest.approx(97.1)
    assert "dimensions differ" in refusal(eqsolve.solve, f"{FALL}; v = ? [m/s]", constants={"h": Q(1, "s")})
    assert "A bound of v" in refusal(eqsolve.solve, FALL, bounds={"v": (None, Q(1, "kg"))})


def test_a_plain_number_does_not_silently_replace_a_quantity():
    assert "in mm" in refusal(eqsolve.solve, "L = 5 [mm]; x^2 = L^2", constants={"L": 7})
    assert eqsolve.sweep("L = 5 [m]; x^2 = L^2", {"L": [1, 2]}).units == {"x": "m", "L": "m"}
    assert "in degC" in refusal(eqsolve.sweep, "T = 5 [degC]; x^2 = T^2", {"T": [20, 30]})
    assert eqsolve.solve(FALL, constants={"h": 20}).units["v"] == "m/s"


@pytest.mark.parametrize("extra", ["", "; v < 1e3*sqrt(g*h)"], ids=["one reading", "read at each value"])
def test_a_sweep_keeps_its_unit(run, extra):
    status, output, _ = run(main, f"{FALL}; v = ? [km/h]{extra}", "--sweep", "h=1:3:3 [ft]", "--json")
    swept = strict_json(output)
    assert status == 0 and swept["values"] == [1, 2, 3] and swept["units"]["h"] == "ft"
    last = swept["results"][-1]
    assert last["constants"]["h"] == 3 and last["units"] == swept["units"]
    assert last["roots"][0]["values"]["v"] == pytest.approx(3.6 * math.sqrt(2 * 9.81 * 0.9144))


def test_units_reach_tables_plots_and_comparisons():
    text = f"{FALL}; v = ? [km/h]"
    swept = eqsolve.sweep(text, {"h": Q([100.0, 200.0], "cm")})
    assert swept.table("csv").startswith("h [cm],v [km/h]")
    (panel,) = swept.plot().axes
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("h [cm]", "v [km/h]")
    assert eqsolve.solve(text).plot().axes[0].get_xlabel() == "v [km/h]"
    comparison = eqsolve.compare(text, methods=["newton"], x0={"v": Q(10, "m/s")})
    assert comparison.rows[0]["start"] == {"v": 36} and "(v [km/h])" in str(comparison)
    assert comparison.rows[0]["solution"]["v"] == pytest.approx(3.6 * math.sqrt(98.1))


def test_the_constants_of_a_plant():
    def plant(text):
        return control_tuning.evaluate(text, control_tuning.PID(0.1))

    tuning = plant("K = 2 [degC/kW]; T = 5 [min]; L = 30 [s]; K*exp(-L*s)/(T*s + 1)")
    assert tuning.ms == plant("0.002*exp(-30s)/(300s + 1)").ms > 1
    assert "in SI units" in str(tuning)
    assert "exp(-2 [s]*s)" in refusal(plant, "T = 5 [min]; exp(-2s)/(T*s + 1)")
    assert "5 [s]" in refusal(plant, "T = 5 s; 1/(T*s + 1)")
    assert "delta_degC" in refusal(plant, "K = 50 [degC]; K/(s + 1)")


def test_pint_coolprop_and_flint_load_only_when_needed():
    code = """
import sys, eqsolve
for text in ("m = 2; x*3[m] = 12", "y = 2 x", "z = [1, 2]; x^2 = sum(z) + 5%", "x^2 = 4 [m^2]"):
    eqsolve.parse(text)
assert not {"pint", "CoolProp", "flint"} & sys.modules.keys()
sys.modules["CoolProp"] = None
eqsolve.parse("x = density(Water, T=300, P=1e5)")
"""
    errors = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "InputError: line 1, column 13" in errors and 'pip install ".[fluids]"' in errors
