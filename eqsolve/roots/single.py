"""One run of one method on its own, with no polish: a swarm, SciPy's fsolve, or plain Newton."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline, OutOfTime, working_time
from eqsolve.core.errors import InputError
from eqsolve.optimize.driver import history
from eqsolve.roots.descent import descend
from eqsolve.roots.explore.swarm import VIEWS, View, fly
from eqsolve.roots.judge.judge import Judge
from eqsolve.tape.tape import Tape

LOCAL = ("fsolve", "newton")
LARGEST_DENSE = 2000
_NEWTON_STEPS = 50
_JUDGING_SECONDS = 0.7  # past the time limit
_FSOLVE_FACTORISING = 1.5e-9  # seconds for each unknown cubed; it cannot be interrupted
OUTSIDE = "reached a root outside the ranges"


@dataclass
class Run:
    method: str
    start: Floats | None
    # (iteration, evaluations so far, L1 residual, point); fsolve has a row for each evaluation
    trail: list[tuple[int, int, float, Floats]] = field(default_factory=list)
    iterations: int | None = None
    evaluations: int = 0
    seconds: float = 0.0
    reason: str = ""  # why it failed

    @property
    def x(self) -> Floats:
        return self.trail[-1][3]

    @property
    def residual(self) -> float:
        return self.trail[-1][2]

    @property
    def is_outside(self) -> bool:
        """Whether it converged, but on a root that the ranges exclude."""
        return self.reason == OUTSIDE

    def record(self, x: Floats, f: Floats) -> None:
        self.evaluations += 1
        self.trail.append(
            (len(self.trail), self.evaluations, float(np.fmin(np.abs(f).sum(), np.inf)), x.copy())
        )


def _root_near(judge: Judge, x: Floats) -> Floats | None:
    tape = judge.tape
    (polished,), (misfit,) = descend(tape, np.clip(x, *tape.region.T)[None], judge.deadline)
    return judge.verify(polished) if misfit < 1e-6 or np.abs(x - polished).max() < 1e-6 else None


def _is_root_outside(judge: Judge, x: Floats) -> bool:
    """Whether `x` is at a root of the equations once the user's ranges and conditions are dropped."""
    problem = judge.tape.problem
    domain = [condition for condition in problem.conditions if condition.domain]
    if len(domain) == len(problem.conditions):
        return False
    free = Judge(Tape(replace(problem, conditions=domain, limits=[])), judge.deadline)
    root = _root_near(free, x)
    return root is not None and free.is_near(x, root) and judge.tape.objective(root[None])[0] == np.inf


def _verdict(judge: Judge, x: Floats) -> str:
    """Why `x` is not a root; empty if it is one. A solver's own flag is never consulted."""
    tape = judge.tape
    if not np.isfinite(tape.residuals(x)).all():
        return "ended where the equations are undefined"
    root = _root_near(judge, x)
    if root is not None and judge.is_near(x, root):
        return ""
    if _is_root_outside(judge, x):
        return OUTSIDE
    if judge.deadline.passed:
        return "ran out of time"
    if (x < tape.region[:, 0]).any() or (x > tape.region[:, 1]).any():
        return "ended outside the ranges, away from any root"
    close = root is not None and np.abs(x - root).max() <= 1e-2 * np.abs(root).max()
    return "near a root, but short of six digits" if close else "ended away from any allowed root"


def _newton(judge: Judge, run: Run, x: Floats, deadline: Deadline) -> str:
    tape = judge.tape
    for run.iterations in range(_NEWTON_STEPS + 1):
        f, jacobian = tape.residuals(x), tape.jacobian(x)
        run.record(x, f)
        if (np.abs(f) <= 1e-14 * tape.slots.size).all():
            return ""
        if not (np.isfinite(f).all() and np.isfinite(jacobian).all()):
            return "left the domain, or overflowed"
        if deadline.passed:
            return "ran out of time"
        try:
            x = x - (np.linalg.solve(jacobian, f) if tape.m == tape.n else np.linalg.lstsq(jacobian, f)[0])
        except np.linalg.LinAlgError:
            return "met a singular Jacobian"
    return f"no convergence in {_NEWTON_STEPS} steps"


def _fsolve(judge: Judge, run: Run, x: Floats, deadline: Deadline) -> str:
    from scipy.optimize import fsolve

    def residuals(point: Floats) -> Floats:
        f = judge.tape.residuals(point)
        run.record(point, f)
        if deadline.passed:
            raise OutOfTime
        return f

    try:
        if judge.tape.m != judge.tape.n:
            residuals(x)
            return "needs as many equations as unknowns"
        if judge.deadline.later(-_FSOLVE_FACTORISING * judge.tape.n**3).passed:
            residuals(x)
            return "needs a longer time limit for so many unknowns"
        end, report, flag, _ = fsolve(residuals, x, full_output=True)
    except OutOfTime:
        return "ran out of time"
    run.trail.append(
        (len(run.trail), run.evaluations, float(np.fmin(np.abs(report["fvec"]).sum(), np.inf)), end)
    )
    return "" if flag == 1 else "too many evaluations" if flag == 2 else "stopped making progress"


def _swarm(
    judge: Judge, run: Run, rng: np.random.Generator, options: Mapping[str, Any], deadline: Deadline
) -> None:
    """Where the region is unbounded, a run that finds no root is followed by one over a wider view."""
    tape = judge.tape
    run.iterations, best = 0, math.inf
    for number in range(1 if np.isfinite(tape.region).all() else VIEWS):
        view, started = View(tape.region, number), working_time()
        swarm = fly(tape, view, run.method, rng, {"iterations": 500, "target": 0.0, **options}, deadline)
        run.seconds += working_time() - started
        reason = _verdict(judge, view.points(swarm.x))
        past = history(swarm)
        if not reason or swarm.fun < best or not run.trail:
            best, run.reason = swarm.fun, reason
            spent = (run.iterations + past["nit"]).tolist(), (run.evaluations + past["nfev"]).tolist()
            run.trail = list(zip(*spent, past["fun"].tolist(), view.points(past["x"]), strict=True))
        run.iterations += swarm.nit
        run.evaluations += swarm.nfev
        if not reason or deadline.passed:
            break


def run_alone(
    judge: Judge, method: str, start: Floats | None, seed: int, options: Mapping[str, Any], seconds: float
) -> Run:
    tape, rng = judge.tape, np.random.default_rng(seed)
    run = Run(method, None)
    if method == "fsolve":
        import scipy.optimize  # noqa: F401  (before the clock starts)
    started = working_time()
    deadline = Deadline.after(seconds)
    judge.deadline = deadline.later(_JUDGING_SECONDS)
    with np.errstate(all="ignore"):
        if method not in LOCAL:
            _swarm(judge, run, rng, options, deadline)
            return run
        if max(tape.shape) > LARGEST_DENSE:
            raise InputError(f"{method} takes at most {LARGEST_DENSE:,} unknowns. Use the method auto.")
        run.start = View(tape.region, 0).sample(rng, 1)[0] if start is None else start
        trouble = (_newton if method == "newton" else _fsolve)(judge, run, run.start, deadline)
        run.seconds = working_time() - started
        verdict = _verdict(judge, run.x)
        run.reason = verdict if verdict in ("", OUTSIDE) else trouble or verdict
    return run
