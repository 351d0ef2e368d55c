import cmath
import math

import mpmath
import pytest
from support import refusal, strict_json, values

import eqsolve
from eqsolve.cli import main
from eqsolve.language.imaginary.arithmetic import FUNCTIONS

REFERENCES = {"abs": abs, "log2": lambda z: mpmath.log(z, 2)}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_takes_its_principal_value(name):
    system = eqsolve.parse(f"complex z, w; {name}(z) = w")
    for z in (0.5 + 2j, -1.5 + 0.3j, -0.2 - 3j, 2 - 0.1j):
        exact = complex(REFERENCES.get(name, getattr(mpmath, name, None))(z))
        assert (
            system.objective({"z": z, "w": exact}) < 1e-14 < system.objective({"z": z, "w": exact + 1e-12j})
        )


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("3+4j", 3 + 4j),
        ("3 - 4i", 3 - 4j),
        ("3 + j4 - j0.5", 3 + 3.5j),
        ("10∠-20°", cmath.rect(10, math.radians(-20))),
        ("1j/2∠(pi/4)", 1j / cmath.rect(2, math.pi / 4)),
        ("(1 + 1j)^-3 + e^(2j)", (1 + 1j) ** -3 + cmath.exp(2j)),
        ("(1 + 1j)^(1/3) + 2^(1j)", (1 + 1j) ** (1 / 3) + 2**1j),
        ("sqrt(-4) + 1j", 3j),
        ("(3 + 4j) [kohm]", 3000 + 4000j),
        ("4j [mV]", 0.004j),
        ("120∠30° [V]", cmath.rect(120, math.pi / 6)),
    ],
)
def test_complex_values(typed, value):
    result = eqsolve.solve(f"c = {typed}; 2z = 2c")
    assert values(result, "z") == [pytest.approx(value, rel=1e-14)] and result.complete
    assert result.constants["c"] == pytest.approx(value, rel=1e-14)


def test_which_unknowns_are_complex():
    assert eqsolve.solve("(a + b*1j)*(1 + 2j) = 5").roots[0].values == {"a": 1, "b": -2}
    assert eqsolve.solve("complex = 2; complex*j = 6").roots[0].values == {"j": 3}
    assert eqsolve.parse("V = i*R; R = 2").names == ["V", "i"]
    (root,) = eqsolve.solve("complex z; 2z = 6 + 8j; w = conj(z); m = abs(z)").roots
    assert root.values == {"m": 5, "w": 3 - 4j, "z": 3 + 4j} and type(root["m"]) is float
    assert values(eqsolve.solve("x[i]*1j = 2i for i = 1..2"), "x[1]", "x[2]") == [(-2j, -4j)]
    assert values(eqsolve.solve("2z = c", constants={"c": 2 + 4j}), "z") == [1 + 2j]
    assert values(eqsolve.solve("re(x) + im(x) + arg(-x) = 4; x > 0"), "x") == [pytest.approx(4 - math.pi)]


def test_transcendental_roots_are_proved_in_a_region():
    result = eqsolve.solve("complex z; z*exp(z) = 1; abs(z) < 12")
    expected = [complex(mpmath.lambertw(1, k)) for k in (-2, 2, -1, 1, 0)]
    assert values(result, "z") == pytest.approx(expected, rel=1e-15) and result.complete
    assert "within the ranges" in str(result)


@pytest.mark.parametrize(
    ("text", "roots"),
    [("sqrt(z) = 2j", [-4]), ("sqrt(z) = -2j", []), ("ln(z) = -1j*pi", []), ("sqrt(z) = 0", [0])],
)
def test_nothing_is_proved_on_a_branch_cut(text, roots):
    result = eqsolve.solve(f"complex z; {text}; abs(z) < 9", time_limit=1)
    assert values(result, "z") == roots and not any(root.proven for root in result.roots)
    assert not (roots and result.complete)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("complex z; z^2 = 1; z > 0", "re(z) > 0"),
        ("complex z; z^2 = 1; 2z < 1", "is complex, where a real"),
        ("complex z; erf(z) = 1", "erf takes only real"),
        ("complex q; z^2 = 1", "'q' is in no equation"),
        ("z = 2∠pi/4", "two ways"),
        ("complex z; Z = 1j [ohm]; z = Z + 1 [V]", "dimensions differ"),
    ],
)
def test_errors(text, words):
    assert words in refusal(eqsolve.parse, text)


def test_outputs(run):
    status, output, _ = run(main, "z^2 + 2z + 5 = 0", "--complex", "--json")
    first, _ = strict_json(output)["roots"]
    assert status == 0 and first["values"] == {"z": [-1, -2]} and first["multiplicity"] == 1
    result = eqsolve.solve("z^2 + 2z + 5 = 0", complex=True)
    assert "-1 - 2j" in str(result) and "among the complex numbers" in str(result)
    assert result.table("csv").splitlines()[1].startswith("1,-1.0,-2.0,") and "Newton" in str(result.steps())
    (marks, *_) = result.plot().axes[0].lines
    assert marks.get_xydata().tolist() == [[-1, -2], [-1, 2]]
    _, output, _ = run(main, "z^2 = -4", "--complex", "--method", "newton", "--x0", "z=1+1j", "--json")
    assert strict_json(output)["roots"][0]["values"]["z"] == pytest.approx([0, 2], abs=1e-12)


def test_a_root_locus_and_an_uncertain_phasor():
    swept = eqsolve.sweep("s^2 + 2s + K = 0", {"K": [0, 1, 2]}, complex=True)
    assert [values(each, "s") for each in swept.results] == [[-2, 0], [-1], [-1 - 1j, -1 + 1j]]
    assert len(swept.plot().axes[0].collections[0].get_offsets()) == 5
    assert eqsolve.solve("R = 2 ± 0.1; 2z = R*(2 + 4j)").roots[0].sigma["z"] == pytest.approx(0.1 + 0.2j)
