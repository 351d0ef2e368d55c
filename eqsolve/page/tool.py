"""The page's options and examples."""

from pathlib import Path

from eqsolve.flags import make_parser
from eqsolve.shell.web.state import MORE, TEXT
from eqsolve.shell.web.tool import Example, State, Tool

_CIRCLE = """\
r = 2
k = 1
x^2 + y^2 = r^2
x*y = k"""
_FOLD = """\
k = 0.2
x^3 - x = k"""
_PIPE = """\
# Colebrook's friction factor
Re = 1e5
rough = 0.001
1/sqrt(f) = -2 log10(rough/3.7 + 2.51/(Re sqrt(f)))
0 < f < 1"""
_THROW = """\
# The angles that hit a target
v = 20 m/s
d = 30 m
g = 9.81 m/s^2
v^2*sin(2θ) = g*d
θ = ? [deg]
0 < θ < 90°"""
_REACTOR = """\
# A cooled reactor
Tc = 300
Tf = 350
k(T) = 7.2e10*exp(-8750/T)
1 - C = k(T)*C
Tf - T + 209.2*k(T)*C = 2.092*(T - Tc)
0 <= C <= 1
250 <= T <= 600"""
_POLES = """\
# The poles of a loop
K = 2
s*(s + 1)*(s + 2) + K = 0"""


def _shows_no_times(state: State) -> bool:
    """A comparison shows times, which would mislead if plain Python ran it."""
    return "compare" not in state and "--compare" not in state.get(MORE, "")


TOOL = Tool(
    port=8750,
    make_parser=make_parser,
    controls=("complex", "exact", "sweep", "compare"),
    folder=Path(__file__).with_name("static"),
    tasks="eqsolve.page.tasks",
    examples=(
        Example("A circle and a hyperbola", {TEXT: _CIRCLE}),
        Example("A cubic that folds", {TEXT: _FOLD, "range.k": "-1,1"}),
        Example("Friction in a pipe", {TEXT: _PIPE, "range.Re": "4000,200000"}),
        Example("A throw, with units", {TEXT: _THROW}),
        Example("A reactor's steady states", {TEXT: _REACTOR, "range.Tc": "285,310", "range.Tf": "320,380"}),
        Example("Complex poles", {TEXT: _POLES, "complex": "on", "range.K": "0,10"}),
    ),
    can_interpret=_shows_no_times,
)
