"""Whether a tuned controller still serves at the sample time that it is to run at."""

from dataclasses import replace
from typing import NamedTuple

from control_tuning.assess.advice import notes_of_loops, slow_sampling, without_delay
from control_tuning.assess.costs import HorizonCost, SetpointIAE
from control_tuning.assess.ranges import worst_case
from control_tuning.assess.task import Task
from control_tuning.model.controller import PID
from control_tuning.model.process import Process
from control_tuning.records import notes
from control_tuning.records.figures import WorstCase
from control_tuning.records.verdict import Verdict
from eqsolve.core.errors import InputError

_TOLERATED = 0.01  # any sampling at all breaks a limit that binds, so this share of excess passes


class Sampling(NamedTuple):
    """A sample time at which the loop is stable."""

    h: float
    ms: float
    notes: list[notes.Note]


def _sampled_every(task: Task, h: float) -> Task:
    loops = tuple(replace(loop, process=Process(loop.plant, h)) for loop in task.loops)
    if isinstance(task.cost, HorizonCost):  # its horizon is counted in samples of the old length
        return replace(task, loops=loops, cost=SetpointIAE())
    return replace(task, loops=loops)


def _losses(verdict: Verdict, sampled: WorstCase, h: float) -> list[notes.Note]:
    """What the loop did as it was tuned, and no longer does."""
    faults = tuple(
        notes.NotMet(limit, sampled.figure(limit), searched=False)
        for limit in verdict.limits
        if verdict.found.meets(limit) and not sampled.excess(limit) <= _TOLERATED
    )
    losses: list[notes.Note] = []
    if faults:
        losses.append(notes.BrokenBySampling(h, faults))
    if verdict.found.settles and not sampled.settles:
        losses += notes_of_loops(sampled)
    return losses


def check_sampling(task: Task, verdict: Verdict, gains: PID, h: float) -> Sampling:
    """Refuses a sample time at which the loop is unstable."""
    found = verdict.found
    losses = []
    if h != task.nominal.process.h:
        task = _sampled_every(task, h)
        found = worst_case(task, gains, verdict.limits)
        losses = _losses(verdict, found, h)
    if not found.stable:
        raise InputError(
            f"Sampled every {h:g} s, this loop is unstable. Sample faster, or tune with that sample_time."
        )
    figures = found.figures
    return Sampling(
        h,
        figures.ms,
        [*slow_sampling(task.nominal.process, figures.bandwidth), *losses, *without_delay(task)],
    )
