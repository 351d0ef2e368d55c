"""Between values by name, and the array of real numbers that a search works on."""

from collections.abc import Container
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.records.answers import Number, Region


class Layout:
    """A complex unknown takes two places: its real part, and then its imaginary part."""

    def __init__(self, names: list[str], complex_names: Container[str]) -> None:
        self.names = names
        self.is_complex = [name in complex_names for name in names]
        self.dtype = complex if any(self.is_complex) else float

    def named(self, x: Floats) -> dict[str, Number]:
        parts = iter((x + 0.0).tolist())  # adding zero turns -0.0 into 0.0
        pairs = zip(self.names, self.is_complex, strict=True)
        return {
            name: complex(next(parts), next(parts)) if is_complex else next(parts)
            for name, is_complex in pairs
        }

    def ranges(self, box: Floats) -> Region:
        lows, highs = map(self.named, box.T)
        return {name: (lows[name], highs[name]) for name in self.names}

    def split(self, values: Any) -> Floats:
        """The last axis has an entry for each name."""
        if self.dtype is float:
            return values
        if values[..., np.logical_not(self.is_complex)].imag.any():
            raise ValueError("a real unknown has a complex value")
        parts = np.stack([values.real, values.imag], axis=-1).reshape(*values.shape[:-1], -1)
        return parts[..., [is_kept for is_complex in self.is_complex for is_kept in (True, is_complex)]]
