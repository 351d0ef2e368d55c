import csv
import io
import math
import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import control_tuning
import eqsolve
from control_tuning.cli import main as pidtune
from eqsolve.cli import main as solver
from eqsolve.present.blocks import Table
from eqsolve.present.tables import FORMATS

HOSTILE = "=<script>$\\bad{$</script>"
TIME = np.arange(60.0)
LOG = {"t": TIME, "u": 1.0 * (TIME > 4), HOSTILE: -np.expm1(-np.maximum(TIME - 7, 0) / 9)}
RESULTS = {
    "one unknown": lambda: eqsolve.solve("tan(x) = 1; -4 < x < 4"),
    "two": lambda: eqsolve.solve("x^2 + y^2 = 4; y = 1/x"),
    "three": lambda: eqsolve.solve("a*b = 2; b*c = 6; a*c = 3"),
    "no root": lambda: eqsolve.solve("x^2 + y^2 = -1; x = y"),
    "alone": lambda: eqsolve.solve("x^2 = 2", method="newton", x0=[1]),
    "methods": lambda: eqsolve.compare("x^2 = 2", runs=1),
    "sweep": lambda: eqsolve.sweep("x^2 = k", {"k": [-1, 0, 1, 2]}),
    "tuning": lambda: control_tuning.tune("1/(s+1)^3", sample_time=0.1, limit=3),
    "unstable": lambda: control_tuning.evaluate("1/(s-1)", control_tuning.PID(0.5)),
    "no loop": lambda: control_tuning.tune("1/s^3"),
    "rules": lambda: control_tuning.compare("exp(-s)/s"),
    "optimisers": lambda: control_tuning.compare(preset="servo", runs=2),
    "fit": lambda: control_tuning.identify(LOG),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_shows_itself_in_every_way(tmp_path, name):
    result, ax = RESULTS[name](), Figure().subplots()
    assert result.plot(ax=ax) is ax and (ax.get_xlabel() and ax.get_ylabel() or name == "no loop")
    result.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert (
        set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
        and "<script" not in page
        and "<code>" not in page
    )
    assert re.search(r"<pre>(eqsolve|control_tuning)\.\w+\(", page)
    header, *rows = csv.reader(io.StringIO(result.table("csv")))
    assert all(len(row) == len(header) for row in rows) and len(result.table().splitlines()) == len(rows) + 2


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_plot_files(run, tmp_path, suffix, mark):
    assert run(solver, "x^2 = 2", "--plot", tmp_path / f"a.{suffix}")[0] == 0
    assert mark in (tmp_path / f"a.{suffix}").read_bytes()[:400]


def test_a_bad_target_is_refused_before_any_file_is_written(run, tmp_path):
    status, _, err = run(
        solver, "x^2 = 2", "--plot", tmp_path / "a.png", "--report", tmp_path / "none" / "a.html"
    )
    assert status == 2 and "does not exist" in err and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "crossings"), [("tan(x) = 1; -4 < x < 4", 3), ("1/(x - 0.123) + sign(x + 1) = 0; -3 < x < 3", 1)]
)
def test_a_pole_or_jump_is_not_drawn_as_a_crossing(text, crossings):
    y = eqsolve.solve(text).plot(ax=Figure().subplots()).lines[0].get_ydata()
    y = y[y != 0]
    assert (y[:-1] * y[1:] < 0).sum() == crossings


def test_a_pole_is_not_drawn_as_a_contour():
    ax = eqsolve.solve("y = 1/x; y = x").plot(ax=Figure().subplots())
    x, y = ax.collections[0].get_paths()[0].vertices.T
    assert x * y == pytest.approx(np.ones(len(x)), rel=0.01)


def test_the_users_text_stays_text(run, tmp_path):
    log = tmp_path / "<b>$x$.csv"
    np.savetxt(log, np.array(list(LOG.values())).T, delimiter=",", header=",".join(LOG), comments="")
    assert run(pidtune, "--data", log, "--report", tmp_path / "a.html", "--plot", tmp_path / "a.png")[0] == 0
    assert run(solver, f"x = 1 # {HOSTILE}", "--report", tmp_path / "b.html")[0] == 0
    for page in ((tmp_path / name).read_text("utf-8") for name in ("a.html", "b.html")):
        assert "&lt;script&gt;" in page and "<script" not in page and "<b>" not in page
    table = Table("", [HOSTILE], [[-1.5]])
    assert FORMATS["csv"](table) == f"'{HOSTILE}\n-1.5"
    assert r"\$\textbackslash{}bad\{\$" in FORMATS["latex"](table) and r"\<script\>\$" in FORMATS["markdown"](
        table
    )


def test_steps_show_the_jacobian_and_herons_iterates(run):
    out = run(solver, "x^2 = 2", "--method", "newton", "--x0", "x=1", "--steps")[1]
    assert "df1/dx = 2*x" in out and all(f" {x} " in out for x in ("1.5", "1.41666666667", "1.41421568627"))
    assert "best point" in run(solver, "x^2 = 2", "--method", "qpso", "--steps")[1]
    assert "best point" in run(pidtune, "--preset", "servo", "--steps")[1]


@pytest.mark.parametrize(
    "text", ["x^3 - x = m; m = k/2; k = 7", "x^k = 4", "k*x = 1", "x^2 = 4; x > k", "x = 1/k"]
)
def test_a_sweep_agrees_with_solve(text):
    values = [-3, -0.5, 0.1, 2]
    for value, result in zip(values, eqsolve.sweep(text, {"k": values}), strict=True):
        alone = eqsolve.solve(text, constants={"k": value})
        assert [root.values for root in result.roots] == [root.values for root in alone.roots]
        assert (result.constants, result.complete) == (alone.constants, alone.complete)


def test_a_sweep_survives_a_bad_value_and_does_not_depend_on_workers():
    assert [len(result.roots) for result in eqsolve.sweep("x^k = 2/k", {"k": [0, 1]})] == [0, 1]
    one, two = (
        eqsolve.sweep("cos(x) = k*x", {"k": [0.1, 0.2, 1]}, workers=count).to_dict() for count in (1, 2)
    )
    assert one == two


def test_the_branch_diagram_finds_the_folds_of_a_cubic():
    ax = eqsolve.sweep("x^3 - x = k", {"k": np.linspace(-1, 1, 41)}).plot(ax=Figure().subplots())
    tips = sorted(line.get_xdata()[0] for line in ax.lines if line.get_marker() == "D")
    assert tips == pytest.approx([-2 / math.sqrt(27), 2 / math.sqrt(27)], abs=0.002)


def test_a_bounded_name_that_holds_inf_is_typeset():
    assert "<code>" not in eqsolve.solve("inflow^2 = 4", bounds={"inflow": (0, None)})._repr_html_()


def test_a_huge_swing_on_one_side_does_not_flatten_the_crossings():
    ax = eqsolve.solve("250000 = 1500*(1 - (1 + r)^-360)/r").plot(ax=Figure().subplots())
    low, high = ax.get_ylim()
    assert -1e7 < low < 0 < 2e5 < high
