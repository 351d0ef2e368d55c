"""Array types, and the one place where a seed becomes a generator."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eqsolve.core.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Seed: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"


def generator(rng: Seed) -> "np.random.Generator":
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"The seed must be a whole number from 0 up, or a Generator; not {rng!r}.") from None


def seeds(rng: Seed, runs: int) -> list[int]:
    """One seed for each run, so that results do not depend on where or in what order runs are made."""
    return generator(rng).integers(2**63, size=runs).tolist()
