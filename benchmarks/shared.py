"""What the benchmarks have in common."""

import json
import os
import time
from pathlib import Path

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[name] = "1"


def cases(name):
    return json.loads((Path(__file__).parents[1] / "tests" / "cases" / f"{name}.json").read_text("utf-8"))


def timed(function, *arguments, **keywords):
    started = time.perf_counter()
    result = function(*arguments, **keywords)
    return result, time.perf_counter() - started
