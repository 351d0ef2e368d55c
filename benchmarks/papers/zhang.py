"""Zhang and Sui: QPSO beside fsolve and Newton, on a system of two equations."""

import functools
import itertools

import numpy as np

import eqsolve
from eqsolve.optimize import minimize
from papers.tools import PAPERS, progress, table

EQUATIONS = ["exp(4*sin(x1)) + exp(2*cos(x2)) = 2", "exp(x1) + exp(x2)/2 = 1"]
TARGET = 1e-6


def swarm_run(settings, size, seed):
    options = {"settings": settings, "iterations": 500, "target": TARGET}
    objective = eqsolve.parse(EQUATIONS).objective
    return minimize(objective, [(-size, size)] * 2, method="qpso", vectorized=True, rng=seed, options=options)


def method_row(system, paper, runs):
    method = paper["algorithm"]
    start = paper["initial_point"]
    (found,) = eqsolve.compare(
        system, methods=[method], x0=start, runs=runs, options={"settings": "paper"}
    ).rows
    return [
        method,
        str(tuple(start)) if start else "-",
        system.objective(paper["solution"]) if paper["solution"] else "no convergence",
        found["reason"] or found["residual"],
        paper["iterations"] or "-",
        f"{found['evaluations']} evaluations" if method == "fsolve" else found["iterations"],
    ]


def success_row(bench, settings, size, runs):
    results = bench.spread(functools.partial(swarm_run, settings, size), range(runs))
    iterations = [result.nit for result in results if result.fun <= TARGET]
    median = int(np.median(iterations)) if iterations else "-"
    return [settings, f"±{size}", f"{len(iterations)} of {runs}", median]


def reproduce(bench):
    runs = bench.runs(50)
    system = eqsolve.parse(EQUATIONS, bounds={"x1": (-3, 3), "x2": (-3, 3)})
    rows = [
        method_row(system, paper, runs)
        for paper in PAPERS["Zhang"]["table_I"]["rows"]
        if paper["algorithm"] in ("fsolve", "newton", "qpso")
    ]
    header = ["method", "start", "L1 residual of the paper's point", "ours", "paper's iterations", "ours"]
    table(f"Table I; qpso is the median successful run of {runs}", header, rows)

    trials = list(itertools.product(("paper", "recommended"), (3, 10, 100)))
    rows = [success_row(bench, settings, size, runs) for settings, size in progress(trials, "Zhang")]
    header = ["settings", "box", "successes", "median iterations"]
    table("QPSO to a residual of 1e-6 (paper: 8 of 10, 371 iterations)", header, rows)
