"""Kernels give the same answers in Python and compiled, and are compiled only when that pays."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
import tiers
from support import ROOT, cases, each

import eqsolve
from eqsolve.core import clock, jit
from eqsolve.model.functions import FUNCTIONS
from eqsolve.roots.prove import prune
from eqsolve.tape import points
from eqsolve.tape.program import OPCODES

QUICK = (
    *("nes_f05", "nes_f10", "nes_f18", "minpack05_helical_valley", "minpack20_double_root", "irf_smiley22"),
    *("floudas_bullard_biegler", "diode_bridge", "shacham_pipe_network"),
)
EDGES = [0.0, -0.0, 1.0, -1.0, 2.5, -2.5, 800.0, -800.0, 1e308, 5e-324, math.inf, -math.inf, math.nan]


def answer(*arguments, **keywords):
    result = eqsolve.solve(*arguments, time_limit=math.inf, **keywords)
    return result.roots, result.complete


@each([case for case in cases("systems") if case["name"] in QUICK])
def test_public_systems_agree_to_the_bit(case):
    with tiers.interpreted():
        expected = answer(case["equations"], bounds=case["bounds"])
    with tiers.compiled():
        assert answer(case["equations"], bounds=case["bounds"]) == expected


@pytest.mark.parametrize(
    "text", ["exp(x) = 1e300", "1/x = 0", "sqrt(x) = -x", "atanh(x) = 9", "x^400 = 1e-300"]
)
def test_overflow_and_edges_agree(text):
    with tiers.interpreted():
        expected = answer(text)
    with tiers.compiled():
        assert answer(text) == expected


@pytest.mark.parametrize("name", ["div", "powi", *FUNCTIONS])
def test_values_that_python_would_refuse_agree(name):
    def values():
        code = np.array([[0] * 5, [0] * 5, [OPCODES[name], 0, 1, 0, 0]], dtype=np.int32)
        slots = np.array([[x, y, 0.0] for x in EDGES for y in EDGES])
        for row in slots:
            points.run(code, np.array([2], dtype=np.uint32), row)
        return slots

    with tiers.interpreted():
        expected = values()
    with tiers.compiled():
        np.testing.assert_array_equal(values(), expected)


def test_a_search_goes_on_in_compiled_code(monkeypatch):
    text = "sin(x)*cos(y) = 0.3; x^2 + y^2 = 30"
    with tiers.compiled():
        expected = answer(text)
    with tiers.undecided():
        monkeypatch.setattr(jit.Kernel, "_is_worth_compiling", lambda kernel, _: kernel.interpreted > 0)
        assert answer(text) == expected
        assert prune.advance.interpreted > 0 and prune.advance.is_compiled


def test_many_small_solves_reach_compiled_code():
    with tiers.undecided():
        for solves in range(10_000):
            eqsolve.solve(f"x^2 + y^2 = {solves + 4}; x*y = 1")
            if prune.advance.is_compiled:
                break
        assert 0 < solves < 1000


def test_interpreting_hardly_counts_against_a_time_limit(monkeypatch):
    monkeypatch.setattr(jit.Kernel, "_is_worth_compiling", lambda *_: False)
    left_out = []
    monkeypatch.setattr(clock, "leave_out", left_out.append)
    with tiers.undecided():
        eqsolve.solve("x^2 + y^2 = 4; x*y = 1")
        assert sum(left_out) > 0.9 * jit.Kernel.interpreted_by_all > 0


@pytest.mark.parametrize(
    "arguments", [["x^2 + y^2 = 4", "x*y = 1"], ["-f", ROOT / "examples" / "four_bar.txt"]]
)
def test_a_first_answer_imports_nothing_heavy(tmp_path, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "eqsolve", *arguments]
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(command, capture_output=True, text=True, env=variables)
    assert "Proved too" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported and not imported & {"numba", "scipy", "sympy", "matplotlib"}


def test_a_kernel_inside_another_is_not_counted_twice():
    system = eqsolve.parse("x^2 = 2")
    system.objective([1])  # lays out the tape
    with tiers.undecided():
        system.objective(np.ones((1, 100)))
        assert points.swarm_l1.interpreted == jit.Kernel.interpreted_by_all > 0


def test_a_comparison_times_compiled_code():
    with tiers.undecided():
        (row,) = eqsolve.compare("x^2 = 2", methods=["newton"], x0=[1]).rows
        assert jit.Kernel.interpreted_by_all == 0 < row["seconds"]
