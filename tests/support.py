import json
from pathlib import Path

import pytest

import eqsolve

ROOT = Path(__file__).parents[1]
ZHANG = ["exp(4*sin(x1)) + exp(2*cos(x2)) = 2", "exp(x1) + exp(x2)/2 = 1"]
ZHANG_RANGES = ["-3<=x1<=3", "-3<=x2<=3"]
ZHANG_ROOT = {"x1": -0.131789994367942, "x2": -1.398569804626903}


def cases(name):
    return json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text(encoding="utf-8"))


def each(items):
    return pytest.mark.parametrize("case", items, ids=[item["name"] for item in items])


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def values(result, *names):
    """Of one name, a list with a value for each root; of several, a list of tuples."""
    return [
        root[names[0]] if len(names) == 1 else tuple(root[name] for name in names) for root in result.roots
    ]


def refusal(function, *arguments, **keywords):
    with pytest.raises(eqsolve.InputError) as error:
        function(*arguments, **keywords)
    return str(error.value)
