"""Array types, and the one place where a seed becomes a generator."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eqsolve.core.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[np.integer[Any]]
Seed: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"

_SEED_LIMIT = 2**63  # every seed below it fits a signed 64-bit integer


def generator(rng: Seed) -> "np.random.Generator":
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"The seed must be a whole number from 0 up, or a Generator; not {rng!r}.") from None


def seeds(rng: Seed, runs: int) -> list[int]:
    """One seed for each run, so that results do not depend on where or in what order runs are made."""
    return generator(rng).integers(_SEED_LIMIT, size=runs).tolist()
