"""How the residual of each run falls with its evaluations."""

import itertools
from typing import Any

import numpy as np

from eqsolve.present.figures import COLOURS, finish
from eqsolve.records.runs import Run
from eqsolve.views.notes import with_failure

_ROUNDING = 1e-16
_MOST_MARKERS = 80


def draw(runs: list[Run], ax: Any) -> None:
    everything = [visit.residual for run in runs for visit in run.trail]
    floor = min([_ROUNDING, *(residual for residual in everything if residual > 0)]) / 10
    for run, colour in zip(runs, itertools.cycle(COLOURS)):
        evaluations = [visit.evaluations for visit in run.trail]
        residuals = np.maximum([visit.residual for visit in run.trail], floor)
        marker = "." if len(run.trail) < _MOST_MARKERS else None
        ax.plot(evaluations, residuals, marker=marker, color=colour, label=with_failure(run.method, run))
    ax.set(xscale="log", yscale="log")
    label = f"L1 residual (zero is drawn at {floor:.0e})" if 0 in everything else "L1 residual"
    finish(ax, "Convergence", "evaluations", label)
