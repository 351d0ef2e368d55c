"""Li, Xu and Guan: the multi-qubit swarm and its three baselines, on twenty functions."""

import math

import numpy as np

from eqsolve.optimize import FUNCTIONS, benchmark
from papers.tools import PAPERS, progress, table

POPULATION = 50
ITERATIONS = 100  # of MQPAPSO
# The paper's name for each, and the method and options that it stands for.
BASELINES = {
    "qdpso": ("qpso-delta", {"qdpso": True}),
    "pso": ("pso", {"settings": "recommended"}),
    "sfla": ("sfla", {}),
}


def row(bench, runs, dimension, paper, lengths):
    number = int(paper["function"].removeprefix("f"))
    name = FUNCTIONS[number - 1]
    if name == "powell":  # it needs a multiple of 4
        dimension = 4 * math.ceil(dimension / 4)
    function = benchmark(name, dimension)

    def mean(method, **options):
        return bench.results(runs, name, dimension, method, population=POPULATION, **options).mean()

    cells = [paper["function"], paper["mqpapso_G100"], mean("mqpapso"), function(np.zeros(dimension))]
    _, high = function.bounds[0]
    shift = high / 2
    qubits = math.ceil(math.log2(dimension)) + 1
    budget = POPULATION * (ITERATIONS * qubits + 1)  # what MQPAPSO spends
    cells.append(
        [mean("mqpapso", shift=shift), mean("pso", shift=shift, max_evals=budget, settings="recommended")]
    )
    for length in lengths:
        cells.append([paper[f"{key}_G{length}"] for key in BASELINES])
        cells.append([mean(method, iterations=length, **options) for method, options in BASELINES.values()])
    return cells


def reproduce(bench):
    runs = bench.runs(30)
    lengths = [100] if bench.quick else [100, 1000]
    header = ["f", "paper: MQPAPSO", "ours", "box centre", "shifted, equal evaluations: MQPAPSO / PSO"]
    for length in lengths:
        header += [f"paper, G = {length}: QDPSO / PSO / SFLA", "ours"]
    for number in (2,) if bench.quick else (2, 3):
        data = PAPERS["Xin Li"][f"table_{number}"]
        papers = data["rows"][:7:3] if bench.quick else data["rows"]  # quick: f1, f4 and f7
        rows = (
            row(bench, runs, data["dim"], paper, lengths) for paper in progress(papers, f"Table {number}")
        )
        table(f"Table {number}, D = {data['dim']}; mean of {runs} runs", header, rows)
