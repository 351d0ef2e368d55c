import math

import numpy as np
import pytest
from support import cases, each

import eqsolve
from eqsolve.api.result import coded_notes
from eqsolve.api.system import source_of
from eqsolve.records import notes
from eqsolve.roots.judge.judge import Judge
from eqsolve.roots.prove.prover import Prover

ROOT2 = math.sqrt(2)


def kinds(result):
    return {type(note) for note in coded_notes(result)}


def points(result):
    return [tuple(root.values.values()) for root in result.roots]


SLOW = ("ibex_brent8", "ibex_eco9", "ibex_bellido")  # benchmarks/roots.py checks these too


@each([case for case in cases("systems") if case["name"] not in SLOW])
def test_public_systems(case, by_intervals_alone):
    result = eqsolve.solve(case["equations"], bounds=case["bounds"], time_limit=60)
    found = np.array([[root[name] for name in case["variables"]] for root in result.roots])
    widths = np.minimum(1, [high - low for low, high in map(case["bounds"].get, case["variables"])])
    singular = [] if case["name"] == "irf_ratz3" else case["singular_roots"]  # it is a square, as typed
    assert len(found) == len(case["roots"])
    for index, root in enumerate(np.array(case["roots"])):
        (match,) = np.flatnonzero((np.abs(found - root) <= 1e-9 * (np.abs(root) + widths)).all(axis=1))
        assert result.roots[match].proven == (index not in singular)
    assert result.complete == (not singular)


@each([case for case in cases("typed") + cases("truth") + cases("everyday") if case["expect"] != "error"])
def test_typed_cases(case):
    result = eqsolve.solve(case["text"])
    if case["expect"] == "some":
        assert result.roots and not result.complete
        assert all(result.system.objective(root.values) < 1e-12 for root in result.roots)
    else:
        expected = sorted(case["roots"], key=lambda root: [root[name] for name in result.variables])
        assert [root.values for root in result.roots] == [
            pytest.approx(r, rel=1e-12, abs=0) for r in expected
        ]
    assert result.complete or not case.get("complete")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sin(x) = 0; 0 <= x <= 2pi", [(0,), (math.pi,), (2 * math.pi,)]),
        ("x ln(x) = 0", [(1,)]),
        ("x^2 = 1e-200", [(-1e-100,), (1e-100,)]),
        ("exp(x) = 1 + 1e-30", [(1e-30,)]),
        ("x^2 + y^2 = 5; x*y = 2; x < y", [(-2, -1), (1, 2)]),
        ("x + 4 = 11; x^2 = 49", [(7,)]),
        ("x + 2y + 3z = 1; 2x - y + z = 0; x + y - z = 3", [(1, 1.2, -0.8)]),
        ("max(x, y) = 1; min(x, y) = -1", [(-1, 1), (1, -1)]),
        ("atan2(y, x) = -pi/4; x^2 + y^2 = 4", [(ROOT2, -ROOT2)]),
        ("x = 5", [(5,)]),
        ("x^2 = 1; sqrt(x) < inf", [(1,)]),
        ("erf(1e-200*x) = erf(1)", [(1e200,)]),
        ("atan(1e200*x) = pi/4", [(1e-200,)]),
        ("exp(x) = 1 + 1e-200", [(1e-200,)]),
    ],
)
def test_complete_answers_are_the_nearest_floats(text, expected):
    result = eqsolve.solve(text)
    assert points(result) == expected and result.complete
    for root in result.roots:
        assert root.proven and all(low <= root[name] <= high for name, (low, high) in root.enclosure.items())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^3 - 3x^2 + 3x = 1", [(1,)]),
        ("x^4 - 4x^2 + 4", [(-ROOT2,), (ROOT2,)]),
        ("exp(x^2 - 2) = x^2 - 1", [(-ROOT2,), (ROOT2,)]),
        ("x^2 + y^2 = 1; (x - 2)^2 + y^2 = 1", [(1, 0)]),
        ("sqrt(2 - x^2) = 0", [(-ROOT2,), (ROOT2,)]),
        ("asin(x) = pi/2", [(1,)]),
        ("abs(x - sqrt(2)) + 2x = 2sqrt(2)", [(ROOT2,)]),
        ("cbrt(x^2 - 2) = 0", [(-ROOT2,), (ROOT2,)]),
        ("x^2 + y^2 = 2; x + y = sqrt(2)*sqrt(2)", [(1, 1)]),
        ("atan2(y, x) = pi; x^2 + y^2 = 1", [(-1, 0)]),
        ("x = (exp(1e-200) - 1)*1e200", [(1,)]),
        ("x^2 - 2.000000001x + 1.000000001", [(1,), (1.000000001,)]),
        ("x^2 = 2; x^4 = 4", [(-ROOT2,), (ROOT2,)]),
    ],
)
def test_roots_that_cannot_be_proved_are_listed_once(text, expected, by_intervals_alone):
    result = eqsolve.solve(text)
    assert points(result) == [pytest.approx(root, rel=1e-15, abs=0) for root in expected]
    most = 1e-5 if "cbrt" in text else 1e-7  # the cube root of one rounding error is 8e-6
    assert not result.complete and all(not root.proven and root.residual < most for root in result.roots)


