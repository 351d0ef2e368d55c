"""Problems from public course notes, as they are written there."""

import json

import pytest
import sympy
from support import cases, each, strict_json

import eqsolve
from eqsolve.api.system import source_of
from eqsolve.present.figures import typeset

COURSEWORK = cases("coursework")
ANSWERED = [case for case in COURSEWORK if "roots" in case]
OPEN_ENDED = ("catenary_tension", "bare_units")


@each(ANSWERED)
def test_every_root_and_a_true_claim(case):
    result = eqsolve.solve(case["text"], time_limit=2 if case["name"] in OPEN_ENDED else 60)
    assert len(result.roots) == len(case["roots"])
    for wanted in case["roots"]:
        found = [{name: root[name] for name in wanted} for root in result.roots]
        wanted = {
            name: complex(*value) if isinstance(value, list) else value for name, value in wanted.items()
        }
        assert pytest.approx(wanted, rel=case["tolerance"], abs=0) in found
    if "sigma" in case:
        assert result.roots[0].sigma == pytest.approx(case["sigma"], rel=case["tolerance"])
    if {"integral", "fluids"} & set(case["needs"]):
        assert not result.complete and not any(root.proven for root in result.roots)
    elif case["name"] not in OPEN_ENDED:
        assert result.complete
    assert strict_json(json.dumps(result.to_dict()))["units"] == result.units


@each([case for case in COURSEWORK if "formulas" in case])
def test_formulas(case):
    found = eqsolve.solve(case["text"], time_limit=60).formulas
    assert len(found) == len(case["formulas"])
    for wanted in case["formulas"]:
        assert any(
            all(sympy.cancel(each[name] - sympy.S(text)) == 0 for name, text in wanted.items())
            for each in found
        )


@each([case for case in COURSEWORK if case.get("refused")])
def test_refusals_name_their_place(case):
    with pytest.raises(eqsolve.InputError, match=r"^line \d+, column \d+: "):
        eqsolve.solve(case["text"])


@each(ANSWERED)
def test_the_reading_can_be_read_again_and_typeset(case):
    system = eqsolve.parse(case["text"])
    echo = source_of(system).echo()
    again = eqsolve.parse(list(echo.plain))
    point = [0.75 + index / 10 for index in range(len(system.names))]
    assert (again.names, again.units) == (system.names, system.units)
    assert again.residuals(point) == pytest.approx(system.residuals(point), rel=1e-12, nan_ok=True)
    if case["needs"] != ["none"]:
        assert typeset(r" \quad ".join(echo.latex))
