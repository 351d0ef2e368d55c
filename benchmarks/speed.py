"""Each job beside its peer, in the same run and on one core.

pip install ".[bench]"
python benchmarks/speed.py [roots] [sweep] [servo] [pid] [minimize] [commands] [memory]
"""

import contextlib
import logging
import math
import os
import statistics
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

from shared import cases, timed

# isort: split
import control
import numpy as np
import sympy
from scipy.optimize import differential_evolution, fsolve
from scipy.stats import qmc

import eqsolve
from control_tuning import tune
from eqsolve.optimize import minimize as our_minimize

COMMANDS = {"eqsolve": ["-m", "eqsolve", "x^2=2"], "pidtune": ["-m", "control_tuning", "exp(-2s)/(10s+1)"]}


def median_time(function, *arguments, repeats=5, **keywords):
    return statistics.median(timed(function, *arguments, **keywords)[1] for _ in range(repeats))


def row(work, ours, peer, verdict):
    print(f"| {work} | {ours} | {peer} | {verdict} |", flush=True)


def faster(work, ours, peer):
    row(
        work,
        f"{1000 * ours:.3g} ms" if ours < 1 else f"{ours:.3g} s",
        f"{peer:.3g} s",
        f"{peer / ours:,.1f} times faster",
    )


def roots():
    """The peer is not charged for parsing or for lambdify."""
    ours, peers = [], []
    eqsolve.solve("x^2 + y^2 = 4; x = 1")
    for case in cases("systems"):
        result, seconds = timed(eqsolve.solve, case["equations"], bounds=case["bounds"])
        system = result.system
        function = sympy.lambdify([system.variables], system.equations, "numpy")
        starts = qmc.scale(
            qmc.Sobol(len(system.names), rng=0).random(1000),
            *np.array([case["bounds"][name] for name in system.names]).T,
        )
        ours.append(seconds)
        peers.append(timed(lambda f=function, starts=starts: [fsolve(f, start) for start in starts])[1])
    faster(
        "All roots from text, median of 75 systems; fsolve from 1,000 starts",
        statistics.median(ours),
        statistics.median(peers),
    )


def sweep():
    text, values = (
        (Path(__file__).parents[1] / "examples" / "reactor.txt").read_text("utf-8"),
        np.linspace(285, 310, 1000),
    )
    ours = median_time(eqsolve.sweep, text, {"Tc": values}, repeats=3)
    peer = timed(lambda: [eqsolve.solve(text, constants={"Tc": value}) for value in values])[1]
    faster("The reactor at 1,000 values; 1,000 calls of `solve`", ours, peer)


def servo():
    plant, time = control.tf([400], [1, 50, 0]).sample(0.001), 0.001 * np.arange(150)
    candidates = np.random.default_rng(0).uniform(0, [20, 1, 1], (9090, 3))

    def simulate():
        for kp, ki, kd in candidates:
            pid = control.tf(
                [kp + ki * 0.001 + kd / 0.001, -kp - 2 * kd / 0.001, kd / 0.001], [1, -1, 0], 0.001
            )
            control.step_response(control.feedback(pid * plant), time)

    tune(preset="servo")
    faster(
        "The BQPSO servo run; its 9,090 step responses",
        median_time(tune, preset="servo", polish=False, repeats=15),
        timed(simulate)[1],
    )


def evolve(case):
    """Stops as soon as it is within 2% of the optimum, which only the reference can tell it. Its box is built
    around the reference too."""
    best = case["pid"]
    plant = control.tf(case["num"], case["den"]) * control.tf(*control.pade(case["delay"], 5))
    scale = best["kp"] / best["ki"] + case["delay"]
    omega, time = np.geomspace(0.01, 300, 400) / scale, np.linspace(0, 20 * scale, 600)

    def cost(x):
        kp, ki, kd = np.exp(x)
        pid = control.tf([kp, ki], [1, 0]) + control.tf([kd, 0], [kd / kp / 10, 1])
        closed, loop = control.feedback(plant, pid), (pid * plant)(1j * omega)
        peak = (np.maximum(1, np.abs(loop)) / np.abs(1 + loop)).max()
        if closed.poles().real.max() >= 0:
            return 1e3
        if peak > 1.4:
            return 10 + math.log(peak)
        return math.log(
            np.trapezoid(np.abs(control.step_response(closed, time).outputs), time) / best["load_iae"]
        )

    bounds = [(math.log(best[name] / 20), math.log(best[name] * 10)) for name in ("kp", "ki", "kd")]
    close = math.log(1.02)
    found = differential_evolution(
        cost,
        bounds,
        rng=0,
        tol=0,
        maxiter=150,
        polish=False,
        callback=lambda intermediate_result: intermediate_result.fun < close,
    )
    return found.fun < close


