"""One run of one method on its own, with no polish: a swarm, SciPy's fsolve, or plain Newton."""

import dataclasses
import importlib
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline, OutOfTime, working_time
from eqsolve.core.errors import InputError
from eqsolve.optimize.driver import history
from eqsolve.records.runs import LARGEST_LOCAL, LOCAL_METHODS, NEWTON_STEPS, Failure, Run, Visit
from eqsolve.roots.descent import descend_one
from eqsolve.roots.explore.swarm import VIEWS, View, fly
from eqsolve.roots.judge.judge import Judge
from eqsolve.roots.sampled.search import SampledJudge
from eqsolve.tape import boxes
from eqsolve.tape.sampled import SampledTape, tape_for
from eqsolve.tape.tape import Tape

_JUDGING_SECONDS = 0.7  # past the time limit
_FSOLVE_FACTORISING = 1.5e-9  # seconds for each unknown cubed; it cannot be interrupted
_FSOLVE_FLAGS = {1: None, 2: Failure.TOO_MANY_EVALUATIONS}
_NEWTON_TOLERANCE = 1e-14  # of each residual, relative to its terms
_SWARM_DEFAULTS = {"iterations": 500, "target": 0.0}
_PROMISING = 1e-6  # a misfit, or a move, so small that the judge is worth asking
_TWO_DIGITS = 1e-2


def _judge_for(tape: Tape, deadline: Deadline) -> Judge:
    return SampledJudge(tape, deadline) if isinstance(tape, SampledTape) else Judge(tape, deadline)


def _root_near(judge: Judge, x: Floats) -> Floats | None:
    polished, misfit = descend_one(judge.tape, x, judge.deadline)
    if misfit < _PROMISING or np.abs(x - polished).max() < _PROMISING:
        return judge.verify(polished)
    return None


def _is_root_outside(judge: Judge, x: Floats) -> bool:
    """Whether `x` is at a root of the equations once the user's ranges and conditions are dropped."""
    problem = judge.tape.problem
    domain = [condition for condition in problem.conditions if condition.domain]
    if len(domain) == len(problem.conditions):
        return False
    free = _judge_for(tape_for(dataclasses.replace(problem, conditions=domain, limits=[])), judge.deadline)
    root = _root_near(free, x)
    return root is not None and free.is_near(x, root) and judge.tape.objective_at(root) == math.inf


def _verdict(judge: Judge, x: Floats) -> Failure | None:
    """Why `x` is not a root, if it is none. A solver's own flag is never consulted."""
    tape = judge.tape
    if not np.isfinite(tape.residuals(x)).all():
        return Failure.UNDEFINED
    root = _root_near(judge, x)
    if root is not None and judge.is_near(x, root):
        return None
    if _is_root_outside(judge, x):
        return Failure.ROOT_OUTSIDE
    if judge.deadline.passed:
        return Failure.OUT_OF_TIME
    if not boxes.contains(tape.region, x):
        return Failure.OUTSIDE
    if root is not None and np.abs(x - root).max() <= _TWO_DIGITS * np.abs(root).max():
        return Failure.TOO_FEW_DIGITS
    return Failure.NO_ROOT


def _l1(residuals: Floats) -> float:
    """Infinite where they are undefined."""
    return float(np.fmin(np.abs(residuals).sum(), np.inf))


