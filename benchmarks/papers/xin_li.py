import numpy as np

from eqsolve.optimize import FUNCTIONS, benchmark
from papers.tools import PAPERS, progress, table

BASELINES = {
    "qdpso": ("qpso-delta", {"qdpso": True}),
    "pso": ("pso", {"settings": "recommended"}),
    "sfla": ("sfla", {}),
}


def row(bench, runs, dimension, paper, lengths):
    name = FUNCTIONS[int(paper["function"][1:]) - 1]
    dimension += -dimension % 4 if name == "powell" else 0
    function = benchmark(name, dimension)

    def mean(method, **options):
        return bench.results(runs, name, dimension, method, population=50, **options).mean()

    cells = [paper["function"], paper["mqpapso_G100"], mean("mqpapso"), function(np.zeros(dimension))]
    shift, budget = function.bounds[0][1] / 2, 50 * (100 * ((dimension - 1).bit_length() + 1) + 1)
    cells.append(
        [mean("mqpapso", shift=shift), mean("pso", shift=shift, max_evals=budget, settings="recommended")]
    )
    for length in lengths:
        cells.append([paper[f"{key}_G{length}"] for key in BASELINES])
        cells.append([mean(method, iterations=length, **options) for method, options in BASELINES.values()])
    return cells


def reproduce(bench):
    runs, lengths = bench.runs(30), [100] if bench.quick else [100, 1000]
    header = ["f", "paper: MQPAPSO", "ours", "box centre", "shifted, equal evaluations: MQPAPSO / PSO"]
    for length in lengths:
        header += [f"paper, G = {length}: QDPSO / PSO / SFLA", "ours"]
    for number in (2,) if bench.quick else (2, 3):
        data = PAPERS["Xin Li"][f"table_{number}"]
        papers = data["rows"][:7:3] if bench.quick else data["rows"]
        rows = (
            row(bench, runs, data["dim"], paper, lengths) for paper in progress(papers, f"Table {number}")
        )
        table(f"Table {number}, D = {data['dim']}; mean of {runs} runs", header, rows)
