"""Li and Li: the quantum genetic algorithm and its two baselines, on five functions."""

import functools
from typing import NamedTuple

import numpy as np

from eqsolve.optimize import benchmark, minimize
from papers.tools import PAPERS, SEED_OFFSET, progress, table

PAPER_RUNS = 50


class Problem(NamedTuple):
    function: str
    dimension: int
    box: tuple[float, float]
    shift: float = 0  # the one that the paper builds in
    top: float = 0  # the paper maximises this less the function


PROBLEMS = {
    "I": Problem("sphere", 5, (1, 10), shift=5, top=10),
    "II": Problem("schwefel-1.2", 5, (-10, 10), top=10),
    "III": Problem("rosenbrock", 2, (-5.12, 5.12), top=10),
    "IV": Problem("foxholes", 2, (-65.536, 65.536)),
    "V": Problem("sinc", 5, (1, 10)),
}


def one_run(problem, method, seed, *, moved=False, **options):
    shift = np.full(problem.dimension, problem.shift, dtype=float)
    if moved:  # by up to a fifth of the box
        low, high = problem.box
        shift += (high - low) / 5 * np.random.default_rng(seed).uniform(-1, 1, problem.dimension)
    result = minimize(
        benchmark(problem.function, problem.dimension, shift=shift),
        [problem.box] * problem.dimension,
        method=method,
        vectorized=True,
        rng=SEED_OFFSET + seed,
        options={"settings": "paper", **options},
    )
    return problem.top - result.fun


def reproduce(bench):
    runs = bench.runs(PAPER_RUNS)
    rows = []
    for number in progress(list(PROBLEMS), "Hao Li"):
        data = PAPERS["Hao Li"][f"table_{number}"]
        for paper in data["rows"]:
            method = paper["algorithm"]
            converged = paper["converged_runs"] / PAPER_RUNS
            cells = [f"{number}, {data['function']}", method, f"{paper['mean']:.4f}, {converged:.0%}"]
            other_code = {"gray": method != "nqga"}  # only nqga has Gray code in the paper
            for variant in ({}, {"moved": True}, other_code):
                job = functools.partial(one_run, PROBLEMS[number], method, **variant)
                values = np.array(bench.spread(job, range(runs)))
                successes = values > data["threshold"]
                cells.append(f"{values.mean():.4f}, {successes.mean():.0%}")
            rows.append(cells)
    header = ["table", "method", "paper", "ours", "shifted", "other code (binary nqga; Gray qga, sga)"]
    table(f"Mean result and share of successes in {runs} runs", header, rows)
