"""What every method must do."""

import math

import numpy as np
import pytest
import scipy.optimize

import control_tuning
import eqsolve
from eqsolve import InputError
from eqsolve.optimize import FUNCTIONS, METHODS, Benchmark, Optimizer, benchmark, minimize, scipy_method

BOX = [(-3, 5), (1, 2), (7, 7)]
every_method = pytest.mark.parametrize("method", METHODS)


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] - 1.25) ** 2


@every_method
@pytest.mark.parametrize("budget", [1, 37, 1501])
@pytest.mark.parametrize("settings", ["recommended", "paper"])
def test_budget_box_and_history(method, budget, settings):
    seen = []

    def watched_bowl(x):
        seen.append(x)
        return bowl(x)

    result = minimize(
        watched_bowl,
        BOX,
        method=method,
        max_evals=budget,
        rng=1,
        options={"settings": settings},
    )
    low, high = np.array(BOX).T
    assert isinstance(result, scipy.optimize.OptimizeResult) and result.success and "budget" in result.message
    assert len(seen) == result.nfev == result.history["nfev"][-1] == budget
    assert ((low <= seen) & (seen <= high)).all()
    assert result.fun == bowl(result.x) == min(map(bowl, seen)) == result.history["fun"][-1]
    assert (np.diff(result.history["fun"]) <= 0).all()


@every_method
def test_it_beats_random_sampling(method):
    errors = [
        minimize(bowl, BOX[:2], method=method, max_evals=6000, vectorized=True, rng=seed).fun
        for seed in range(5)
    ]
    # The best of 6,000 random points has a median error of 3e-4.
    assert np.median(errors) < (0.03 if method == "mqpapso" else 1e-4)


@every_method
def test_a_seed_gives_one_answer_however_the_points_are_scored(method):
    common = {"method": method, "max_evals": 400, "rng": 5}
    optimizer = Optimizer(scipy.optimize.Bounds(*np.array(BOX).T), **common)
    while not optimizer.done:
        optimizer.tell([bowl(x) for x in optimizer.ask()])
    ways = [{}, {"vectorized": True}, {"workers": map}, {"workers": 2}]
    assert [minimize(bowl, BOX, **common, **way).x.tolist() for way in ways] == [optimizer.x.tolist()] * 4


@every_method
def test_nan_ranks_as_worst(method):
    result = minimize(lambda x: math.nan if x[0] < 2 else x[0], BOX, method=method, max_evals=600, rng=0)
    assert 2 <= result.fun == result.x[0]
    assert not minimize(lambda x: math.nan, BOX, method=method, max_evals=600, rng=0).success


@every_method
def test_callback_sees_each_iteration_and_can_stop(method):
    steps = []

    def watch(intermediate_result):
        steps.append(intermediate_result.nit)
        if intermediate_result.nit == 3:
            raise StopIteration

    result = minimize(bowl, BOX, method=method, callback=watch, rng=0)
    assert steps[-3:] == [1, 2, 3] and (result.success, result.status) == (False, 99)


@every_method
def test_as_a_scipy_method(method):
    result = scipy.optimize.minimize(
        lambda x, lift: bowl(x) + lift,
        x0=[1, 1.25],
        args=(2,),
        method=scipy_method(method),
        bounds=BOX[:2],
        options={"maxiter": 3, "rng": 0},
    )
    assert (result.fun, result.nit) == (2, 3)


@every_method
def test_it_can_be_named_everywhere(method):
    with pytest.raises(InputError, match="Did you mean population"):
        minimize(bowl, BOX, method=method, options={"populaton": 5})
    few = {"iterations": 5}
    assert eqsolve.solve("x = 1; 1 <= x <= 1", method=method, options=few).roots[0]["x"] == 1
    assert eqsolve.compare("x^2 = 2", methods=[method], runs=1, options=few).rows[0]["evaluations"] > 50
    assert control_tuning.tune("1/(s+1)^3", controller="pi", method=method).feasible


@pytest.mark.parametrize("bounds", [[(1, 0)], [(0, math.inf)], [(0, None)], [], None, [(0, 1, 2)]])
def test_bad_bounds(bounds):
    with pytest.raises(InputError, match="bounds"):
        minimize(bowl, bounds)


def test_the_default_follows_a_rotated_valley():
    valley = benchmark("rosenbrock", 5, shift=20, rotate=True)
    assert minimize(valley, valley.bounds, vectorized=True, rng=0, max_evals=60_000).fun < 1e-8


def test_dask_gives_the_same_answers():
    from dask.distributed import Client, LocalCluster

    function = benchmark("rastrigin", 3)

    def answers(workers):
        result = minimize(function, function.bounds, max_evals=60, rng=0, workers=workers)
        (row,) = eqsolve.compare("x^2 = 2", methods=["newton"], runs=3, workers=workers).rows
        return result.x.tolist(), row["start"]

    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        assert answers(client.map) == answers(1)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_is_least_at_its_optimum(name):
    function = benchmark(name, 2 if name == "foxholes" else 4, shift=1.5, rotate=True)
    assert isinstance(function, Benchmark)
    nearby = function.optimum[:, None] + np.random.default_rng(0).normal(size=(len(function.bounds), 200))
    least = {"foxholes": -1.002, "sinc": -1}.get(name, 0)
    assert function(function.optimum) == pytest.approx(least, abs=1e-5) and function(nearby).min() > least


def test_functions_match_independent_values():
    x = [0.5, -1.0, 2.0, 3.0]
    assert benchmark("rosenbrock", 4)(x) == pytest.approx(scipy.optimize.rosen(x))
    for name, expected in {"rastrigin": 34.25, "schwefel-1.2": 23, "schwefel-2.22": 9.5}.items():
        assert benchmark(name, 4)(x) == pytest.approx(expected)
