"""What the benchmarks have in common."""

import json
import os
import time
from pathlib import Path

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[name] = "1"


def cases(name):
    return json.loads((Path(__file__).parents[1] / "tests" / "cases" / f"{name}.json").read_text("utf-8"))


def systems(words):
    """The public systems, or those of a JSON file among the words. Other words choose by name."""
    files = [word for word in words if word.endswith(".json")]
    parts = [word for word in words if word not in files]
    every = json.loads(Path(files[0]).read_text("utf-8")) if files else cases("systems")
    return [case for case in every if not parts or any(part in case["name"] for part in parts)]


def timed(function, *arguments, **keywords):
    started = time.perf_counter()
    result = function(*arguments, **keywords)
    return result, time.perf_counter() - started
