"""Du, Duan, Liao and Li: the swarms compared on the PID of a servo."""

import numpy as np

from control_tuning import compare
from control_tuning.api.comparing import contest_of
from papers.tools import progress, table

BUDGETS = (300, 900, 3000)
EARLY_ITERATION = 10
PENALTIES = {"falls": "falls of y", "all": "every change of y"}


def best_within(curve, budget):
    return curve.costs[curve.evaluations <= budget][-1]


def cells(row, curves):
    costs = [np.median([curve.costs[EARLY_ITERATION] for curve in curves])]
    costs += [np.median([best_within(curve, budget) for curve in curves]) for budget in BUDGETS]
    costs += [row["median_cost"], row["worst_cost"]]
    written = [f"{cost:.4f}" for cost in costs]
    settling_ms = 1000 * row["settling_time"]
    return [row["method"], *written, row["evaluations"], row["overshoot"], settling_ms]


def reproduce(bench):
    runs = bench.runs(30)
    header = ["method", f"{EARLY_ITERATION} iterations"]
    header += [f"{budget} evaluations" for budget in BUDGETS]
    header += ["end", "worst", "evaluations", "overshoot %", "settling ms"]
    for penalty in progress(list(PENALTIES), "Du"):
        result = compare(preset="servo", runs=runs, workers=bench.spread, penalty=penalty)
        rows = [cells(row, contest_of(result).runs[row["method"]].histories) for row in result.rows]
        table(f"Median J of {runs} runs, with w4 on {PENALTIES[penalty]}", header, rows)
        if bench.plot and penalty == "falls":
            result.plot(bench.plot)
