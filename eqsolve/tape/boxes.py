"""Boxes as arrays: one row (low, high) for each unknown. Most of these also take an array of boxes."""

from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats


def lows(box: Floats) -> Floats:
    return box[..., 0]


def highs(box: Floats) -> Floats:
    return box[..., 1]


def widths(box: Floats) -> Floats:
    return highs(box) - lows(box)


def middle(box: Floats) -> Floats:
    return lows(box) / 2 + highs(box) / 2


def around(x: Floats, reach: Floats | float = 0.0) -> Floats:
    return np.column_stack([x - reach, x + reach])


def hull(boxes: Floats) -> Floats:
    return np.column_stack([lows(boxes).min(axis=0), highs(boxes).max(axis=0)])


def clipped(x: Floats | float, box: Floats) -> Floats:
    return np.minimum(np.maximum(x, lows(box)), highs(box))  # quicker than np.clip on small arrays


def contains(box: Floats, x: Floats) -> bool:
    return bool(((lows(box) <= x) & (x <= highs(box))).all())


def overlapping(boxes: Floats, box: Floats) -> Any:
    """For each of the boxes, whether it meets the one."""
    return ((lows(boxes) <= highs(box)) & (lows(box) <= highs(boxes))).all(axis=-1)


def extents(boxes: Floats) -> Floats:
    """For each box, the size of its farthest coordinate."""
    return np.abs(boxes).max(axis=(-2, -1))


def clearance(boxes: Floats) -> float:
    """How far, in every unknown at once, one can go from zero without meeting a box."""
    return float(np.abs(clipped(0.0, boxes)).max(axis=-1).min(initial=np.inf))
