"""Every example runs, and so does every command and snippet in the README and docs."""

import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from urllib.request import urlopen

import matplotlib.pyplot as plt
import pytest
from IPython.core.formatters import DisplayFormatter
from IPython.core.interactiveshell import InteractiveShell
from live import INTERPRETED, serving
from support import ROOT

import eqsolve
from control_tuning.cli import main as pidtune
from eqsolve.cli import main as solver

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = {"eqsolve": solver, "pidtune": pidtune}
PACKAGES = {"eqsolve": "eqsolve", "pidtune": "control_tuning"}
NUMBER = r"-?\d+\.?\d*(?:e[-+]?\d+)?"


def by_name(name, paths):
    return pytest.mark.parametrize(name, paths, ids=[path.name for path in paths])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield
    plt.close("all")


def execute(line, run):
    """What a line of shell prints. Installing, and the long benchmarks, are not for a test to do."""
    output = ""
    for part in line.split(" && "):
        program, *arguments = shlex.split(part, comments=True)
        if "--serve" in arguments:
            with serving(PACKAGES[program], *arguments, **INTERPRETED) as address, urlopen(address) as page:
                assert f"<title>{program}" in page.read().decode()
        elif program in COMMANDS:
            status, output, errors = run(COMMANDS[program], *arguments)
            assert status == ("# exit status 1" in part) and output, (part, errors)
        elif program == "python" and arguments[0].startswith("examples/"):
            runpy.run_path(arguments[0], run_name="__main__")
        elif program == "python" and "--quick" in arguments:
            assert b"|---|" in subprocess.check_output([sys.executable, ROOT / arguments[0], *arguments[1:]])
        elif program == "python":
            assert (ROOT / arguments[0]).exists()
        else:
            assert program in ("python3", ".", "pip", "pytest", "bash"), line
    return output


def assert_printed(shown, output):
    """The page's lines are in the output. The last digits may differ between machines."""
    lines = {}
    for line in output.splitlines():
        lines.setdefault(tuple(re.sub(f"{NUMBER}|-", "", line).split()), []).append(line)
    for line in (line for line in shown if line.strip(" .-")):
        wanted = pytest.approx([float(text) for text in re.findall(NUMBER, line)], rel=0.02, abs=1e-14)
        similar = lines.get(tuple(re.sub(f"{NUMBER}|-", "", line).split()), [])
        assert any([float(text) for text in re.findall(NUMBER, each)] == wanted for each in similar), line


@by_name("page", PAGES)
def test_commands_and_snippets(page, run):
    names, output = {}, ""
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            output = "".join(execute(line, run) for line in code.splitlines())
        else:
            assert language == "text"
            assert_printed(code.splitlines(), output)


@by_name("page", PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_reference_is_that_of_the_docstrings():
    written = runpy.run_path(str(ROOT / "docs" / "reference.py"))["page"]() + "\n"
    assert (ROOT / "docs" / "reference.md").read_text("utf-8") == written


def test_the_awkward_cases_are_as_documented():
    section = (ROOT / "docs" / "guarantees.md").read_text("utf-8").partition("## Awkward cases")[2]
    results = [eqsolve.solve(text, time_limit=3) for text in re.findall(r"^\|[^|]*\| `(.*?)`", section, re.M)]
    assert [len(result.roots) for result in results[:6]] == [1, 1, 0, 20, 1, 0]
    assert not (results[0].roots[0].proven or results[1].roots[0].proven)
    assert results[5].best_fit and "range" in results[6].notes[-1]


@by_name("path", sorted((ROOT / "examples").glob("*.txt")))
def test_equation_files(path, run):
    (line,) = re.findall("# Run: (.*)", path.read_text("utf-8"))
    execute(line, run)
    result = eqsolve.solve(path.read_text("utf-8"))
    assert result.roots and result.complete != (path.name == "steam_cycle.txt")  # fluids have no proof


@by_name("path", sorted((ROOT / "examples").glob("*.py")))
def test_scripts(path, capsys):
    if path.name == "cluster.py":  # its workers import the main module
        assert subprocess.check_output([sys.executable, path])
    else:
        runpy.run_path(str(path), run_name="__main__")
        assert "Stable." in capsys.readouterr().out


def test_the_notebook(monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell replaces it
    shell, rich = InteractiveShell(), 0
    for cell in json.loads((ROOT / "examples" / "tour.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            done = shell.run_cell("".join(cell["source"]))
            done.raise_error()
            rich += "text/html" in DisplayFormatter().format(done.result)[0]
    assert rich >= 4
