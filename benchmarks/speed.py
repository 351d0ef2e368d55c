"""Each job beside its peer, in the same run and on one core.

pip install ".[bench]"
python benchmarks/speed.py [roots] [sweep] [servo] [pid] [minimize] [commands] [memory]
"""

import contextlib
import logging
import math
import operator
import os
import statistics
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

from shared import cases, timed

# isort: split
import control
import numpy as np
import sympy
from scipy.optimize import differential_evolution, fsolve
from scipy.stats import qmc

import eqsolve
from control_tuning import tune
from eqsolve import optimize

COMMANDS = {
    "eqsolve": ["-m", "eqsolve", "x^2 + y^2 = 4", "x*y = 1"],
    "pidtune": ["-m", "control_tuning", "exp(-2s)/(10s+1)"],
}
HARD_JOB = ["-m", "eqsolve", "exp(x) = x^2 + y", "exp(y) = x*y + 3"]  # too much work to interpret
EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.txt"))

# The paper's servo run.
SAMPLE_TIME = 0.001
SERVO_SAMPLES = 150
SERVO_CANDIDATES = 9090  # 30 particles of three points each, at the start and in 100 iterations
SERVO_TOP_GAINS = [20, 1, 1]

# Robust PID.
PEAK_LIMIT = 1.4  # on both Ms and Mt
FILTER = 10
CLOSE = 1.02  # a cost within 2% of the reference
PADE_ORDER = 5
# The peer's costs for a loop that is unstable or not robust. Both are above that of any good loop.
UNSTABLE = 1e3
NOT_ROBUST = 10


