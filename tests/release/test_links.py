"""A stored link to a live page keeps its meaning."""

from urllib.parse import parse_qsl

import pytest

from control_tuning.page.tool import TOOL as TUNING
from eqsolve.page.tool import TOOL as EQUATIONS
from eqsolve.shell.web.state import TEXT, as_argv, options_of

LINKS = [
    (
        EQUATIONS,
        "text=k+%3D+2%0Ax%5E2+%3D+k&complex=on&exact=on&sweep=k%3D0%3A1%3A5&compare=on&more=--seed+3",
        "k = 2\nx^2 = k",
        "--seed=3 --complex --exact --sweep=k=0:1:5 --compare",
    ),
    (
        TUNING,
        "text=1%2Fs&controller=pi&form=arduino&sample-time=0.1&ms=1.4&overshoot=5&phase-margin=50"
        "&gain-margin=3&settling=9&bandwidth=2&gains=1%2C2&compare=on"
        "&columns=1%2C2%2C3&window=0%2C9&model=fopdt&time-unit=ms",
        "1/s",
        "--controller=pi --form=arduino --sample-time=0.1 --ms=1.4 --overshoot=5 --phase-margin=50 "
        "--gain-margin=3 --settling=9 --bandwidth=2 --gains=1,2 --compare --columns=1,2,3 --window=0,9 "
        "--model=fopdt --time-unit=ms",
    ),
]


@pytest.mark.parametrize(("tool", "fragment", "text", "options"), LINKS, ids=["eqsolve", "pidtune"])
def test_a_link_gives_the_same_command(tool, fragment, text, options):
    state = dict(parse_qsl(fragment))
    assert state[TEXT] == text
    assert sorted(as_argv(options_of(tool, state))) == sorted(options.split())
