"""Comparisons: our gains beside the classical rules, or optimisers beside each other."""

import functools
import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from control_tuning.assess.advice import judge
from control_tuning.assess.task import Task
from control_tuning.design.choice import design
from control_tuning.design.minimiser import Settings
from control_tuning.design.reduction import DoesNotApply
from control_tuning.design.rules import RULES, gains_by
from control_tuning.model.controller import PID
from control_tuning.model.settings import as_run_by
from control_tuning.records import notes
from control_tuning.records.verdict import Contest, Entry, Runs, Verdict
from eqsolve.core import progress
from eqsolve.core.arrays import generator
from eqsolve.core.clock import working_time
from eqsolve.core.errors import InputError
from eqsolve.core.parallel import Workers, mapper


class _Timed(NamedTuple):
    verdict: Verdict
    seconds: float


def _entry(name: str, verdict: Verdict, runs: Runs | None = None) -> Entry:
    reason = None if verdict.found.gains else "no stable loop was found"
    return Entry(name, verdict, reason, runs)


def _by_rule(rule: str, task: Task, ratio: float) -> PID:
    """A rule's gains, as the task's device would run them."""
    ideal = gains_by(rule, task.nominal.process, task.controller, math.inf)
    c = 1.0 if task.derivative_weight is None else task.derivative_weight
    try:
        return as_run_by(task.device, ideal, ratio, c)
    except InputError:
        raise DoesNotApply(f"cannot be written in the form {task.device.form.name}") from None


def against_rules(task: Task, settings: Settings) -> Contest:
    ours = design(task, settings)
    assert ours.search
    entries = [_entry(settings.method, ours)]
    for rule in RULES:
        try:
            gains = _by_rule(rule, task, ours.search.filter)
        except DoesNotApply as reason:
            entries.append(Entry(rule, verdict=None, reason=str(reason)))
        else:
            entries.append(_entry(rule, judge(task, gains)))
    return Contest(tuple(entries), (*ours.notes, notes.RulesCompared()))


def _timed_run(task: Task, settings: Settings, seed: int) -> _Timed:
    progress.report(f"Running {settings.method}")
    started = working_time()
    verdict = design(task, replace(settings, rng=generator(seed)))
    return _Timed(verdict, working_time() - started)


def _cost(verdict: Verdict) -> float:
    """Infinite for a run that gave nothing usable."""
    cost = verdict.found.cost
    return cost if verdict.feasible and not math.isnan(cost) else math.inf


def _summed_up(done: Sequence[_Timed]) -> Runs:
    verdicts = sorted((run.verdict for run in done), key=_cost)
    return Runs(
        verdicts=tuple(verdicts),
        median_cost=statistics.median(map(_cost, verdicts)),
        worst_cost=_cost(verdicts[-1]),
        seconds=statistics.median(run.seconds for run in done),
    )


def among_optimisers(task: Task, rivals: Sequence[Settings], seeds: list[int], workers: Workers) -> Contest:
    """Each rival runs once from each seed. The notes are those of the best run of all."""
    entries = []
    with mapper(workers) as spread:
        for settings in rivals:
            runs = _summed_up(spread(functools.partial(_timed_run, task, settings), seeds))
            entries.append(_entry(settings.method, runs.best, runs))
    listed: list[notes.Note] = [notes.OptimisersCompared(len(seeds), rivals[0].polished)]
    with_gains = [entry.verdict for entry in entries if entry.verdict and not entry.reason]
    if with_gains:
        listed += min(with_gains, key=_cost).notes
    return Contest(tuple(entries), tuple(listed))
