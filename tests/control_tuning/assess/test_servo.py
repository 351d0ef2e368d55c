import control
import numpy as np
import pytest
from coded_notes import note_of

from control_tuning import PID, compare, evaluate, tune
from control_tuning.records import notes

BEST = 23.564210


@pytest.mark.parametrize(
    ("gains", "falls", "printed"),
    [
        ((20, 0, 0.25), 23.565655, 124.029532),
        ((10, 0.5, 0.1), 30.923040, 135.289589),
        ((5, 1, 0), 51.629029, 165.039280),
    ],
)
def test_cost_matches_the_reference_table(gains, falls, printed):
    result = evaluate(gains=PID(*gains), preset="servo")
    assert result.cost == pytest.approx(falls, abs=1e-6) == sum(result.terms.values())
    assert evaluate(gains=PID(*gains), preset="servo", penalty="all").cost == pytest.approx(printed, abs=1e-6)


def simulate_with_control(plant, gains, limit, h, samples):
    def law(t, x, y, _):
        e = 1 - y[0]
        return np.clip(gains.kp * e + gains.ki * h * (x[0] + e) + gains.kd * (e - x[1]) / h, -limit, limit)

    pid = control.nlsys(
        lambda t, x, y, _: [x[0] + 1 - y[0], 1 - y[0]], law, states=2, inputs="y", outputs="u", dt=h
    )
    held = control.ss(control.ss(plant).sample(h), inputs="u", outputs="y")
    loop = control.interconnect([pid, held], inplist=[], outlist=["y", "u"])
    return np.array(control.input_output_response(loop, h * np.arange(samples)).outputs)


@pytest.mark.parametrize("limit", [10, 1e6])
@pytest.mark.parametrize("den", [[1, 50, 0], [0.002, 1.1, 55, 100]])
def test_kernels_match_python_control(limit, den):
    gains = PID(15, 0.8, 0.1)
    plant = control.tf([400], den)
    y, u = simulate_with_control(plant, gains, limit, 0.001, 150)
    assert (np.abs(u).max() == limit) == (limit == 10)
    result = evaluate(
        plant, gains, cost="weighted", sample_time=0.001, horizon=0.15, limit=limit, anti_windup=False
    )
    assert result.setpoint.output[:150] == pytest.approx(y, abs=1e-9)
    last = np.flatnonzero(np.abs(1 - y) > 0.05)[-1]
    terms = [
        0.999 * np.abs(1 - y).sum(),
        0.001 * u @ u,
        0.002 * (1 + last),
        100 * np.maximum(-np.diff(y), 0).sum(),
    ]
    assert list(result.terms.values()) == pytest.approx(terms, abs=1e-9)


@pytest.mark.parametrize("polish", [True, False])
def test_every_seed_reaches_the_best_cost(polish):
    costs = [tune(preset="servo", rng=seed, polish=polish).cost for seed in range(30 if polish else 5)]
    assert min(costs) >= BEST - 1e-6 and max(costs) <= BEST * (1 + (1e-3 if polish else 5e-3))


def test_the_result_carries_systems_and_says_that_the_box_binds():
    result = tune(preset="servo")
    assert result.plant.dt == result.controller.dt == 0.001
    z = np.exp(0.1j)
    assert result.closed_loop(z) == pytest.approx(control.feedback(result.controller * result.plant)(z))
    assert "kp" in [wall.gain for wall in note_of(result, notes.OnWalls).walls]
    assert note_of(result, notes.IntegralUnrewarded)


def test_compare_counts_evaluations():
    rows = compare(preset="servo", runs=2).rows
    assert {row["method"]: row["evaluations"] for row in rows} == {"pso": 3030, "qpso": 6060, "bqpso": 9090}


@pytest.mark.parametrize("plant", ["1/(s+1)^3", "-5/(200s+1)", "1/(s-1)", "(s+2)/(s+1)", "exp(-s)/(s^2+s)"])
def test_the_weighted_cost_tunes_other_plants(plant):
    result = tune(plant, cost="weighted")
    assert result.stable and result.setpoint.output[-1] == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("options", [{}, {"anti_windup": True, "penalty": "all", "delay": 0.0025}])
def test_python_control_gives_the_same_j(options):
    result = evaluate(gains=PID(15, 1, 0.2), preset="servo", **options)
    (line,) = (line for line in str(result).splitlines() if "python-control" in line)
    assert float(line.split()[-1]) == pytest.approx(result.cost, rel=1e-7)
