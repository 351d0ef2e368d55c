"""Tuning over the test batch of Astrom and Hagglund, and 28 other plants.

python benchmarks/tuning.py [rules] [references] [defaults] [scaling] [swarm]
"""

import math
import statistics
import sys
from unittest import mock

from shared import cases, timed

# isort: split
import numpy as np

from control_tuning import compare, tune

PLANTS = cases("plants")
BATCH = PLANTS[:133]  # Astrom and Hagglund's come first


def rules():
    """Default PID beside the classical rules. Ratios are to our figure on the same plant."""
    rows = {}
    for case in BATCH:
        ours, *others = compare(case["plant"]).rows
        for row in (ours, *others):
            rows.setdefault(row["method"], []).append((row, ours))
    print(
        "| method | applies | unstable | Ms over 2 | median Ms | median overshoot | setpoint IAE | load "
        "IAE | cost |"
    )
    print("|---" * 9 + "|")
    for method, pairs in rows.items():
        given = [(row, ours) for row, ours in pairs if row["gains"]]
        good = [(row, ours) for row, ours in given if row["stable"] and row["cost"]]
        ms, overshoot = (statistics.median(row[key] for row, _ in good) for key in ("ms", "overshoot"))
        ratios = (
            statistics.median(row[key] / ours[key] for row, ours in good)
            for key in ("iae", "load_iae", "cost")
        )
        print(
            f"| {method} | {len(given)} | {sum(not row['stable'] for row, _ in given)} "
            f"| {sum(row['ms'] > 2 for row, _ in good)} | {ms:.2f} | {overshoot:.0f}% "
            f"| {' | '.join(f'{ratio:.2f}' for ratio in ratios)} |"
        )


def references():
    """The least load IAE under Ms, Mt <= 1.4, as a ratio to the reference."""
    for controller in ("pi", "pid"):
        ratios = {}
        peak = 0
        for case in (case for case in PLANTS if case.get(controller)):
            limits = {"ms": 1.4, "mt": 1.4, "bandwidth": math.inf}
            result = tune(case["plant"], controller=controller, cost="load-iae", filter=10, **limits)
            ratios[case["name"]] = (
                result.load_iae / case[controller]["load_iae"] if result.feasible else math.inf
            )
            peak = max(peak, result.ms, result.mt)
        missed = {name: round(ratio, 3) for name, ratio in ratios.items() if not ratio <= 1.02}
        print(
            f"{controller}: {len(ratios) - len(missed)} of {len(ratios)} within 2%; ratios "
            f"{min(ratios.values()):.4f} to {max(ratios.values()):.4f}; largest Ms or Mt {peak:.5f}; "
            f"missed: {missed or 'none'}"
        )


def defaults():
    tune("1/(s+1)")
    results = [(case["name"], *timed(tune, case["plant"])) for case in PLANTS]
    times = [seconds for _, _, seconds in results]
    print(
        f"{sum(result.feasible for _, result, _ in results)} of {len(results)} stable and within their "
        f"limits; median {statistics.median(times):.2f} s, longest {max(times):.2f} s"
    )
    for name, result, _ in results:
        for note in (note for note in result.notes if "relaxed" in note or not result.feasible):
            print(f"  {name}: {note}")


def scaling():
    """The largest change of a gain, once the scale is taken back out."""
    changes = {}
    for case in PLANTS:
        if not (case["delay"] or any(case["den"][1:]) or any(case["num"][1:])):
            continue  # a bare integrator has no time scale: rescaling its time only changes its gain
        num = case["num"]
        den = case["den"]
        delay = case["delay"]
        plain = tune((num, den), delay=delay).gains
        for gain, time in ((1e6, 1), (1e-6, 1), (1, 1e4), (1, 1e-4)):
            top, bottom = (
                [value * time**k for k, value in enumerate(part[::-1])][::-1] for part in (num, den)
            )
            got = tune(([gain * value for value in top], bottom), delay=delay * time).gains
            pairs = ((got.kp, plain.kp), (got.ki * time, plain.ki), (got.kd / time, plain.kd))
            changes[case["name"], gain, time] = max(abs(a * gain / b - 1) if b else abs(a) for a, b in pairs)
    over = {key: round(change, 3) for key, change in changes.items() if change > 0.01}
    print(
        f"{len(changes)} rescaled plants; largest change {max(changes.values()):.2e}; over 1%: "
        f"{over or 'none'}"
    )


class NoSwarm:
    """Stands in for the optimiser, and gives back the best seed, or the middle of a box that has none."""

    def __init__(self, box, options, **_):
        self.x = options.get("x0", box.mean(axis=1))

    def drive(self, score):
        self.fun = score(self.x[None])[0]

    def history(self):
        return {"nit": np.zeros(1), "nfev": np.ones(1), "fun": np.array([self.fun]), "x": self.x[None]}


def without_swarm(*arguments, **keywords):
    stand_ins = {"Optimizer": NoSwarm, "drive": NoSwarm.drive, "history": NoSwarm.history}
    with mock.patch.multiple("control_tuning.design.minimiser", **stand_ins):
        return tune(*arguments, **keywords)


def swarm():
    """The cost without BQPSO, against the cost with it."""
    changes = {}
    for case in PLANTS:
        changes[case["name"]] = 100 * (without_swarm(case["plant"]).cost / tune(case["plant"]).cost - 1)
    sizes = sorted(map(abs, changes.values()))
    over = {name: round(change, 1) for name, change in changes.items() if not abs(change) <= 1}
    print(
        f"{len(sizes)} default tunings: median change {statistics.median(sizes):.3f}%; "
        f"{sum(size < 0.1 for size in sizes)} under 0.1%; over 1% (above zero where BQPSO helps): {over}"
    )
    for label, run, polished in (
        ("BQPSO and polish", tune, True),
        ("BQPSO alone", tune, False),
        ("polish alone", without_swarm, True),
    ):
        results = [run(preset="servo", rng=seed, polish=polished) for seed in range(30)]
        costs = [result.cost for result in results]
        print(
            f"servo, {label}: median J {statistics.median(costs):.4f}, worst {max(costs):.4f}, "
            f"median evaluations {statistics.median(result.evaluations for result in results):.0f}"
        )


if __name__ == "__main__":
    for part in (rules, references, defaults, scaling, swarm):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"\n{part.__name__}")
            part()
