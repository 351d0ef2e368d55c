"""Every root of 75 public benchmark systems, beside the recorded results of IbexSolve and fsolve.

python benchmarks/roots.py [--no-swarm] [FILE.json] [part of a name ...]

With --no-swarm, random points stand in for those of QPSO. A file holds other systems in the same form.
"""

import statistics
import sys
from types import SimpleNamespace

from shared import systems, timed

import eqsolve
from eqsolve.core import jit
from eqsolve.roots.explore import explorer


def matches(case, root, index):
    share = 1e-4 if index in case["singular_roots"] else 1e-6
    pairs = zip(case["variables"], case["roots"][index], strict=True)
    widths = {name: min(1, high - low) for name, (low, high) in case["bounds"].items()}
    return all(abs(root[name] - value) <= share * (abs(value) + widths[name]) for name, value in pairs)


def random_point(tape, view, method, rng, options, deadline):
    return SimpleNamespace(x=rng.uniform(view.bounds[:, 0], view.bounds[:, 1]))


def ibexsolve(case):
    return case["ibexsolve"]["status"] if "ibexsolve" in case else f"{case['ibex']['seconds']:.2f} s"


def main(words):
    if "--no-swarm" in words:
        words.remove("--no-swarm")
        explorer.fly = random_point
        explorer.scout = lambda tape, view, rng, known, count, iterations: view.sample(rng, count)
    with jit.timing():
        eqsolve.solve("x*sin(x) = y; y = 3cos(x*y)", time_limit=1)  # loads the kernels
    chosen = systems(words)
    right = proved = 0
    times = []
    print(
        f"{'system':34}{'n':>3}{'roots':>6}{'found':>6}{'proven':>7}{'complete':>9}{'s':>8}{'fsolve':>7}  "
        "IbexSolve"
    )
    for case in chosen:
        result, seconds = timed(eqsolve.solve, case["equations"], bounds=case["bounds"])
        count = len(case["roots"])
        exact = len(result.roots) == count and all(
            any(matches(case, r, i) for r in result.roots) for i in range(count)
        )
        proven = sum(root.proven for root in result.roots)
        right += exact
        proved += exact and result.complete and proven == count
        times.append(seconds)
        print(
            f"{case['name']:34}{len(case['variables']):3}{count:6}{len(result.roots):6}{proven:7}"
            f"{result.complete!s:>9}{seconds:8.3f}{case.get('fsolve_1000_starts_found', ''):7}  "
            f"{ibexsolve(case)}{'' if exact else '  WRONG'}"
        )
    print(
        f"\nAll roots and nothing else: {right} of {len(chosen)}. Complete, with every root proven: {proved}."
    )
    print(f"Median time {1000 * statistics.median(times):.1f} ms; longest {max(times):.1f} s.")


if __name__ == "__main__":
    main(sys.argv[1:])
