"""Generated loops against an independent check: fast sampling, polynomials in z, and resonances.

python benchmarks/loops.py [CASES]

CASES, 500 by default, is the number for each kind that is judged; a tenth as many are tuned.
"""

import sys
from collections import Counter
from pathlib import Path

from shared import timed

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import generated_loops


def count(check, cases):
    outcomes = Counter()
    for seed in range(cases):
        verdict = check(seed)
        outcomes[verdict.outcome] += 1
        if verdict.faults:
            print(f"  {check.__name__}({seed}): {'; '.join(verdict.faults)}", flush=True)
    return outcomes


def main(cases):
    wrong = 0
    for check, number in (
        (generated_loops.check_fast_sampled, cases),
        (generated_loops.check_in_z, cases),
        (generated_loops.check_resonant, cases),
        (generated_loops.check_tuned, cases // 10),
    ):
        outcomes, seconds = timed(count, check, number)
        print(f"{check.__name__}: {number} cases in {seconds:.0f} s: {dict(outcomes)}", flush=True)
        wrong += outcomes["wrong"]
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 500))
