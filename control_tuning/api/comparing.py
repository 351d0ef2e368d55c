"""`compare`: our gains beside the classical rules, or optimisers beside each other."""

import functools
import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from control_tuning.api.result import Tuning
from control_tuning.api.tuning import judge, solve_task
from control_tuning.assess.task import Task, read_task
from control_tuning.design.rules import RULES, DoesNotApply, gains_by
from control_tuning.views.summary import loop_formulas, method_text
from eqsolve.core import progress
from eqsolve.core.arrays import Seed, seeds
from eqsolve.core.clock import working_time
from eqsolve.core.errors import InputError, count, one_of
from eqsolve.core.parallel import Workers, mapper
from eqsolve.optimize.driver import METHODS
from eqsolve.present.blocks import Block, Cell, Notes, Table, strict
from eqsolve.present.display import Displayed, recorded

_FIGURES = {
    "Ms": "ms",
    "PM deg": "phase_margin",
    "GM": "gain_margin",
    "overshoot %": "overshoot",
    "settling s": "settling_time",
    "IAE": "iae",
    "load IAE": "load_iae",
}


@dataclass(repr=False)
class Comparison(Displayed):
    """`rows` has a dict for each method or rule. `tunings` has the result of each that gave gains."""

    rows: list[dict[str, Any]]
    tunings: dict[str, Tuning]
    notes: list[str]
    _task: Task
    _curves: dict[str, list[dict[str, Any]]]  # each optimiser's runs; empty when rules are compared
    _title = "PID tunings, compared"

    def to_dict(self) -> dict[str, Any]:
        return strict({"plant": str(self._task.process.plant), "rows": self.rows, "notes": self.notes})

    def _table(self) -> Table:
        rows: list[list[Cell]] = []
        for row in (row for row in self.rows if not row["reason"]):
            rows.append([row["method"], *(row["gains"][name] for name in ("kp", "ki", "kd"))])
            if self._curves:
                rows[-1] += [row[key] for key in ("cost", "median_cost", "worst_cost", "evaluations")]
                rows[-1].append(round(1000 * row["seconds"]))
            else:
                figures = self.tunings[row["method"]]._found.figures
                rows[-1] += (
                    [figures[key] for key in _FIGURES.values()]
                    if row["stable"]
                    else ["UNSTABLE"] + [None] * 6
                )
        costs = ["best cost", "median", "worst", "evaluations", "ms"]
        return Table(
            "",
            ["method", "kp", "ki", "kd", *(costs if self._curves else _FIGURES)],
            rows,
            8 if self._curves else 4,
        )

    def _blocks(self) -> list[Block]:
        reasons = [f"{row['method']} gives no gains: {row['reason']}." for row in self.rows if row["reason"]]
        fit = self._task.fit._blocks() if self._task.fit else []
        return [*fit, loop_formulas(self._task), self._table(), Notes(reasons + self.notes)]

    def _panels(self) -> dict[str, list[Any]]:
        from control_tuning.views import plots

        steps = plots.step_panels(self.tunings) or plots.loop_panels(next(iter(self.tunings.values())))
        if not self._curves:
            return steps | plots.fit_panels(self._task.fit)
        return {
            "convergence": [functools.partial(plots.convergence, self._curves, self._task.cost_name)],
            "step": steps["step"][::2] + steps["step"][1:2],
        }

    def _steps(self) -> list[Block]:
        return [block for tuning in self.tunings.values() if tuning._search for block in tuning._steps()]

    def _method(self) -> str:
        return method_text(self._task, " or ".join(self._curves) or self.rows[0]["method"])


def _row(name: str, tuning: Tuning) -> dict[str, Any]:
    return tuning.to_dict() | {"method": name, "reason": None if tuning.gains else "no stable loop was found"}


def _with_rules(task: Task, ours: Tuning) -> Comparison:
    name = str(ours.method)
    tunings, rows = {name: ours} if ours.gains else {}, [_row(name, ours)]
    for rule in RULES:
        try:
            tunings[rule] = judge(task, gains_by(rule, task.process, task.controller, ours._task.filter))
            rows.append(_row(rule, tunings[rule]))
        except DoesNotApply as reason:
            rows.append({"method": rule, "gains": None, "reason": str(reason)})
    note = (
        "Every row is judged on the full plant, with the same derivative filter. Ziegler-Nichols uses the "
        "ultimate gain; the other rules use the plant reduced by Skogestad's half rule."
    )
    return Comparison(rows, tunings, [*ours.notes, note], task, {})


def _timed(task: Task, polish: bool, options: Any, job: tuple[str, int]) -> tuple[Tuning, float]:
    progress.report(f"Running {job[0]}")
    started = working_time()
    return solve_task(task, job[0], polish, options, job[1]), working_time() - started


def _cost(tuning: Tuning) -> float:
    cost = tuning._found.figures["cost"]
    return cost if tuning.feasible and not math.isnan(cost) else math.inf


@recorded
def compare(
    plant: Any = None,
    *,
    methods: Sequence[str] | None = None,
    runs: int = 10,
    method: str = "bqpso",
    polish: bool | None = None,
    rng: Seed = 0,
    options: Mapping[str, Any] | None = None,
    workers: Workers = 1,
    **more: Any,
) -> Comparison:
    """Set our gains beside the classical rules. The keywords that describe the loop are those of `tune`.

    With `methods` or the cost "weighted", optimisers are compared instead: `runs` times each, unpolished.
    """
    task = read_task(plant, more)
    if methods is None and not task.experiment:
        return _with_rules(task, solve_task(task, method, polish is not False, options, rng))
    listed = (
        ("pso", "qpso", "bqpso") if methods is None else [methods] if isinstance(methods, str) else methods
    )
    names = [one_of("method", name, METHODS) for name in listed]
    if not names:
        raise InputError("Name at least one method to compare.")
    run_seeds = seeds(rng, count("runs", runs, most=1000))
    note = (
        f"{runs} runs of each method{'' if polish else ', unpolished'}. The gains are those of the best run."
    )
    result = Comparison([], {}, [note], task, {})
    with mapper(workers) as spread:
        for name in names:
            done = spread(
                functools.partial(_timed, task, bool(polish), options), [(name, seed) for seed in run_seeds]
            )
            tunings = sorted((tuning for tuning, _ in done), key=_cost)
            spreads = {
                "median_cost": statistics.median(map(_cost, tunings)),
                "worst_cost": _cost(tunings[-1]),
            }
            seconds = statistics.median(seconds for _, seconds in done)
            result.rows.append(_row(name, tunings[0]) | spreads | {"runs": runs, "seconds": seconds})
            result.tunings.update({name: tunings[0]} if tunings[0].gains else {})
            result._curves[name] = [tuning._search or {} for tuning in tunings]
    result.notes += min(result.tunings.values(), key=_cost).notes if result.tunings else []
    return result
