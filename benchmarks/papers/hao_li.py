import functools

import numpy as np

from eqsolve.optimize import benchmark, minimize
from papers.tools import PAPERS, progress, table

# The function, its dimension and box, the shift that the paper builds in, and what it is taken from.
PROBLEMS = {
    "I": ("sphere", 5, (1, 10), 5, 10),
    "II": ("schwefel-1.2", 5, (-10, 10), 0, 10),
    "III": ("rosenbrock", 2, (-5.12, 5.12), 0, 10),
    "IV": ("foxholes", 2, (-65.536, 65.536), 0, 0),
    "V": ("sinc", 5, (1, 10), 0, 0),
}


def one_run(number, method, moved, gray, seed):
    name, dimension, (low, high), shift, top = PROBLEMS[number]
    shift += moved * (high - low) / 5 * np.random.default_rng(seed).uniform(-1, 1, dimension)
    options = {"settings": "paper"} | ({} if gray is None else {"gray": gray})
    function, bounds = benchmark(name, dimension, shift=shift), [(low, high)] * dimension
    return (
        top
        - minimize(function, bounds, method=method, vectorized=True, rng=10**6 + seed, options=options).fun
    )


def reproduce(bench):
    runs, rows = bench.runs(50), []
    for number in progress(list(PROBLEMS), "Hao Li"):
        data = PAPERS["Hao Li"][f"table_{number}"]
        for paper in data["rows"]:
            method = paper["algorithm"]
            cells = [
                f"{number}, {data['function']}",
                method,
                f"{paper['mean']:.4f}, {2 * paper['converged_runs']}%",
            ]
            for moved, gray in ((False, None), (True, None), (False, method != "nqga")):
                values = np.array(
                    bench.spread(functools.partial(one_run, number, method, moved, gray), range(runs))
                )
                cells.append(f"{values.mean():.4f}, {(values > data['threshold']).mean():.0%}")
            rows.append(cells)
    header = ["table", "method", "paper", "ours", "shifted", "other code (binary nqga; Gray qga, sga)"]
    table(f"Mean result and share of successes in {runs} runs", header, rows)