class Usage(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def seconds_of(function, *arguments, **keywords):
    _, seconds = timed(function, *arguments, **keywords)
    return seconds


def median_time(function, *arguments, repeats=5, **keywords):
    return statistics.median(seconds_of(function, *arguments, **keywords) for _ in range(repeats))


def row(work, toolkit, peer="", verdict=""):
    print(f"| {work} | {toolkit} | {peer} | {verdict} |", flush=True)


def faster(work, toolkit, peer):
    own_time = f"{1000 * toolkit:.3g} ms" if toolkit < 1 else f"{toolkit:.3g} s"
    row(work, own_time, f"{peer:.3g} s", f"{peer / toolkit:,.1f} times faster")


def multistart(function, starts):
    return [fsolve(function, start) for start in starts]


def roots():
    """The peer is not charged for parsing or for lambdify."""
    own_times = []
    peer_times = []
    eqsolve.solve("x^2 + y^2 = 4; x = 1")  # loads the kernels
    for case in cases("systems"):
        result, seconds = timed(eqsolve.solve, case["equations"], bounds=case["bounds"])
        own_times.append(seconds)
        system = result.system
        function = sympy.lambdify([system.variables], system.equations, "numpy")
        low, high = np.array([case["bounds"][name] for name in system.names]).T
        starts = qmc.scale(qmc.Sobol(len(system.names), rng=0).random(1000), low, high)
        peer_times.append(seconds_of(multistart, function, starts))
    faster(
        "All roots from text, median of 75 systems; fsolve from 1,000 starts",
        statistics.median(own_times),
        statistics.median(peer_times),
    )


def sweep():
    text = (Path(__file__).parents[1] / "examples" / "reactor.txt").read_text("utf-8")
    values = np.linspace(285, 310, 1000)
    toolkit = median_time(eqsolve.sweep, text, {"Tc": values}, repeats=3)
    peer = seconds_of(lambda: [eqsolve.solve(text, constants={"Tc": value}) for value in values])
    faster("The reactor at 1,000 values; 1,000 calls of `solve`", toolkit, peer)


def servo():
    dt = SAMPLE_TIME
    plant = control.tf([400], [1, 50, 0]).sample(dt)
    time = dt * np.arange(SERVO_SAMPLES)
    candidates = np.random.default_rng(0).uniform(0, SERVO_TOP_GAINS, (SERVO_CANDIDATES, 3))

    def simulate():
        for kp, ki, kd in candidates:
            pid = control.tf([kp + ki * dt + kd / dt, -kp - 2 * kd / dt, kd / dt], [1, -1, 0], dt)
            control.step_response(control.feedback(pid * plant), time)

    tune(preset="servo")  # loads the kernels
    faster(
        "The BQPSO servo run; its 9,090 step responses",
        median_time(tune, preset="servo", polish=False, repeats=15),
        seconds_of(simulate),
    )


def evolve(case):
    """Whether differential evolution comes within 2% of the optimum.

    It stops as soon as it does, which only the reference can tell it. Its box is built around the reference
    too.
    """
    best = case["pid"]
    plant = control.tf(case["num"], case["den"]) * control.tf(*control.pade(case["delay"], PADE_ORDER))
    time_scale = best["kp"] / best["ki"] + case["delay"]
    omega = np.geomspace(0.01, 300, 400) / time_scale
    time = np.linspace(0, 20 * time_scale, 600)

    def cost(log_gains):
        kp, ki, kd = np.exp(log_gains)
        pid = control.tf([kp, ki], [1, 0]) + control.tf([kd, 0], [kd / kp / FILTER, 1])
        closed = control.feedback(plant, pid)
        loop = (pid * plant)(1j * omega)
        peak = (np.maximum(1, np.abs(loop)) / np.abs(1 + loop)).max()  # the greater of Ms and Mt
        if closed.poles().real.max() >= 0:
            return UNSTABLE
        if peak > PEAK_LIMIT:
            return NOT_ROBUST + math.log(peak)
        load_iae = np.trapezoid(np.abs(control.step_response(closed, time).outputs), time)
        return math.log(load_iae / best["load_iae"])

    def is_close(intermediate_result):
        return intermediate_result.fun < math.log(CLOSE)

    bounds = [(math.log(best[name] / 20), math.log(best[name] * 10)) for name in ("kp", "ki", "kd")]
    found = differential_evolution(cost, bounds, rng=0, tol=0, maxiter=150, polish=False, callback=is_close)
    return is_close(found)


def pid():
    spread_of_plants = cases("plants")[4:133:13]
    plants = [case for case in spread_of_plants if case.get("pid")]
    options = {
        "cost": "load-iae",
        "ms": PEAK_LIMIT,
        "mt": PEAK_LIMIT,
        "bandwidth": math.inf,
        "filter": FILTER,
    }
    tune(plants[0]["plant"])  # loads the kernels
    tunings, toolkit = timed(lambda: [tune(case["plant"], **options) for case in plants])
    peer_is_close, peer = timed(lambda: [evolve(case) for case in plants])
    is_close = [
        tuning.load_iae <= CLOSE * case["pid"]["load_iae"]
        for tuning, case in zip(tunings, plants, strict=True)
    ]
    work = (
        f"Robust PID on {len(plants)} plants ({sum(is_close)} within 2%); "
        f"differential evolution ({sum(peer_is_close)})"
    )
    faster(work, toolkit, peer)


def minimize():
    particles = 50
    variables = 30
    iterations = 1000

    def toolkit():
        optimize.minimize(
            lambda x: (x * x).sum(axis=0),
            [(-5, 5)] * variables,
            max_evals=particles * iterations,
            vectorized=True,
            options={"population": particles},
        )

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # pyswarms writes a log file
        logging.disable(logging.INFO)
        from pyswarms.single import GlobalBestPSO

        def peer():
            options = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}  # as in the method pso
            bounds = (np.full(variables, -5), np.full(variables, 5))
            swarm = GlobalBestPSO(particles, variables, options, bounds=bounds)
            swarm.optimize(lambda x: (x * x).sum(axis=1), iterations, verbose=False)

        faster(
            "50,000 evaluations in `minimize`; pyswarms",
            median_time(toolkit, repeats=9),
            median_time(peer, repeats=9),
        )


def process(arguments, **variables):
    """The time and peak memory of a whole Python process. A small parent keeps this one's memory out."""
    watcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], capture_output=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)"
    )
    command = [sys.executable, "-c", watcher, sys.executable, *arguments]
    seconds, megabytes = subprocess.check_output(command, env=os.environ | variables).split()
    return Usage(float(seconds), float(megabytes))


