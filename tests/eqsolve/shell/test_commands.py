import io
import subprocess
import sys

import pytest
from support import ZHANG, ZHANG_RANGES, ZHANG_ROOT, strict_json

import control_tuning
import eqsolve
from control_tuning.cli import main as pidtune
from eqsolve.cli import main as solver


def test_json_is_the_results_dict(run):
    status, out, _ = run(solver, *ZHANG, *ZHANG_RANGES, "--json")
    assert status == 0 and strict_json(out) == eqsolve.solve(ZHANG + ZHANG_RANGES).to_dict()
    assert strict_json(out)["roots"][0]["values"] == pytest.approx(ZHANG_ROOT, abs=1e-12)
    status, out, _ = run(pidtune, "--preset", "servo", "--json")
    assert status == 0 and strict_json(out) == control_tuning.tune(preset="servo").to_dict()
    assert strict_json(out)["load_iae"] is None


def test_a_leading_minus_sign_is_input(run):
    assert run(solver, "-f+1=0")[0] == run(solver, "-x^2+1=0", "--x0", "-3", "--method", "newton")[0] == 0
    assert run(pidtune, "-1/(s+1)", "--gains", "-1,-0.5")[0] == 0


def test_no_answer_is_status_one(run):
    assert run(solver, "x^2 = -1")[0] == 1
    status, out, _ = run(pidtune, "1/(s-1)", "--gains", "0.5")
    assert status == 1 and "UNSTABLE" in out and "overshoot" not in out


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"2x = 5\n")))
    assert "2.5" in run(solver, "-f", "-")[1]


@pytest.mark.parametrize("main", [solver, pidtune])
@pytest.mark.parametrize(
    "arguments",
    [
        [""],
        [],
        ["x +* 2"],
        ["import os; os.remove('x')"],
        ["x = 9^9^9^9"],
        ["(" * 50_000],
        ["1/s", "--sede", "1"],
        ["1/s", "--seed", "-1"],
        ["1/s", "--method", "qspo"],
    ],
    ids=lambda arguments: " ".join(arguments)[:20],
)
def test_bad_input_is_status_two(run, main, arguments):
    status, out, err = run(main, *arguments)
    assert (status, out) == (2, "") and len(err) > 30


@pytest.mark.parametrize("package", ["eqsolve", "control_tuning"])
def test_help_imports_nothing_heavy(package):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", package, "--help"], capture_output=True, text=True
    )
    assert done.stdout.startswith("examples:") and "numpy" not in done.stderr


def test_an_infinite_gain_margin_is_shown_as_that(run):
    status, out, _ = run(pidtune, "1/(s+1)", "--gains", "1,1", "--gain-margin", "2")
    assert status == 0 and "yours  inf" in out