class _LocalMethod:
    """Newton's method and fsolve. Each returns why it gave up, if it did."""

    def __init__(self, tape: Tape, deadline: Deadline) -> None:
        self.tape = tape
        self.deadline = deadline
        self.trail: list[Visit] = []
        self.evaluations = 0

    def _residuals(self, x: Floats) -> Floats:
        residuals = self.tape.residuals(x)
        self.evaluations += 1
        self.trail.append(Visit(len(self.trail), self.evaluations, _l1(residuals), x.copy()))
        return residuals

    def _residuals_in_time(self, x: Floats) -> Floats:
        residuals = self._residuals(x)
        self.deadline.check()
        return residuals

    def _newton_step(self, jacobian: Floats, residuals: Floats) -> Any:
        if self.tape.m == self.tape.n:
            return -np.linalg.solve(jacobian, residuals)
        step, *_ = np.linalg.lstsq(jacobian, residuals)
        return -step

    def newton(self, x: Floats) -> Failure | None:
        for _ in range(NEWTON_STEPS + 1):
            residuals = self._residuals(x)
            jacobian = self.tape.jacobian(x)
            if (np.abs(residuals) <= _NEWTON_TOLERANCE * self.tape.slots.size).all():
                return None
            if not (np.isfinite(residuals).all() and np.isfinite(jacobian).all()):
                return Failure.LEFT_THE_DOMAIN
            if self.deadline.passed:
                return Failure.OUT_OF_TIME
            try:
                x = x + self._newton_step(jacobian, residuals)
            except np.linalg.LinAlgError:
                return Failure.SINGULAR
        return Failure.TOO_MANY_STEPS

    def fsolve(self, x: Floats) -> Failure | None:
        from scipy.optimize import fsolve

        m, n = self.tape.shape
        if m != n or self.deadline.later(_JUDGING_SECONDS - _FSOLVE_FACTORISING * n**3).passed:
            self._residuals(x)
            return Failure.NOT_SQUARE if m != n else Failure.TOO_LARGE_FOR_THE_TIME
        try:
            end, report, flag, _ = fsolve(self._residuals_in_time, x, full_output=True)
        except OutOfTime:
            return Failure.OUT_OF_TIME
        self.trail.append(Visit(len(self.trail), self.evaluations, _l1(report["fvec"]), end))
        return _FSOLVE_FLAGS.get(flag, Failure.NO_PROGRESS)


def _run_local(judge: Judge, method: str, start: Floats, deadline: Deadline) -> Run:
    local = _LocalMethod(judge.tape, deadline)
    started = working_time()
    trouble = local.newton(start) if method == "newton" else local.fsolve(start)
    seconds = working_time() - started
    failure = _verdict(judge, local.trail[-1].point)
    if trouble and failure not in (None, Failure.ROOT_OUTSIDE):
        failure = trouble  # it says more than that the end is no root
    iterations = len(local.trail) - 1 if method == "newton" else None
    return Run(method, start, tuple(local.trail), iterations, local.evaluations, seconds, failure)


def _run_swarm(
    judge: Judge, method: str, rng: np.random.Generator, options: Mapping[str, Any], deadline: Deadline
) -> Run:
    """Where the region is unbounded, a flight that finds no root is followed by one over a wider view."""
    tape = judge.tape
    iterations = 0
    evaluations = 0
    seconds = 0.0
    trail: tuple[Visit, ...] = ()
    failure = None
    for number in range(1 if np.isfinite(tape.region).all() else VIEWS):
        view = View(tape.region, number)
        started = working_time()
        swarm = fly(tape, view, method, rng, {**_SWARM_DEFAULTS, **options}, deadline)
        seconds += working_time() - started
        verdict = _verdict(judge, view.points(swarm.x))
        if verdict is None or not trail or swarm.fun < trail[-1].residual:
            past = history(swarm)
            steps = (iterations + past["nit"]).tolist()
            spent = (evaluations + past["nfev"]).tolist()
            trail = tuple(map(Visit, steps, spent, past["fun"].tolist(), view.points(past["x"])))
            failure = verdict
        iterations += swarm.nit
        evaluations += swarm.nfev
        if verdict is None or deadline.passed:
            break
    return Run(method, None, trail, iterations, evaluations, seconds, failure)


def run_alone(
    tape: Tape, method: str, start: Floats | None, seed: int, options: Mapping[str, Any], seconds: float
) -> Run:
    if method in LOCAL_METHODS and max(tape.shape) > LARGEST_LOCAL:
        raise InputError(f"{method} takes at most {LARGEST_LOCAL:,} unknowns. Use the method auto.")
    if method == "fsolve":
        importlib.import_module("scipy.optimize")  # before the clock starts
    rng = np.random.default_rng(seed)
    deadline = Deadline.after(seconds)
    judge = _judge_for(tape, deadline.later(_JUDGING_SECONDS))
    with np.errstate(all="ignore"):
        if method not in LOCAL_METHODS:
            return _run_swarm(judge, method, rng, options, deadline)
        if start is None:
            (start,) = View(tape.region, 0).sample(rng, 1)
        return _run_local(judge, method, start, deadline)
