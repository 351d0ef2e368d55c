"""Chooses how a problem is searched: by exact algebra, by intervals, case by case, or by samples."""

import dataclasses
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats, Seed, generator
from eqsolve.core.clock import Deadline, working_time
from eqsolve.model.problem import Problem
from eqsolve.records import notes
from eqsolve.records.findings import Findings, Found
from eqsolve.roots import cases
from eqsolve.roots.counting.count import count, size_of
from eqsolve.roots.explore.fitting import best_fit
from eqsolve.roots.preparation import Setup
from eqsolve.roots.sampled.search import search_by_samples
from eqsolve.roots.search import FIT_SECONDS, just_outside, search
from eqsolve.tape.sampled import SampledTape, tape_for
from eqsolve.tape.tape import Tape

_LEAST_SECONDS = 1e-3
_QUICK_DEGREE = 30
_COUNTING_SHARE = 0.7  # of the time limit
_LATE_COUNTING = 0.2  # seconds, once the time is up
_ABOUT_PROOFS = (notes.Unproven, notes.Unpolished, notes.OpenEnded, notes.DoubtfulPoint)


class Outcome(NamedTuple):
    tape: Tape  # of the equations as typed
    findings: Findings


def _counts_first(problem: Problem) -> bool:
    """Intervals are quicker for real systems, and for a long polynomial in a stated range."""
    size = size_of(problem)
    if size is None or problem.analytic:
        return size is not None
    is_quick = size <= _QUICK_DEGREE or not problem.limits
    return len(problem.equations) == 1 and size > 1 and is_quick


def _with_fit(tape: Tape, findings: Findings, rng: Seed) -> Findings:
    if findings.roots or findings.interrupted:
        return findings
    with np.errstate(all="ignore"):
        return dataclasses.replace(
            findings, best_fit=best_fit(tape, generator(rng), Deadline.after(FIT_SECONDS))
        )


def _counted(problem: Problem, seconds: float) -> Findings | None:
    try:
        return count(problem, Deadline.after(seconds))
    except KeyboardInterrupt:
        return Findings((), (notes.Interrupted(),))


def _recounted(problem: Problem, findings: Findings, seconds: float) -> Findings:
    """Exact algebra may finish what intervals could not, or show that the roots are complex."""
    are_simple = findings.roots and not any(root.may_be_multiple for root in findings.roots)
    if findings.interrupted or (findings.complete and are_simple):
        return findings
    counted = _counted(problem, seconds)
    if counted is None or counted.interrupted:
        return findings
    outside = (note for note in findings.notes if isinstance(note, notes.JustOutside))
    fit = None if counted.roots else findings.best_fit
    return dataclasses.replace(counted, notes=(*counted.notes, *outside), best_fit=fit)


def _search_smooth(problem: Problem, start: Floats | None, seconds: float, rng: Seed, fits: bool) -> Outcome:
    deadline = Deadline.after(seconds)
    counts_first = _counts_first(problem)
    if counts_first and (counted := _counted(problem, _COUNTING_SHARE * seconds)):
        tape = Tape(problem)
        with np.errstate(all="ignore"):
            counted = dataclasses.replace(counted, notes=(*counted.notes, *just_outside(tape, deadline, rng)))
        return Outcome(tape, _with_fit(tape, counted, rng) if fits else counted)
    setup = Setup(problem)
    left = max(deadline.moment - working_time(), _LEAST_SECONDS) if counts_first else seconds
    findings = _retimed(search(setup, start, left, rng, fits), seconds)
    if not counts_first:
        findings = _recounted(problem, findings, max(deadline.moment - working_time(), _LATE_COUNTING))
    return Outcome(setup.original, findings)


def _retimed(findings: Findings, seconds: float) -> Findings:
    """A part of the search had only a part of the time limit."""
    kept = (
        notes.TimeLimit(seconds) if isinstance(note, notes.TimeLimit) else note for note in findings.notes
    )
    return dataclasses.replace(findings, notes=tuple(kept))


def _search_case(case: Problem, start: Floats | None, seconds: float, rng: Seed) -> Findings:
    if case.has_externals:
        return search_by_samples(SampledTape(case), start, seconds, rng)
    return _search_smooth(case, start, seconds, rng, fits=False).findings


def _case_by_case(problem: Problem, start: Floats | None, seconds: float, rng: Seed) -> Findings:
    """A case has half of the time that is left, since most take next to none."""
    deadline = Deadline.after(seconds)
    parts: list[Findings] = []
    waiting = cases.split(problem)
    while waiting:
        left = deadline.moment - working_time()
        if left <= 0 and parts:
            return cases.merged([*parts, Findings((), (notes.TimeLimit(seconds),))])
        case = waiting.pop()
        part = _search_case(case, start, max(left / 2 if waiting else left, _LEAST_SECONDS), rng)
        parts.append(_retimed(part, seconds))
        if part.interrupted:
            break
    return cases.merged(parts)


def _without_claims(findings: Findings, problem: Problem) -> Findings:
    kept = (note for note in findings.notes if not isinstance(note, _ABOUT_PROOFS))
    roots = tuple(Found(root.x) for root in findings.roots)
    return Findings(roots, (*kept, notes.NoIntervalRule(problem.approximate)))


def find(problem: Problem, start: Floats | None, seconds: float, rng: Seed) -> Outcome:
    if not (problem.switches or problem.approximate):
        return _search_smooth(problem, start, seconds, rng, fits=True)
    tape = tape_for(problem)
    with np.errstate(all="ignore"):
        findings = _case_by_case(problem, start, seconds, rng)
    if problem.approximate:
        findings = _without_claims(findings, problem)
    return Outcome(tape, _with_fit(tape, findings, rng))