def on_an_empty_cache(job):
    with tempfile.TemporaryDirectory() as folder:
        return process(job, NUMBA_CACHE_DIR=folder)


def beside_import(job, modules, run=process):
    """The median times of both. They take turns, so that a busy spell of the machine slows both."""
    peer_job = ["-c", f"import {modules}"]
    return np.median([(run(job).seconds, process(peer_job).seconds) for _ in range(7)], axis=0)


def as_long(work, toolkit, peer):
    row(work, f"{toolkit:.2f} s", f"{peer:.2f} s", f"{toolkit / peer:.2f} times as long")


def commands():
    heavy = "sympy, scipy.optimize"
    process(HARD_JOB)  # fills the cache
    for state, run in (("empty cache", on_an_empty_cache), ("warm", process)):
        times = beside_import(COMMANDS["eqsolve"], heavy, run)
        as_long(f"The README's first command, {state}; importing SymPy and scipy.optimize", *times)
        examples = [beside_import(["-m", "eqsolve", "-f", path], heavy, run) for path in EXAMPLES]
        slowest = max(examples, key=lambda times: operator.truediv(*times))
        as_long(f"The slowest of the {len(EXAMPLES)} example files, {state}; the same", *slowest)
    as_long("`pidtune`, warm; the same", *beside_import(COMMANDS["pidtune"], heavy))
    for name, (flag, package, *_) in COMMANDS.items():
        as_long(f"`{name} --help`; importing NumPy", *beside_import([flag, package, "--help"], "numpy"))
    row("A hard job for `eqsolve`, first run", on_an_empty_cache(HARD_JOB))
    row("`pidtune`, first run", on_an_empty_cache(COMMANDS["pidtune"]))


def broyden(unknowns):
    lines = []
    for i in range(1, unknowns + 1):
        line = f"(3 - 2x{i})*x{i} + 1"
        if i > 1:
            line += f" - x{i - 1}"
        if i < unknowns:
            line += f" - 2x{i + 1}"
        lines.append(line)
    return "\n".join(lines)


def step_test(rows, rng):
    """The noisy log of a step at 10 s, into a dead time of 3 s and a lag of 9 s."""
    time = np.linspace(0, 100, rows)
    output = -np.expm1(-np.maximum(time - 13, 0) / 9) + rng.normal(0, 0.02, rows)
    return np.column_stack([time, time > 10, output])


def memory():
    hardest = next(case for case in cases("systems") if case["name"] == "ibex_brent8")
    ranges = [f"{low} <= {name} <= {high}" for name, (low, high) in hardest["bounds"].items()]
    jobs = {"The system with the most roots": ["-m", "eqsolve", *hardest["equations"], *ranges]}
    endless = ["-m", "eqsolve", "tan(1/x)*cos(1/x) = 2 + x*y; sin(1/y) = x; 0 < x, y < 1"]
    for seconds in ("5", "40"):
        jobs[f"A search that cannot finish, for {seconds} s"] = [*endless, "--time-limit", seconds]
    jobs["The servo"] = ["-m", "control_tuning", "--preset", "servo"]
    jobs["A typed plant"] = COMMANDS["pidtune"]
    for work, job in jobs.items():
        row(work, f"{process(job).megabytes:.0f} MB")
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input.txt"
        for unknowns in (1000, 10_000):
            path.write_text(broyden(unknowns))
            usage = process(["-m", "eqsolve", "-f", path])
            row(f"Broyden's tridiagonal system, {unknowns:,} unknowns", usage)
        for rows in (100_000, 1_000_000):
            np.savetxt(path, step_test(rows, rng), fmt="%.5f", delimiter=",")
            usage = process(["-m", "control_tuning", "--data", path])
            row(f"A log of {rows:,} rows, fitted and tuned", usage)


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    warnings.simplefilter("ignore")  # the peers overflow and stall
    print("| work; peer | ours | peer | ratio |\n|---|---|---|---|")
    chosen = sys.argv[1:]
    for part in (roots, sweep, servo, pid, minimize, commands, memory):
        if not chosen or part.__name__ in chosen:
            part()
