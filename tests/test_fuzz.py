"""Damaged input gives an answer or an InputError, and nothing else. FUZZ_ROUNDS=100 runs for minutes."""

import contextlib
import json
import os
import random

import numpy as np
import pytest
from support import ROOT

import eqsolve
from control_tuning import PID, evaluate, identify

ROUNDS = range(int(os.environ.get("FUZZ_ROUNDS", 1)))
SYSTEMS = [
    *(path.read_text("utf-8") for path in sorted((ROOT / "examples").glob("*.txt"))),
    r"\frac{x_1}{2} + \sqrt[3]{y} = \sin^2 \theta; |x_1| <= 2π; y = 38°; x_1 != 0",
    "x² − 2·y = √(y+1); max(x, y, 2e-3) == (-8)^(1/3); -inf < x < y",
    "k = 2; atan2(x, k)^k = log10(x)",
    "x^x = 2",
]
PLANTS = ["exp(-2s)/(10s+1)", "K = 2; G = K*(1-s)/(s*(s+1)^2)", "G(s) = 1/s + e^(-0*s)*3/(s^2+0.1s+1)"]
PIECES = [
    *"+-*/^()[]{}|=<>;,.#_°²⁻₁√∛π∞ \n\\\0é٣½xyse019",
    *("sin", "ln(", "exp(", "sqrt", "min(", "tan(pi/2)", "acosh", r"\frac", r"\left(", "inf", "nan", "!="),
    *("1e308", "1e-307", "1e999", "/0", "^0", "^-1", "^999999", "^(1/3)", "^0.5", "9" * 30, "0*", "-x"),
]
CELLS = [
    *(bytes([byte]) for byte in b",;\t \n\r\"'.-:/e#0\0\xff\xb0"),
    *(b"nan", b"inf", b"1e308", b"1e-320", b"9" * 400, b"\xef\xbb\xbf", b"\xff\xfe", b"PK\x03\x04", b"(ms)"),
    *(b"25:61:00", b"2024-13-01", b"PM", b"+02:00", b"time", "٣²".encode()),
]


def damaged(text, pieces, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        at, piece, kind = rng.randrange(len(text) + 1), rng.choice(pieces), rng.random()
        if kind < 0.1:
            text = text.replace(text[at : at + 1] or piece, piece)
        elif kind < 0.2:
            text = text[:at] + text[rng.randrange(len(text) + 1) :]
        else:
            text = text[:at] + piece * (kind < 0.85) + text[at + rng.choice([0, 0, 1, 3]) :]
    return text


@contextlib.contextmanager
def answer_or_refusal(given):
    try:
        yield
    except eqsolve.InputError as error:
        assert len(str(error)) > 20, given
    except Exception as error:
        raise AssertionError(repr(given)) from error


def check(result):
    assert str(result) and json.dumps(result.to_dict(), allow_nan=False)


def logs():
    outputs = 20 - 3 * np.expm1(-np.maximum(np.arange(25) - 5.5, 0) / 4) + 0.02 * np.sin(np.arange(25) ** 2)
    rows = [(t, int(t > 3), f"{y:.3f}") for t, y in enumerate(outputs)]
    yield "time (s),u,y\n" + "".join(f"{t},{u},{y}\n" for t, u, y in rows)
    yield "Test 1\n\nZeit;Q;T\n" + "".join(f"12:00:{t:02};{u};{y.replace('.', ',')}\r\n" for t, u, y in rows)
    yield "".join(f'"2024-03-01 08:{t:02}:00"\t{u}\t{y}\n' for t, u, y in rows)
    yield "".join(f"{t}  {u} {y}\n" for t, u, y in rows)


@pytest.mark.parametrize("seed", ROUNDS)
def test_equation_text(seed):
    rng = random.Random(seed)
    systems = ["\n".join(line.partition("#")[0] for line in text.split("\n")).strip() for text in SYSTEMS]
    for count in range(1000):
        text = damaged(rng.choice(systems), PIECES, rng)
        with answer_or_refusal(text):
            system = eqsolve.parse(text)
            assert system.objective([0.5] * len(system.names)) >= 0
            if count % 40 == 0:
                assert system.equations
                check(eqsolve.solve(system, time_limit=0.1))


@pytest.mark.parametrize("seed", ROUNDS)
def test_plant_text(seed):
    rng = random.Random(seed)
    for _ in range(200):
        text = damaged(rng.choice(PLANTS), PIECES, rng)
        with answer_or_refusal(text):
            check(evaluate(text, PID(0.2, 0.01)))


@pytest.mark.parametrize("seed", ROUNDS)
def test_data_files(seed, tmp_path):
    rng, path, clean = random.Random(seed), tmp_path / "log.csv", list(logs())
    for _ in range(100):
        data = damaged(rng.choice(clean).encode(rng.choice(["utf-8"] * 5 + ["utf-16"])), CELLS, rng)
        path.write_bytes(data)
        with answer_or_refusal(data):
            check(identify(path, model="fopdt"))
