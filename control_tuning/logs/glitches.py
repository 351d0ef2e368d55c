"""Readings that no plant gave: a sensor's error codes, and numbers that lost their decimal point."""

from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats

_WINDOW = 7  # rows; its median passes over three bad ones in a run
_OF_SWING = 0.5  # a glitch is off by this share of the whole response,
_OF_NOISE = 12  # and by so many times the usual step between rows
_AT_START = 5  # times the largest sound reading; the first rows may truly differ from all the rest
_ABRUPT = 3  # the jumps to and from a glitch are so many times the steps beside them
_CODES = (-127.0, 85.0, -999.0, -9999.0)  # the first two are a DS18B20 thermometer's
_MOST = 0.1  # more than this share of the rows are a signal, not glitches


def _usual_step(values: Floats) -> float:
    steps = np.abs(np.diff(values))
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0


def _error_codes(values: Floats) -> Any:
    """A code is one only if no other reading comes near it."""
    found = np.zeros(len(values), dtype=bool)
    for code in _CODES:
        is_code = values == code
        others = values[~is_code]
        if 0 < is_code.mean() <= _MOST:
            found |= is_code & (np.abs(others - code).min() > _OF_NOISE * _usual_step(others))
    return found


def _is_abrupt(steps: Floats, run: slice) -> bool:
    """A true peak is approached or left by degrees. `steps[k + 1]` leads to row k."""
    jump = min((steps[end + 1] for end in (run.start, run.stop) if steps[end + 1]), default=0)
    return bool(jump > _ABRUPT * max(steps[run.start], steps[run.stop + 2]))


def _spikes(values: Floats) -> Any:
    from scipy.ndimage import find_objects, label, median_filter

    smooth = median_filter(values, _WINDOW, mode="mirror")
    is_off = np.abs(values - smooth) > max(_OF_SWING * np.ptp(smooth), _OF_NOISE * _usual_step(values))
    start = slice(_WINDOW // 2 + 1)
    is_off[start] &= np.abs(values[start]) > _AT_START * np.abs(smooth).max()
    if is_off.mean() > _MOST:
        return np.zeros(len(values), dtype=bool)
    steps = np.pad(np.abs(np.diff(values)), 2)
    for (run,) in find_objects(label(is_off)[0]):
        is_off[run] = _is_abrupt(steps, run)
    return is_off


def glitches(output: Floats) -> Any:
    """Which readings to set aside."""
    found = np.zeros(len(output), dtype=bool)
    for test in (_error_codes, _spikes):
        known = np.flatnonzero(~np.isnan(output) & ~found)
        found[known[test(output[known])]] = True
    return found