def pid():
    plants = [case for case in cases("plants")[4:133:13] if case.get("pid")]
    options = {"cost": "load-iae", "ms": 1.4, "mt": 1.4, "bandwidth": math.inf, "filter": 10}
    tune(plants[0]["plant"])
    ours, peers = (
        [timed(tune, case["plant"], **options) for case in plants],
        [timed(evolve, case) for case in plants],
    )
    close = sum(
        result.load_iae <= 1.02 * case["pid"]["load_iae"]
        for (result, _), case in zip(ours, plants, strict=True)
    )
    work = (
        f"Robust PID on {len(plants)} plants ({close} within 2%); "
        f"differential evolution ({sum(done for done, _ in peers)})"
    )
    faster(work, *(sum(seconds for _, seconds in runs) for runs in (ours, peers)))


def minimize():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # pyswarms writes a log file
        logging.disable(logging.INFO)
        from pyswarms.single import GlobalBestPSO

        def peer():
            swarm = GlobalBestPSO(
                50, 30, {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}, bounds=(np.full(30, -5), np.full(30, 5))
            )
            swarm.optimize(lambda x: (x * x).sum(axis=1), 1000, verbose=False)

        options = {"max_evals": 50_000, "vectorized": True, "options": {"population": 50}}
        ours = median_time(our_minimize, lambda x: (x * x).sum(axis=0), [(-5, 5)] * 30, repeats=9, **options)
        faster("50,000 evaluations in `minimize`; pyswarms", ours, median_time(peer, repeats=9))


def process(arguments, **variables):
    """Seconds and peak megabytes of a whole Python process. A small parent keeps our own memory out of it."""
    watcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], capture_output=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)"
    )
    command = [sys.executable, "-c", watcher, sys.executable, *arguments]
    return tuple(map(float, subprocess.check_output(command, env=os.environ | variables).split()))


def commands():
    heavy, light = ["-c", "import sympy, scipy.optimize"], ["-c", "import numpy"]
    jobs = [
        (f"`{name}`, warm; importing SymPy and scipy.optimize", job, heavy) for name, job in COMMANDS.items()
    ]
    jobs += [
        (f"`{name} --help`; importing NumPy", [*job[:2], "--help"], light) for name, job in COMMANDS.items()
    ]
    for work, *pair in jobs:
        ours, peer = np.median([[process(job)[0] for job in pair] for _ in range(7)], axis=0)
        row(work, f"{ours:.2f} s", f"{peer:.2f} s", f"{ours / peer:.2f} times as long")
    with_swarm = {'eqsolve "sin(x)=0.5"': ["-m", "eqsolve", "sin(x)=0.5"]}
    for name, job in (COMMANDS | with_swarm).items():
        with tempfile.TemporaryDirectory() as folder:
            seconds, size = process(job, NUMBA_CACHE_DIR=folder)
        row(f"`{name}`, first run", f"{seconds:.1f} s, {size:.0f} MB", "", "")


def memory():
    hardest = next(case for case in cases("systems") if case["name"] == "ibex_brent8")
    ranges = [f"{low} <= {name} <= {high}" for name, (low, high) in hardest["bounds"].items()]
    jobs = {"The system with the most roots": ["-m", "eqsolve", *hardest["equations"], *ranges]}
    for seconds in ("5", "40"):
        jobs[f"A search that cannot finish, for {seconds} s"] = [
            "-m",
            "eqsolve",
            "sin(x)/x = 1",
            "--time-limit",
            seconds,
        ]
    jobs |= {"The servo": ["-m", "control_tuning", "--preset", "servo"], "A typed plant": COMMANDS["pidtune"]}
    for work, job in jobs.items():
        row(work, f"{process(job)[1]:.0f} MB", "", "")
    with tempfile.TemporaryDirectory() as folder:
        path, rng = Path(folder) / "input.txt", np.random.default_rng(0)
        for n in (1000, 10_000):
            lines = (
                f"(3 - 2x{i})*x{i} + 1" + f" - x{i - 1}" * (i > 1) + f" - 2x{i + 1}" * (i < n)
                for i in range(1, n + 1)
            )
            path.write_text("\n".join(lines))
            row(
                f"Broyden's tridiagonal system, {n:,} unknowns",
                "{:.1f} s, {:.0f} MB".format(*process(["-m", "eqsolve", "-f", path])),
                "",
                "",
            )
        for n in (100_000, 1_000_000):
            time = np.linspace(0, 100, n)
            output = -np.expm1(-np.maximum(time - 13, 0) / 9) + rng.normal(0, 0.02, n)
            np.savetxt(path, np.column_stack([time, time > 10, output]), "%.5f", ",")
            row(
                f"A log of {n:,} rows, fitted and tuned",
                "{:.1f} s, {:.0f} MB".format(*process(["-m", "control_tuning", "--data", path])),
                "",
                "",
            )


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    warnings.simplefilter("ignore")  # the peers overflow and stall
    print("| work; peer | ours | peer | ratio |\n|---|---|---|---|")
    for part in (roots, sweep, servo, pid, minimize, commands, memory):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