@pytest.mark.parametrize(
    "text",
    [
        "exp(x) = 0",
        "1/x = 0",
        "tanh(x) = 1",
        "x/(x - 1) = 1",
        "sin(x) = 0; 0 < x < pi",
        "x + y = 1; x + y = 2",
        "x^2 + y^2 = -1",
    ],
)
def test_no_root_is_proved(text):
    result = eqsolve.solve(text)
    assert (result.status, result.complete) == ("no-root", True)


# Each text comes with the point that looks most like a root of it.
LOOKALIKES = [
    ("(x^2 - 1)/(x - 1) = 2", [1]),
    ("(x^4 - 4)/(x^2 - 2) = 4", [ROOT2]),
    ("sin(x)/x = 1", [1e-9]),
    ("atan(x) = pi/2", [1e17]),
    ("x^2 - 0.2x + 0.01 + 1e-20", [0.1]),
    ("x^2 - 2x + 1 + 1e-200", [1]),
    ("x^2 - 2x + 1 + exp(-500x); 0 < x < 3", [1]),
    ("x^2 - 2x + 1 + 0.5^(9000x); 0 < x < 3", [1]),
    ("sign(x) = 0.5", [0]),
    ("x + sign(x - 1) = 2", [1]),
    ("x^2 + sign(x)^2 = 1", [0]),
    ("x + atan2(x, -1) = -pi", [0]),
    ("x^2 = y; tanh(y)^2 = 1", [30, 900]),
    ("x + y + 1/x = 2; erf(y)^2 = 1", [-0.0102051443, 100]),
    ("sin(x)*erf(x) = 1; 0 < x < 30", [2.5 * math.pi]),
    ("sin(x)*tanh(x) = 1; 0 < x < 500", [100.5 * math.pi]),
    ("sin(x)*tanh(x) = 1; 0 < x < 9000", [2000.5 * math.pi]),
    ("x^2 = 4; erf(4x) = x/2", [2]),
    ("tanh(100x) = x; x >= 1", [1]),
    ("x = tanh(1000); x >= 1", [1]),
    ("x^2 = 2; x >= sqrt(2) + 1e-60", [ROOT2]),
    ("(x^2 - 2)^2 = 0; x >= sqrt(2) + 1e-300", [ROOT2]),
    ("x/(sqrt(2)^2 - 2) = 0", [0]),
    ("x^2 - x^3 + exp(-1500) = 0", [1e-20]),
    ("x*sin(x) + 2^(-y) = 0; y^2 = 1e8", [1e-20, 1e4]),
    ("x^2 + x^3 + y^5 = 0; y = z^4; z^3 = 1e-300", [1e-20, 0, 1e-100]),
    ("2^(x+1) = 3^x", [-6018.11]),
    ("ln(1 + 2^x) = ln(1 + 3^x)", [-9000]),
    ("y = 1; y = sqrt(1 + 2^x); y > 0", [-9000, 1]),
    ("sin(tan(2^x)) = tan(sin(2^x))", [-680]),
    ("x^2 = 25000000; 0.5^x >= 0.6^x", [5000]),
]


@pytest.mark.parametrize(("text", "point"), LOOKALIKES, ids=[text for text, _ in LOOKALIKES])
def test_the_judge_refuses_holes_asymptotes_and_near_misses(text, point):
    judge = Judge(source_of(eqsolve.parse(text)).tape)
    with np.errstate(all="ignore"):
        assert judge.verify(np.array(point, dtype=float)) is None


