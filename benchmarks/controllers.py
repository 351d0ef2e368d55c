"""Gains in a real controller, and on plants that vary.

python benchmarks/controllers.py [simple_pid] [ranges] [eight]
"""

import itertools
import statistics
import sys
from collections import deque

from shared import timed

# isort: split
import control
import numpy as np
from scipy.optimize import differential_evolution
from simple_pid import PID as SimplePID

from control_tuning import PID, evaluate, tune
from control_tuning.api.checking import read_task
from control_tuning.api.keywords import Keywords
from control_tuning.design.objective import Aim, Objective
from control_tuning.design.space import space_for

s = control.tf("s")
H = 0.01
# The rational part, and the dead time.
PLANTS = [
    *((1 / (lag * s + 1), delay) for lag, delay in [(10, 2), (1, 1), (0.2, 1), (50, 1), (200, 15)]),
    *((gain / (s + 1) ** order, 0) for gain, order in [(1, 2), (40, 3), (0.02, 4), (-2, 6)]),
    *((1 / (s**2 + 2 * damping * s + 1), 0.2) for damping in (0.1, 0.5)),
    *(((1 - zero * s) / (s + 1) ** 3, 0) for zero in (0.3, 1.5)),
    (1 / s, 1),
    (1 / (s * (s + 1)), 0),
    (400 / (s**2 + 50 * s), 0),
    (1 / (s - 1), 0.1),
    (1 / (1000 * s + 50), 0),
    (0.7 / ((140 * s + 1) * (20 * s + 1)), 3),
    ((3 * s + 1) / ((8 * s + 1) * (s + 1)), 0.5),
]
# The text, the same plant for python-control, and the ranges.
FAMILIES = [
    ("K*exp(-2s)/(10s+1)", lambda K: (K / (10 * s + 1), 2), {"K": (1.6, 2.4)}),
    (
        "K*exp(-L*s)/(T*s+1)",
        lambda K, L, T: (K / (T * s + 1), L),
        {"K": (1, 2), "L": (1, 3), "T": (6, 14)},
    ),
    ("1/(m*s^2 + b*s + 4)", lambda m, b: (1 / (m * s**2 + b * s + 4), 0), {"m": (0.5, 2), "b": (0.5, 2)}),
    ("K/(s*(T*s+1)^2)", lambda K, T: (K / (s * (T * s + 1) ** 2), 0), {"K": (0.5, 2), "T": (0.5, 1)}),
    ("(1 - a*s)/(s+1)^3", lambda a: ((1 - a * s) / (s + 1) ** 3, 0), {"a": (0, 1.5)}),
    (
        "w^2/((5s+1)(s^2 + 0.2w*s + w^2))",
        lambda w: (w**2 / ((5 * s + 1) * (s**2 + 0.2 * w * s + w**2)), 0),
        {"w": (1, 4)},
    ),
    ("exp(-L*s)/(s - p)", lambda L, p: (1 / (s - p), L), {"L": (0.05, 0.15), "p": (0.5, 1)}),
]
GRID = {1: 101, 2: 15, 3: 7}  # points along each range


def real_overshoot(pid, plant, delay, seconds):
    a, b, c, _ = control.ssdata(control.ss(plant).sample(H))
    state = np.zeros(len(a))
    sent = deque([0.0] * round(delay / H))
    peak = 0.0
    for _ in range(round(seconds / H)):
        output = c[0] @ state
        peak = max(peak, output)
        sent.append(pid(output, dt=H))
        state = a @ state + b[:, 0] * sent.popleft()
    return max(100 * (peak - 1), 0)


def simple_pid():
    gaps = []
    for plant, delay in PLANTS:
        result = tune(plant, delay=delay, form="simple-pid")
        pid = SimplePID(**result.settings, setpoint=1)
        gaps.append(abs(real_overshoot(pid, plant, delay, 2 * result.settling_time) - result.overshoot))
    print(f"{len(gaps)} plants: the real overshoot is within {max(gaps):.2g} points of the promise")


def worst_excess(result, build, ranges):
    """Of Ms and overshoot over their limits, on a dense grid, by python-control."""
    omega = np.geomspace(result.crossover / 100, 300 * result.bandwidth, 3000)
    time = np.linspace(0, 2 * result.settling_time, 1500)
    feedback = result.controller(1j * omega)
    excess = -np.inf
    for values in itertools.product(*(np.linspace(*ends, GRID[len(ranges)]) for ends in ranges.values())):
        plant, delay = build(*values)
        ms = 1 / np.abs(1 + feedback * plant(1j * omega) * np.exp(-1j * omega * delay)).min()
        closed = control.feedback(result.controller * plant * control.tf(*control.pade(delay, 8)))
        assert (closed.poles().real < 0).all()
        overshoot = 100 * (control.step_response(closed, time).outputs.max() - 1)
        excess = max(excess, ms / result.limits["ms"] - 1, overshoot / result.limits["overshoot"] - 1)
    return excess


def long_search(result, text):
    """Differential evolution over the whole space, on the plants that the result lists."""
    keywords = Keywords(also=[plant["plant"] for plant in result.plants[1:]])
    task = read_task(result.plants[0]["plant"], keywords)
    space = space_for(task, "pid")
    objective = Objective(task.loops, task.cost, space)
    aim = Aim(type(limit)(limit.name, result.limits[limit.name], False) for limit in task.limits)
    with np.errstate(all="ignore"):
        found = differential_evolution(
            lambda points: objective.scores(points.T, aim),
            space.bounds,
            popsize=30,
            maxiter=300,
            tol=0,
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=0,
        )
    return evaluate(text, PID(*space.rows(found.x[None])[0])).cost


def ranges():
    print("| plant | seconds | worst excess on the grid | cost over the long search's |\n|---|---|---|---|")
    for plant, build, ends in FAMILIES:
        text = "; ".join([*(f"{low} <= {name} <= {high}" for name, (low, high) in ends.items()), plant])
        result, seconds = timed(tune, text)
        excess = worst_excess(result, build, ends)
        print(f"| {text} | {seconds:.1f} | {excess:.2%} | {result.cost / long_search(result, text):.3f} |")


def eight():
    corners = itertools.product((1.6, 2.4), (1.5, 2.5), (8, 12))
    plants = [f"{gain}exp(-{delay}s)/({lag}s+1)" for gain, delay, lag in corners]
    tune(plants[0], also=plants[1:])
    one = statistics.median(timed(tune, plant)[1] for plant in plants)
    together = statistics.median(timed(tune, plants[0], also=plants[1:], rng=seed)[1] for seed in range(5))
    print(f"one plant {one:.3f} s, eight {together:.3f} s: {together / one:.1f} times as long")


if __name__ == "__main__":
    for part in (simple_pid, ranges, eight):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"\n{part.__name__}")
            part()
