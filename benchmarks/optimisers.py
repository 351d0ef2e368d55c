"""The optimisers beside SciPy's differential evolution, pyswarms and pycma on COCO's bbob suite.

pip install ".[bench]"
python benchmarks/optimisers.py [evaluations for each variable] [instances] [workers]
"""

import contextlib
import functools
import logging
import sys
import tempfile
from typing import NamedTuple

import shared  # noqa: F401  (one thread for each process)

# isort: split
import ioh
import numpy as np
from scipy.optimize import differential_evolution

from eqsolve.core.parallel import mapper
from eqsolve.optimize import METHODS, minimize

DIMENSIONS = (2, 5, 10)
FUNCTIONS = range(1, 25)
FIRST_INSTANCE = 3  # 1 and 2 were used in choosing the default's settings
TARGETS = 10 ** np.linspace(-8, 2, 51)  # COCO's: five in each decade of the error
SOLVED = TARGETS[0]


class Finished(Exception):
    """Raised by the objective, so that every entry stops by the same rule."""


class Score(NamedTuple):
    entry: str
    solved: np.ndarray  # problems, for each dimension
    reached: np.ndarray  # the share of targets, for each dimension


# Each entry takes `rows`, a function of points in rows.


def scipy_de(rows, bounds, budget, seed):
    differential_evolution(lambda x: rows([x])[0], bounds, maxiter=budget, tol=0, polish=False, rng=seed)


def pyswarms(rows, bounds, budget, seed):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # it writes a log file
        logging.disable(logging.INFO)
        from pyswarms.single import GlobalBestPSO

        np.random.seed(seed)
        options = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}  # as in the method pso
        low, high = np.array(bounds).T
        swarm = GlobalBestPSO(n_particles=30, dimensions=len(bounds), options=options, bounds=(low, high))
        swarm.optimize(rows, budget, verbose=False)


def pycma(rows, bounds, budget, seed):
    import cma

    rng = np.random.default_rng(seed)
    options = {"bounds": [-5, 5], "seed": seed, "verbose": -9, "verb_log": 0}
    cma.fmin2(
        None,  # parallel_objective takes its place
        x0=lambda: rng.uniform(-4, 4, len(bounds)),
        sigma0=2,
        options=options,
        restarts=9,
        parallel_objective=lambda x: list(rows(x)),
    )


def toolkit(method, options, rows, bounds, budget, seed):
    minimize(
        lambda x: rows(x.T),
        bounds,
        method=method,
        max_evals=budget,
        vectorized=True,
        rng=seed,
        options=options,
    )


ENTRIES = {
    **{method: functools.partial(toolkit, method, None) for method in METHODS},
    "qpso-delta, restarts only": functools.partial(toolkit, "qpso-delta", {"rotate": False, "scouts": 0}),
    "qpso-delta, paper": functools.partial(toolkit, "qpso-delta", {"settings": "paper", "iterations": None}),
    "SciPy differential evolution": scipy_de,
    "pyswarms": pyswarms,
    "pycma, with restarts": pycma,
}


def final_error(entry, dimension, budget, case):
    function, instance = case
    problem = ioh.get_problem(function, instance, dimension)

    def rows(points):
        left = budget - problem.state.evaluations
        values = np.array(problem(np.asarray(points)[:left].tolist()))
        if len(points) >= left or values.min() - problem.optimum.y < SOLVED:
            raise Finished
        return values

    with contextlib.suppress(Finished):
        ENTRIES[entry](rows, [(-5.0, 5.0)] * dimension, budget, instance)
    return problem.state.current_best.y - problem.optimum.y


def score(entry, problems, per_variable, spread):
    print(entry, file=sys.stderr)
    jobs = [functools.partial(final_error, entry, size, per_variable * size) for size in DIMENSIONS]
    errors = np.array([spread(job, problems) for job in jobs])  # (dimension, problem)
    solved = (errors < SOLVED).sum(axis=1)
    reached = (errors[..., None] < TARGETS).mean(axis=(1, 2))
    return Score(entry, solved, reached)


def main(per_variable=5000, instances=3, workers=1):
    chosen = range(FIRST_INSTANCE, FIRST_INSTANCE + instances)
    problems = [(function, instance) for function in FUNCTIONS for instance in chosen]
    with mapper(workers) as spread:
        scores = [score(entry, problems, per_variable, spread) for entry in ENTRIES]
    print(f"| method | solved of {len(problems)}, D = 2 / 5 / 10 | share of targets reached |\n|---|---|---|")
    for row in sorted(scores, key=lambda row: row.reached.sum(), reverse=True):
        solved = " / ".join(map(str, row.solved))
        reached = " / ".join(f"{share:.2f}" for share in row.reached)
        print(f"| {row.entry} | {solved} | {reached} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
