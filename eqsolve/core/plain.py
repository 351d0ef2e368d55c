"""Results as the plain data that JSON can hold."""

import math
from typing import Any


def strict(value: Any) -> Any:
    """Plain data that strict JSON can hold: an infinite or undefined figure becomes None."""
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if hasattr(value, "tolist"):
        return strict(value.tolist())
    if isinstance(value, complex):
        return [strict(value.real), strict(value.imag)]
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None  # adding zero turns -0.0 into 0.0
    return value
