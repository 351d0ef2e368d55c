"""The panels that each result can draw, by kind of plot; and the pictures of a search and of a fit."""

from collections.abc import Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from control_tuning.assess.task import Task
from control_tuning.records.logs import FittedModel
from control_tuning.records.verdict import Contest, History, Verdict
from control_tuning.views import time_plots
from control_tuning.views.frequency_plots import Diagrams
from control_tuning.views.time_plots import LOAD_CONTROL, LOAD_OUTPUT, SETPOINT_CONTROL, SETPOINT_OUTPUT
from eqsolve.present.figures import COLOURS, GUIDE, Panel, finish, literal

Panels: TypeAlias = dict[str, list[Panel]]

_ALL_RESPONSES = (SETPOINT_OUTPUT, LOAD_OUTPUT, SETPOINT_CONTROL, LOAD_CONTROL)
_BESIDE_CONVERGENCE = (SETPOINT_OUTPUT, SETPOINT_CONTROL, LOAD_OUTPUT)  # which takes the fourth place
_LONG_SEARCH = 30  # iterations, beyond which the axis is logarithmic
_MOST_VECTOR_POINTS = 2000  # more would bloat an SVG or a PDF
_LABEL_LENGTH = 30


def _convergence(runs: Mapping[str, list[History]], cost: str, polished_cost: float | None, ax: Any) -> None:
    """For each method, the median over its runs, within their range."""
    for k, (name, histories) in enumerate(runs.items()):
        colour = COLOURS[k % len(COLOURS)]
        length = min(len(history.costs) for history in histories)
        spent = histories[0].evaluations[:length]
        costs = np.array([history.costs[:length] for history in histories])
        label = name if len(histories) == 1 else f"{name}, median of {len(histories)}"
        ax.plot(spent, np.median(costs, axis=0), color=colour, drawstyle="steps-post", label=label)
        if len(histories) > 1:
            best = costs.min(axis=0)
            worst = costs.max(axis=0)
            ax.fill_between(spent, best, worst, color=colour, alpha=0.13, step="post", linewidth=0)
    if polished_cost is not None:
        ax.axhline(polished_cost, label="after the polish", **GUIDE)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set_xscale("log" if length > _LONG_SEARCH else "linear")
    finish(ax, "The swarm's best cost so far", "evaluations", cost)


def _fitted(fit: FittedModel, ax: Any) -> None:
    is_dense = len(fit.time) > _MOST_VECTOR_POINTS
    ax.plot(fit.time, fit.output, ".", color="0.6", markersize=3, label="measured", rasterized=is_dense)
    ax.plot(fit.time, fit.fitted, color=COLOURS[0], label=f"{fit.model} model, RMSE {fit.rmse:.3g}")
    finish(ax, "The log and the fitted model", "time, s", literal(fit.log.names.output, _LABEL_LENGTH))


def _logged_input(fit: FittedModel, ax: Any) -> None:
    log = fit.log
    time = np.append(0, log.time)
    ax.plot(time, np.append(log.input_before, log.input), color=COLOURS[1], drawstyle="steps-post")
    finish(ax, "The logged input", "time, s", literal(log.names.input, _LABEL_LENGTH))


def _nothing(ax: Any) -> None:
    ax.text(0.5, 0.5, "No stable loop was found.", ha="center", transform=ax.transAxes)
    ax.set_axis_off()


def _step_panels(
    task: Task, verdicts: Mapping[str, Verdict], subjects: tuple[time_plots.Subject, ...] = _ALL_RESPONSES
) -> Panels:
    """Unstable gains have no responses; their diagrams are shown instead."""
    if not any(verdict.found.gains for verdict in verdicts.values()):
        return {"step": [_nothing]}
    if not any(verdict.found.stable for verdict in verdicts.values()):
        return {}
    found = {name: verdict.found for name, verdict in verdicts.items()}
    return {"step": [partial(time_plots.responses, task, found, subject) for subject in subjects]}


def _loop_panels(verdict: Verdict) -> Panels:
    if verdict.found.gains is None:
        return {}
    diagrams = Diagrams(verdict.found.gains, verdict.found)
    return {"bode": [diagrams.gain, diagrams.phase], "nyquist": [diagrams.nyquist]}


def _search_panels(task: Task, verdict: Verdict) -> Panels:
    search = verdict.search
    if not (search and verdict.found.stable and np.isfinite(search.history.costs).any()):
        return {}
    polished_cost = verdict.found.cost if search.polished else None
    return {
        "convergence": [
            partial(_convergence, {search.method: [search.history]}, task.cost.name, polished_cost)
        ]
    }


def fit_panels(fit: FittedModel | None) -> Panels:
    return {"fit": [partial(_fitted, fit), partial(_logged_input, fit)]} if fit else {}


def tuning_panels(task: Task, verdict: Verdict) -> Panels:
    steps = _step_panels(task, {"": verdict})
    return steps | _loop_panels(verdict) | _search_panels(task, verdict) | fit_panels(task.fit)


def comparison_panels(task: Task, contest: Contest) -> Panels:
    verdicts = contest.with_gains
    if contest.runs:
        histories = {name: runs.histories for name, runs in contest.runs.items()}
        convergence: Panel = partial(_convergence, histories, task.cost.name, None)
        return {"convergence": [convergence]} | _step_panels(task, verdicts, _BESIDE_CONVERGENCE)
    steps = _step_panels(task, verdicts) or _loop_panels(next(iter(verdicts.values())))
    return steps | fit_panels(task.fit)
