"""Generated equations with known roots: powers, tails, tiny components and the ends of ranges.

python benchmarks/truth.py [count [first seed]]
"""

import sys
from pathlib import Path

import eqsolve
from eqsolve.core.clock import working_time

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import generated

TIME_LIMIT = 1


def main(count=10_000, first=0):
    eqsolve.solve("x^2 = -1")  # loads the kernels
    false = roots = missed = complete = 0
    longest = 0.0
    for seed in range(first, first + count):
        item = generated.case(seed)
        started = working_time()
        result = generated.solved(item, TIME_LIMIT)
        longest = max(longest, working_time() - started)
        faults = generated.false_statements(item, result)
        absent = generated.missed(item, result)
        if faults or absent:
            print(seed, item.text, item.bounds or "", faults or "missed a root", flush=True)
        false += bool(faults)
        roots += len(item.roots)
        missed += len(absent)
        complete += result.complete
    print(f"{count:,} cases: {false} with a false statement, {complete:,} proved complete.")
    print(f"{roots - missed:,} of {roots:,} roots found.")
    print(f"The longest solve took {longest:.2f} s under a limit of {TIME_LIMIT} s.")
    return 1 if false else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
