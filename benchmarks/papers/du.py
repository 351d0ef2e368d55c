import functools

import numpy as np

from control_tuning import compare
from control_tuning.api.comparing import contest_of
from papers.tools import progress, table

BUDGETS = (300, 900, 3000)


def reproduce(bench):
    runs = bench.runs(30)
    servo = functools.partial(compare, preset="servo", runs=runs, workers=bench.spread)
    for penalty in progress(["falls", "all"], "Du"):
        result, rows = servo(penalty=penalty), []
        for row in result.rows:
            curves = contest_of(result).runs[row["method"]].histories
            early = [
                np.median([run.costs[run.evaluations <= budget][-1] for run in curves]) for budget in BUDGETS
            ]
            after_ten = np.median([run.costs[10] for run in curves])
            costs = (f"{value:.4f}" for value in (after_ten, *early, row["median_cost"], row["worst_cost"]))
            rows.append(
                [row["method"], *costs, row["evaluations"], row["overshoot"], 1000 * row["settling_time"]]
            )
        header = ["method", "10 iterations", *(f"{budget} evaluations" for budget in BUDGETS), "end", "worst"]
        title = (
            f"Median J of {runs} runs, "
            f"with w4 on {'falls of y' if penalty == 'falls' else 'every change of y'}"
        )
        table(title, [*header, "evaluations", "overshoot %", "settling ms"], rows)
        if bench.plot and penalty == "falls":
            result.plot(bench.plot)
