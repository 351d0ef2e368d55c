"""The public surface as a list of facts. A release's facts must hold in every later one.

python tests/release/surface.py > tests/release/surface.txt    (adds what is new)
"""

import contextlib
import inspect
import io
import re

import numpy as np

import control_tuning
import eqsolve
from control_tuning.cli import main as pidtune
from eqsolve import optimize
from eqsolve.cli import main as solver

PACKAGES = {"eqsolve": eqsolve, "optimize": optimize, "control_tuning": control_tuning}
NAMED_BY_THE_USER = ("values", "enclosure", "region", "constants", "start", "solution")


def samples():
    """One object of each kind that a program can get hold of."""
    time = np.arange(60.0)
    fit = control_tuning.identify((time, 1.0 * (time > 4), -np.expm1(-np.maximum(time - 7, 0) / 9)))
    solved = eqsolve.solve("x^2 = k; k = 2")
    rootless = eqsolve.solve("x^2 = -1")
    tuning = control_tuning.tune(fit, sample_time=0.5, limit=5)
    optimizer = optimize.Optimizer([(0, 1)])
    return {
        "solve": solved,
        "solve with no root": rootless,
        "root": solved.roots[0],
        "best fit": rootless.best_fit,
        "system": solved.system,
        "sweep": eqsolve.sweep("x = k", {"k": [1]}),
        "eqsolve.compare": eqsolve.compare("x^2 = 2", runs=1),
        "optimizer": optimizer,
        "benchmark": optimize.benchmark("sphere", 2),
        "minimize": optimize.minimize(sum, [(0, 1)], max_evals=30),
        "fit": fit,
        "tuning": tuning,
        "servo": control_tuning.tune(preset="servo"),
        "evaluate": control_tuning.evaluate("1/(s+1)", control_tuning.PID(1, 1), ms=2),
        "gains": tuning.gains,
        "response": tuning.setpoint,
        "rules": control_tuning.compare("exp(-s)/(3s+1)"),
        "optimisers": control_tuning.compare(preset="servo", runs=1),
    }


def parameters(label, function):
    """Each parameter: that it can be given by name, its place if it has one, and its default."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        return
    for place, parameter in enumerate(signature.parameters.values()):
        if parameter.name.startswith("_") or parameter.kind in (
            parameter.VAR_KEYWORD,
            parameter.VAR_POSITIONAL,
        ):
            continue
        yield f"{label} takes {parameter.name}"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{label} takes {parameter.name} in place {place}"
        if parameter.default is not parameter.empty:
            yield f"{label} has the default {parameter.name}={parameter.default!r}"


def keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if key not in NAMED_BY_THE_USER or isinstance(item, list):
                yield from keys(f"{path}.{key}", item)


def flags(main):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.suppress(SystemExit):
        main(["--help"])
    return re.findall(r"(?m)(?:^  |, )(--?[a-z][\w-]*)", out.getvalue())


def facts():
    for package_name, package in PACKAGES.items():
        for name in package.__all__:
            yield f"{package_name} exports {name}"
            if inspect.isfunction(item := getattr(package, name)) or name in ("PID", "Optimizer", "Root"):
                yield from parameters(f"{package_name}.{name}", item)
    yield from (f"optimize has the method {name}" for name in optimize.METHODS)
    yield from (f"optimize has the function {name}" for name in optimize.FUNCTIONS)
    for label, sample in samples().items():
        for name in (name for name in dir(sample) if not name.startswith("_")):
            yield f"{label} has {name}"
            if inspect.ismethod(member := getattr(sample, name)):
                yield from parameters(f"{label}.{name}", member)
        if hasattr(sample, "to_dict"):
            yield from keys(f"{label} has the JSON key ", sample.to_dict())
    yield from (f"eqsolve has the flag {flag}" for flag in flags(solver))
    yield from (f"pidtune has the flag {flag}" for flag in flags(pidtune))


if __name__ == "__main__":
    print("\n".join(sorted(set(facts()))))
