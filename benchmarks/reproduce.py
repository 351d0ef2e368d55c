"""Repeat a paper's experiment, and print its figures beside the toolkit's as Markdown.

python benchmarks/reproduce.py {zhang,pant,xin-li,du,hao-li} [--quick] [--workers N]
"""

import argparse
import importlib

import shared  # noqa: F401  (one thread for each process)
from papers.tools import Bench

from eqsolve.core.parallel import mapper

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("paper", choices=["zhang", "pant", "xin-li", "du", "hao-li"])
    parser.add_argument("--quick", action="store_true", help="few runs, and the smallest cases only")
    parser.add_argument("--runs", type=int, help="in place of the paper's number")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--plot", metavar="FILE", help="for du: where to save the curves")
    arguments = parser.parse_args()
    with mapper(arguments.workers) as spread:
        paper = importlib.import_module("papers." + arguments.paper.replace("-", "_"))
        paper.reproduce(Bench(spread, arguments.quick, arguments.runs, arguments.plot))
