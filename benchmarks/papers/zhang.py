import numpy as np

import eqsolve
from eqsolve.optimize import minimize
from papers.tools import PAPERS, progress, table

EQUATIONS = ["exp(4*sin(x1)) + exp(2*cos(x2)) = 2", "exp(x1) + exp(x2)/2 = 1"]


def swarm_run(job):
    settings, size, seed = job
    options = {"settings": settings, "iterations": 500, "target": 1e-6}
    objective = eqsolve.parse(EQUATIONS).objective
    result = minimize(
        objective, [(-size, size)] * 2, method="qpso", vectorized=True, rng=seed, options=options
    )
    return result.fun <= 1e-6, result.nit


def reproduce(bench):
    system, rows = eqsolve.parse(EQUATIONS, bounds={"x1": (-3, 3), "x2": (-3, 3)}), []
    runs = bench.runs(50)
    for paper in PAPERS["Zhang"]["table_I"]["rows"]:
        method, start = paper["algorithm"], paper["initial_point"]
        if method in ("fsolve", "newton", "qpso"):
            options = {"settings": "paper"}
            (ours,) = eqsolve.compare(system, methods=[method], x0=start, runs=runs, options=options).rows
            theirs = system.objective(paper["solution"]) if paper["solution"] else "no convergence"
            work = f"{ours['evaluations']} evaluations" if method == "fsolve" else ours["iterations"]
            outcome = ours["reason"] or ours["residual"]
            rows.append(
                [
                    method,
                    str(tuple(start)) if start else "-",
                    theirs,
                    outcome,
                    paper["iterations"] or "-",
                    work,
                ]
            )
    header = ["method", "start", "L1 residual of the paper's point", "ours", "paper's iterations", "ours"]
    table(f"Table I; qpso is the median successful run of {runs}", header, rows)
    rows = []
    for settings, size in progress(
        [(s, size) for s in ("paper", "recommended") for size in (3, 10, 100)], "Zhang"
    ):
        done = bench.spread(swarm_run, [(settings, size, seed) for seed in range(runs)])
        steps = [count for solved, count in done if solved]
        rows.append(
            [settings, f"±{size}", f"{len(steps)} of {runs}", int(np.median(steps)) if steps else "-"]
        )
    header = ["settings", "box", "successes", "median iterations"]
    table("QPSO to a residual of 1e-6 (paper: 8 of 10, 371 iterations)", header, rows)
