"""A live page's charts hold the curves that Matplotlib draws for the same result."""

import base64
import json

import numpy as np
import pytest
from matplotlib.figure import Figure

import control_tuning
import eqsolve
from eqsolve.present import figures
from eqsolve.present.chart import Chart, thinned
from eqsolve.present.display import panels_of

RESULTS = {
    "a curve with poles": lambda: eqsolve.solve("tan(x) = x; 1 < x < 8"),
    "no root": lambda: eqsolve.solve("x^2 + 1 = 0"),
    "contours": lambda: eqsolve.solve("x^2 + y^2 = 4; x*y = 1"),
    "profiles": lambda: eqsolve.solve("x^2 = 1; 2y = 1000x; 3z = x + y"),
    "complex roots": lambda: eqsolve.solve("z^3 = 1", complex=True),
    "branches": lambda: eqsolve.sweep("x^3 - x = k", {"k": [-1, -0.1, 0, 0.1, 1]}),
    "a root locus": lambda: eqsolve.sweep("z^2 + z + k = 0", {"k": [0, 1]}, complex=True),
    "convergence": lambda: eqsolve.compare("cos(x) = x", runs=1),
    "plants": lambda: control_tuning.evaluate("1 <= K <= 2; K*exp(-s)/(5s+1)", control_tuning.PID(1, 0.2)),
    "an unstable loop": lambda: control_tuning.evaluate("1/(s+1)^3", control_tuning.PID(9)),
}


def unpacked(array):
    return np.frombuffer(base64.b64decode(array["bdata"]), "<f8")


@pytest.mark.parametrize("make", RESULTS.values(), ids=RESULTS)
def test_a_chart_has_every_line_of_the_figure(make):
    for panel in (panel for panels in panels_of(make()).values() for panel in panels):
        chart = Chart()
        ax = Figure().subplots()
        figures.draw([panel, panel], [chart, ax])
        sent = json.loads(json.dumps(chart.to_dict(), allow_nan=False))
        curves = [
            np.array([unpacked(each["x"]), unpacked(each.get("customdata", each["y"]))])
            for each in sent["data"]
        ]
        lines = [line for line in ax.lines if line.get_transform() == ax.transData and len(line.get_xdata())]
        for line in lines:
            points = np.array(thinned(*line.get_xydata().T))
            assert any(np.array_equal(points, curve, equal_nan=True) for curve in curves)
        assert sent["title"] == ax.get_title(loc="left") + ax.get_title()
        assert (sent["layout"]["xaxis"]["type"] == "log") == (ax.get_xscale() == "log")


def test_thinning_loses_no_spike():
    y = np.zeros(100_000)
    y[[777, 55_555]] = 1, -2
    across, up = thinned(np.arange(len(y), dtype=float), y)
    assert len(across) < 3000 and across[up != 0].tolist() == [777, 55_555]


def test_a_label_is_no_markup_to_plotly():
    chart = Chart()
    chart.set_ylabel("<a href='x'>T</a>")
    assert "<" not in chart.to_dict()["layout"]["yaxis"]["title"]["text"]