@pytest.mark.parametrize(
    "text",
    [
        "x^2 - 0.2x + 0.01 + 1e-20",
        "x^2 - 2x + 1 + 1e-200",
        "x + sign(x - 1) = 2",
        "x^2 + sign(x)^2 = 1",
        "x + atan2(x, -1) = -pi",
        "x = tanh(100000); x >= 1",
        "x^2 = 2; x > sqrt(2)",
    ],
)
def test_a_finished_search_lists_no_hole_or_near_miss(text, by_intervals_alone):
    result = eqsolve.solve(text, time_limit=math.inf)
    assert result.roots == [] and kinds(result) & {notes.HiddenByRounding, notes.DoubtfulPoint}


def test_infinitely_many_roots_give_those_nearest_zero():
    result = eqsolve.solve("cos(x) = 0")
    assert [root["x"] for root in result.roots] == pytest.approx(
        [(k + 0.5) * math.pi for k in range(-10, 10)]
    )
    assert not result.complete and notes.MoreRoots(20) in coded_notes(result)


@pytest.mark.parametrize("text", ["x^2 + y^2 = 3", "x + y = 1; 2x + 2y = 2", "abs(x) = x"])
def test_a_continuum_gives_one_sample(text):
    result = eqsolve.solve(text)
    (root,) = result.roots
    assert root.residual < 1e-14 and not root.proven and notes.Continuum in kinds(result)


def test_an_inconsistent_system_gets_its_least_squares_point():
    result = eqsolve.solve("x + y = 1; x - y = 0; 2x = 4")
    expected = np.linalg.lstsq([[1, 1], [1, -1], [2, 0]], [1, 0, 4])[0]
    assert result.status == "no-root" and list(result.best_fit.values.values()) == pytest.approx(expected)


def broyden(n):
    return [
        f"(3 - 2x{i})*x{i} + 1" + f" - x{i - 1}" * (i > 1) + f" - 2x{i + 1}" * (i < n)
        for i in range(1, n + 1)
    ]


def test_a_large_sparse_system():
    (root,) = eqsolve.solve(broyden(1000)).roots
    assert root.proven and root.residual < 1e-11 and abs(root["x500"]) == pytest.approx(math.sqrt(0.5))


def test_a_large_system_without_a_dominant_diagonal():
    ring = [f"x{i} + x{(i + 1) % 131} + x{(i + 2) % 131} + x{i}^3/100 = 6.08" for i in range(131)]
    (root,) = eqsolve.solve(ring).roots
    assert root.proven and list(root.values.values()) == pytest.approx([2] * 131)


def test_a_long_chain_of_definitions_is_solved_in_order():
    result = eqsolve.solve(["x0^3 = 8", *(f"x{i} = x{i - 1} + 1" for i in range(1, 400))])
    assert result.complete and result.roots[0]["x399"] == pytest.approx(401)


HARD = next(case for case in cases("systems") if case["name"] == "ibex_bellido")


def test_the_time_limit_claims_nothing():
    result = eqsolve.solve(HARD["equations"], bounds=HARD["bounds"], time_limit=1e-6)
    assert result.status != "no-root" and not result.complete and notes.TimeLimit in kinds(result)


def test_an_interrupt_returns_what_was_found(monkeypatch):
    advance = Prover.advance

    def interrupted(self, effort):
        if self.effort > 3e6:
            raise KeyboardInterrupt
        advance(self, effort)

    monkeypatch.setattr(Prover, "advance", interrupted)
    result = eqsolve.solve(HARD["equations"], bounds=HARD["bounds"])
    assert result.roots and not result.complete and notes.Interrupted in kinds(result)


def test_far_boxes_that_were_given_up_are_not_judged(monkeypatch):
    judged = []
    monkeypatch.setattr("eqsolve.roots.turns._OPEN_ENDED_SHARE", 100)  # as on a fast machine
    monkeypatch.setattr("eqsolve.roots.rolle.spots.Spots.clear", lambda *_: None)
    monkeypatch.setattr(
        "eqsolve.roots.judge.judge.Judge.limit_from", lambda _, x: judged.append(abs(x).max())
    )
    result = eqsolve.solve("7.5^2 = (2/2.33*(1 + 0.165M^2))^(2.33/0.33)/M^2; M > 0")
    assert points(result) == [pytest.approx((0.0780419500866038,)), pytest.approx((3.40943908694765,))]
    assert not result.complete and max(judged, default=0) < 1e100


@pytest.mark.parametrize("method", ["auto", "newton"])
def test_too_few_equations_are_said_first(method):
    result = eqsolve.solve("speed*time = 3", method=method)
    shortfall = "There are fewer equations than unknowns: 1 equation for 2 unknowns (speed, time)."
    assert result.notes[0].startswith(shortfall)
    assert " ".join(str(result).split("\n\n")[1].split()).startswith(shortfall)
