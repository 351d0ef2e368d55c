"""Chooses how a problem is searched: by intervals, case by case, or by samples."""

import dataclasses
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats, Seed, generator
from eqsolve.core.clock import Deadline, working_time
from eqsolve.model.problem import Problem
from eqsolve.records import notes
from eqsolve.records.findings import Findings, Found
from eqsolve.roots import cases
from eqsolve.roots.explore.fitting import best_fit
from eqsolve.roots.preparation import Setup
from eqsolve.roots.sampled.search import search_by_samples
from eqsolve.roots.search import FIT_SECONDS, search
from eqsolve.tape.sampled import SampledTape, tape_for
from eqsolve.tape.tape import Tape

_LEAST_SECONDS = 1e-3
_ABOUT_PROOFS = (notes.Unproven, notes.Unpolished, notes.OpenEnded, notes.DoubtfulPoint)


class Outcome(NamedTuple):
    tape: Tape  # of the equations as typed
    findings: Findings


def _search_case(case: Problem, start: Floats | None, seconds: float, rng: Seed) -> Findings:
    if case.has_externals:
        return search_by_samples(SampledTape(case), start, seconds, rng)
    return search(Setup(case), start, seconds, rng, fits=False)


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
        retimed = (
            notes.TimeLimit(seconds) if isinstance(note, notes.TimeLimit) else note for note in part.notes
        )
        parts.append(dataclasses.replace(part, notes=tuple(retimed)))
        if part.interrupted:
            break
    return cases.merged(parts)


def _without_claims(findings: Findings, problem: Problem) -> Findings:
    kept = (note for note in findings.notes if not isinstance(note, _ABOUT_PROOFS))
    roots = tuple(Found(root.x) for root in findings.roots)
    return Findings(roots, (*kept, notes.NoIntervalRule(problem.approximate)))


def find(problem: Problem, start: Floats | None, seconds: float, rng: Seed) -> Outcome:
    if not (problem.switches or problem.approximate):
        setup = Setup(problem)
        return Outcome(setup.original, search(setup, start, seconds, rng))
    tape = tape_for(problem)
    with np.errstate(all="ignore"):
        findings = _case_by_case(problem, start, seconds, rng)
        if problem.approximate:
            findings = _without_claims(findings, problem)
        if not (findings.roots or findings.interrupted):
            fit = best_fit(tape, generator(rng), Deadline.after(FIT_SECONDS))
            findings = dataclasses.replace(findings, best_fit=fit)
    return Outcome(tape, findings)
