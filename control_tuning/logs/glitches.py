"""Readings that no plant gave: a sensor's error codes, and numbers that lost their decimal point."""

from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats

_WINDOW = 7  # rows; its median passes over three bad ones in a run
_OF_SWING = 0.5  # a glitch is off by this share of the whole response,
_OF_NOISE = 12  # and by so many times the usual step between rows
_AT_START = 5  # times the largest sound reading; the first rows may truly differ from all the rest
_DISCONNECTED = -127.0  # what a DS18B20 thermometer then reads
_MOST = 0.1  # more than this share of the rows are a signal, not glitches


def glitches(output: Floats) -> Any:
    """Which readings to set aside."""
    from scipy.ndimage import median_filter

    found = np.zeros(len(output), dtype=bool)
    known = np.flatnonzero(~np.isnan(output))
    values = output[known]
    is_code = values == _DISCONNECTED
    others = values[~is_code]
    sound = median_filter(others, _WINDOW, mode="mirror")
    if others.size and sound.min() - _OF_SWING * np.ptp(sound) > _DISCONNECTED:
        found[known[is_code]] = True
        known, values = known[~is_code], others
    smooth = median_filter(values, _WINDOW, mode="mirror")
    steps = np.abs(np.diff(values))
    noise = float(np.median(steps[steps > 0])) if steps.any() else 0.0
    is_off = np.abs(values - smooth) > max(_OF_SWING * np.ptp(smooth), _OF_NOISE * noise)
    start = slice(_WINDOW // 2 + 1)
    is_off[start] &= np.abs(values[start]) > _AT_START * np.abs(smooth).max()
    if is_off.mean() <= _MOST:
        found[known[is_off]] = True
    return found
