import functools
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from rich.console import Console
from rich.progress import track
from shared import cases

from eqsolve.optimize import benchmark, minimize

PAPERS = cases("paper_tables")


def one_run(name, dimension, method, shift, box, max_evals, options, seed):
    function = benchmark(name, dimension, shift=shift, rng=seed)
    bounds = [box] * dimension if box else function.bounds
    options = {"settings": "paper", **options}
    # The optimiser's stream must differ from the one that drew the shift.
    return minimize(
        function,
        bounds,
        method=method,
        max_evals=max_evals,
        vectorized=True,
        rng=10**6 + seed,
        options=options,
    ).fun


@dataclass
class Bench:
    spread: Callable
    quick: bool
    chosen_runs: int | None
    plot: str | None

    def runs(self, papers):
        return self.chosen_runs or (2 if self.quick else papers)

    def results(self, runs, name, dimension, method, *, shift=0.0, box=None, max_evals=None, **options):
        job = functools.partial(one_run, name, dimension, method, shift, box, max_evals, options)
        return np.array(self.spread(job, range(runs)))


def progress(items, label):
    return track(items, label, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())


def table(title, header, rows):
    rows = list(rows)
    print(f"\n{title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(
            f"| {' | '.join(cell if isinstance(cell, str) else figure(cell) for cell in row)} |", flush=True
        )


def figure(value):
    if isinstance(value, tuple | list):
        return " / ".join(map(figure, value))
    return (
        str(value)
        if isinstance(value, int)
        else f"{value:.3g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    )
