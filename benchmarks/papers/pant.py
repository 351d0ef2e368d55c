"""Pant, Thangaraj and Singh: QPSO with and without Sobol mutation."""

from papers.tools import PAPERS, progress, table

BOXES = {"rastrigin": (-10, 10), "griewank": (-600, 600), "rosenbrock": (-100, 100)}
MUTATED = ("som-qpso1", "som-qpso2")
SWARMS = ("qpso-delta", *MUTATED)


def row(bench, runs, name, start, paper):
    size = paper["pop"]
    dimension = paper["dim"]
    generations = paper["generations"]

    def mean(method, **options):
        common = {"box": BOXES[name], "population": size, "init_bounds": [start] * dimension}
        return bench.results(runs, name, dimension, method, **common, **options).mean()

    repeated = [mean("pso", iterations=generations, w=0.9, w_end=0.4)]
    repeated += [mean(method, iterations=generations) for method in SWARMS]
    # The paper's mutants lie near the origin and double the evaluations. This takes both advantages away.
    _, start_high = start
    fair = {"shift": start_high / 2, "iterations": None, "max_evals": size * (generations + 1)}
    return [
        f"{size}, {dimension}",
        [paper[key] for key in ("bpso", "qpso", "som_qpso1", "som_qpso2")],
        repeated,
        [mean(method, **fair) for method in SWARMS],
        [mean(method, box_aware=True, **fair) for method in MUTATED],
    ]


def reproduce(bench):
    runs = bench.runs(30)
    header = [
        "N, D",
        "paper: BPSO / QPSO / SOM1 / SOM2",
        "ours",
        "shifted, equal evaluations: QPSO / SOM1 / SOM2",
        "the same, box-aware: SOM1 / SOM2",
    ]
    for number in ("II", "III", "IV"):
        data = PAPERS["Pant"][f"table_{number}"]
        name = data["function"]
        papers = data["rows"][:1] if bench.quick else data["rows"]
        rows = (row(bench, runs, name, data["init_range"], paper) for paper in progress(papers, name))
        table(f"Table {number}, {name}; mean of {runs} runs", header, rows)
