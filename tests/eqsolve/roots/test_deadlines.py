"""Time limits, on a clock that counts work in high precision so that the machine's speed plays no part."""

import pytest

import eqsolve
from eqsolve.api.result import coded_notes
from eqsolve.core import clock
from eqsolve.model import precise
from eqsolve.records.notes import TimeLimit

SECONDS_FOR_A_CALL = 0.01


@pytest.mark.parametrize(
    "text",
    [
        "sin(x) = erf(y); y^2 = 2; 0 < y <= sqrt(2); 0 < x < 200",
        "sin(x)*tanh(x) = 1; 20 < x < 500",
        "sin(x)^2 - 0.6sin(x) + 0.09 = 0; 0 < x < 200",
    ],
)
def test_high_precision_stops_at_the_limit(text, monkeypatch):
    call = precise._call
    calls = []

    def counted(*arguments):
        calls.append(arguments[1])
        return call(*arguments)

    monkeypatch.setattr(precise, "_call", counted)
    monkeypatch.setattr(clock, "working_time", lambda: SECONDS_FOR_A_CALL * len(calls))
    result = eqsolve.solve(text, time_limit=1)
    assert 1 < clock.working_time() < 2
    assert not result.complete and TimeLimit(1) in coded_notes(result)
