"""Functions that are known only by their values in floating point, such as integrals and fluid properties.

They have no interval rule, so nothing about a system that holds one can be proved.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.model.functions import FUNCTIONS


class External(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def cost(self) -> float:
        """Roughly, the seconds that one value takes."""

    def values(self, graph: Any, arguments: Sequence[Floats]) -> Floats:
        """One for each entry of the arguments, which have one shape. NaN where there is none."""

    def failure(self, arguments: Sequence[float]) -> str:
        """Why there is no value here, as the rest of a sentence about the call."""


@dataclass(frozen=True)
class Guarded:
    """A function in a branch of an `if`. Where its first argument is zero, it is not taken, and is zero."""

    function: External

    @property
    def name(self) -> str:
        return self.function.name

    @property
    def cost(self) -> float:
        return self.function.cost

    def values(self, graph: Any, arguments: Sequence[Floats]) -> Floats:
        guard, *own = arguments
        return np.where(guard == 0, 0.0, self.function.values(graph, own))

    def failure(self, arguments: Sequence[float]) -> str:
        return self.function.failure(arguments[1:])


@dataclass(frozen=True)
class AnyOrder:
    """A Bessel function whose order is unknown."""

    name: str
    cost: float = 1e-6

    def values(self, graph: Any, arguments: Sequence[Floats]) -> Floats:
        array = FUNCTIONS[self.name].array
        assert array is not None
        return array(*arguments)

    def failure(self, arguments: Sequence[float]) -> str:
        return "is undefined, or not a real number"
