"""The Jacobian, written out."""

from typing import NamedTuple


class Slope(NamedTuple):
    equation: int  # counted from 1
    variable: str
    plain: str
    variable_latex: str
    latex: str
