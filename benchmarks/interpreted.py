"""The public systems with the kernels in Python and compiled. The answers must be the same.

python benchmarks/interpreted.py [seconds for each in Python]
"""

import json
import os
import subprocess
import sys

from shared import cases, timed

import eqsolve


def answers(seconds):
    for case in cases("systems"):
        result, took = timed(eqsolve.solve, case["equations"], bounds=case["bounds"], time_limit=seconds)
        finished = not any("time limit" in note for note in result.notes)
        roots = [[root.values, root.proven] for root in result.roots]
        print(json.dumps({"answer": [roots, result.complete], "finished": finished, "seconds": took}))


def in_a_process(seconds, **variables):
    command = [sys.executable, __file__, "--answers", str(seconds)]
    out = subprocess.check_output(command, env=os.environ | variables, text=True)
    return [json.loads(line) for line in out.splitlines()]


def main(seconds):
    pairs = list(zip(in_a_process(seconds, NUMBA_DISABLE_JIT="1"), in_a_process(60), strict=True))
    both = [(python, usual) for python, usual in pairs if python["finished"] and usual["finished"]]
    same = sum(python["answer"] == usual["answer"] for python, usual in both)
    overrun = max(python["seconds"] for python, _ in pairs) - seconds
    print(f"{len(both)} of {len(pairs)} systems finish within {seconds:g} s in Python.")
    print(f"{same} of them have the same answer in both tiers.")
    print(f"The longest overrun in Python is {overrun:.1f} s.")
    return 0 if same == len(both) else 1


if __name__ == "__main__":
    if sys.argv[1:2] == ["--answers"]:
        answers(float(sys.argv[2]))
    else:
        sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 2))
