"""Problems from public course notes, and a large grid: whether each is right and complete, and its time.

python benchmarks/coursework.py
"""

import math

from shared import cases, timed

import eqsolve
from eqsolve.core import jit

GRID = """
N = 50; k = 40 [W/(m*K)]; q = 2 [MW/m^3]; dx = 10 [cm]/(N + 1)
k*(T[i-1,j] + T[i+1,j] + T[i,j-1] + T[i,j+1] - 4T[i,j])/dx^2 + q = 0 for i = 1..N, j = 1..N
T[0,n] = 100°C for n = 1..N; T[N+1,n] = 20°C for n = 1..N
T[n,0] = 20°C for n = 1..N; T[n,N+1] = 20°C for n = 1..N
"""


def is_right(case, result):
    def matches(root, wanted):
        return all(
            math.isclose(root[name], value, rel_tol=case["tolerance"]) for name, value in wanted.items()
        )

    found = all(any(matches(root, wanted) for root in result.roots) for wanted in case["roots"])
    return found and len(result.roots) == len(case["roots"])


def warm(text):
    with jit.timing():
        eqsolve.solve(text)
    return timed(eqsolve.solve, text)


def main():
    times = {"elementary": [], "with integrals or fluids": []}
    right = complete = 0
    chosen = [case for case in cases("coursework") if "roots" in case and "complex" not in case["needs"]]
    for case in chosen:
        result, seconds = warm(case["text"])
        is_sampled = {"integral", "fluids"} & set(case["needs"])
        times["with integrals or fluids" if is_sampled else "elementary"].append(seconds)
        right += is_right(case, result)
        complete += result.complete
        verdict = "right" if is_right(case, result) else "WRONG"
        print(f"{case['name']:44}{verdict:7}{result.complete!s:7}{seconds:.3f} s")
    print(f"\nRight: {right} of {len(chosen)}. Complete: {complete}.")
    for kind, seconds in times.items():
        print(f"The slowest of {len(seconds)}, {kind}: {max(seconds):.2f} s.")
    result, seconds = warm(GRID)
    print(f"A grid of {len(result.variables):,} unknowns: {seconds:.1f} s; proven: {result.roots[0].proven}.")


if __name__ == "__main__":
    main()
