"""Problems from public course notes, and a large grid: whether each is right and complete, and its time.

python benchmarks/coursework.py
"""

import cmath

from shared import cases, timed

import eqsolve
from eqsolve.core import jit

GRID = """
N = 50; k = 40 [W/(m*K)]; q = 2 [MW/m^3]; dx = 10 [cm]/(N + 1)
k*(T[i-1,j] + T[i+1,j] + T[i,j-1] + T[i,j+1] - 4T[i,j])/dx^2 + q = 0 for i = 1..N, j = 1..N
T[0,n] = 100°C for n = 1..N; T[N+1,n] = 20°C for n = 1..N
T[n,0] = 20°C for n = 1..N; T[n,N+1] = 20°C for n = 1..N
"""
POLYNOMIALS = {
    "Degree 100": "complex z; sum((-1)^k*(k + 3)/(k^2 + 1)*z^k, k = 0..100) = 0",
    "Wilkinson's, perturbed": "complex z; prod(z - k, k = 1..20) = 2^-23*z^19",
    "Two conics": "complex x, y; x^2 + y^2 = 1; x^2/4 + 2y^2 - x*y + x = 9",
}


def is_right(case, result):
    def matches(root, wanted):
        values = {
            name: complex(*value) if isinstance(value, list) else value for name, value in wanted.items()
        }
        return all(
            cmath.isclose(root[name], value, rel_tol=case["tolerance"]) for name, value in values.items()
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
    chosen = [case for case in cases("coursework") if "roots" in case]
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
    for name, text in POLYNOMIALS.items():
        result, seconds = warm(text)
        print(f"{name}: {len(result.roots)} complex roots in {seconds:.2f} s; complete: {result.complete}.")
    result, seconds = warm(GRID)
    print(f"A grid of {len(result.variables):,} unknowns: {seconds:.1f} s; proven: {result.roots[0].proven}.")


if __name__ == "__main__":
    main()
