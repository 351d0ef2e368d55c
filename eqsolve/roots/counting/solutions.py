"""What exact algebra knows of one complex solution."""

from collections.abc import Callable
from typing import Any, NamedTuple

from eqsolve.model.balls import Ball


class Solution(NamedTuple):
    at: Callable[[int], list[Ball]]  # the unknowns, as complex balls worked out with so many bits
    multiplicity: int
    is_real: bool  # False too where the coefficients are complex, and realness is not known
    annuls: Callable[[Any], bool]  # whether a polynomial is known to be exactly zero here
    minimal: Callable[
        [], list[list[int] | None]
    ]  # for each unknown, an irreducible polynomial that it is a root of
