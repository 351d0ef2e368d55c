"""Our optimisers beside SciPy's differential evolution, pyswarms and pycma on COCO's bbob suite.

pip install ".[bench]"
python benchmarks/optimisers.py [evaluations for each variable] [instances] [workers]
"""

import contextlib
import functools
import logging
import sys
import tempfile

import shared  # noqa: F401  (one thread for each process)

# isort: split
import ioh
import numpy as np
from scipy.optimize import differential_evolution

from eqsolve.core.parallel import mapper
from eqsolve.optimize import METHODS, minimize

DIMENSIONS = (2, 5, 10)
TARGETS = 10 ** np.linspace(-8, 2, 51)


class Finished(Exception):
    pass


def scipy_de(rows, bounds, budget, seed):
    differential_evolution(lambda x: rows([x])[0], bounds, maxiter=budget, tol=0, polish=False, rng=seed)


def pyswarms(rows, bounds, budget, seed):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # it writes a log file
        logging.disable(logging.INFO)
        from pyswarms.single import GlobalBestPSO

        np.random.seed(seed)
        options = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}
        GlobalBestPSO(30, len(bounds), options, bounds=tuple(np.array(bounds).T)).optimize(
            rows, budget, verbose=False
        )


def pycma(rows, bounds, budget, seed):
    import cma

    rng = np.random.default_rng(seed)
    options = {"bounds": [-5, 5], "seed": seed, "verbose": -9, "verb_log": 0}
    cma.fmin2(
        None,
        lambda: rng.uniform(-4, 4, len(bounds)),
        2,
        options,
        restarts=9,
        parallel_objective=lambda x: list(rows(x)),
    )


def ours(method, options, rows, bounds, budget, seed):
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
    **{method: functools.partial(ours, method, None) for method in METHODS},
    "qpso-delta, restarts only": functools.partial(ours, "qpso-delta", {"rotate": False, "scouts": 0}),
    "qpso-delta, paper": functools.partial(ours, "qpso-delta", {"settings": "paper", "iterations": None}),
    "SciPy differential evolution": scipy_de,
    "pyswarms": pyswarms,
    "pycma, with restarts": pycma,
}


def final_error(job):
    entry, dimension, function, instance, budget = job
    problem = ioh.get_problem(function, instance, dimension)

    def rows(points):
        left = budget - problem.state.evaluations
        values = np.array(problem(np.asarray(points)[:left].tolist()))
        if len(points) >= left or values.min() - problem.optimum.y < TARGETS[0]:
            raise Finished
        return values

    with contextlib.suppress(Finished):
        ENTRIES[entry](rows, [(-5.0, 5.0)] * dimension, budget, instance)
    return problem.state.current_best.y - problem.optimum.y


def main(per_variable=5000, instances=3, workers=1):
    # Instances 1 and 2 were used in choosing the default's settings, so they are left out.
    problems = [(function, instance) for function in range(1, 25) for instance in range(3, 3 + instances)]
    table = []
    with mapper(workers) as spread:
        for entry in ENTRIES:
            print(entry, file=sys.stderr)
            errors = np.array(
                [
                    spread(final_error, [(entry, d, *p, per_variable * d) for p in problems])
                    for d in DIMENSIONS
                ]
            )
            table.append(
                (entry, (errors < TARGETS[0]).sum(axis=1), (errors[..., None] < TARGETS).mean(axis=(1, 2)))
            )
    print(f"| method | solved of {len(problems)}, D = 2 / 5 / 10 | share of targets reached |\n|---|---|---|")
    for entry, solved, reached in sorted(table, key=lambda row: -row[2].sum()):
        print(
            f"| {entry} | {' / '.join(map(str, solved))} | "
            f"{' / '.join(f'{share:.2f}' for share in reached)} |"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
