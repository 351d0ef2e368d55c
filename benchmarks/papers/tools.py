"""What the papers' experiments share: repeated runs, and Markdown tables."""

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
SEED_OFFSET = 10**6  # the optimiser's stream must differ from the one that drew the shift


def one_run(name, dimension, method, shift, box, max_evals, options, seed):
    function = benchmark(name, dimension, shift=shift, rng=seed)
    bounds = [box] * dimension if box else function.bounds
    options = {"settings": "paper", **options}
    return minimize(
        function,
        bounds,
        method=method,
        max_evals=max_evals,
        vectorized=True,
        rng=SEED_OFFSET + seed,
        options=options,
    ).fun


@dataclass
class Bench:
    """The options of the command. `spread` is a map over the workers."""

    spread: Callable
    quick: bool
    chosen_runs: int | None
    plot: str | None

    def runs(self, in_paper):
        return self.chosen_runs or (2 if self.quick else in_paper)

    def results(self, runs, name, dimension, method, *, shift=0.0, box=None, max_evals=None, **options):
        """The least value of each run."""
        job = functools.partial(one_run, name, dimension, method, shift, box, max_evals, options)
        return np.array(self.spread(job, range(runs)))


def progress(items, label):
    return track(items, label, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())


def table(title, header, rows):
    rows = list(rows)  # the work, and its progress bar, end before anything is printed
    print(f"\n{title}\n")
    print_row(header)
    print("|---" * len(header) + "|")
    for row in rows:
        print_row(row)


def print_row(cells):
    print(f"| {' | '.join(map(figure, cells))} |", flush=True)


def figure(value):
    if isinstance(value, tuple | list):
        return " / ".join(map(figure, value))
    if isinstance(value, str | int):
        return str(value)
    digits, _, exponent = f"{value:.3g}".partition("e")
    return f"{digits}e{int(exponent)}" if exponent else digits  # 1e5, not 1e+05
