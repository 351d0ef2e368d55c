"""What a simulation is asked for, the trace that it writes, and the figures that are read from that."""

import math
from typing import NamedTuple

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel

# A trace has a row for each time step. OUTPUT is the mean over the step, and rises by twice SLOPE in it.
TIME, WIDTH, OUTPUT, SLOPE, CONTROL = range(5)
COLUMNS = 5
SETTLED = 0.02  # the band around the final value
DIVERGED = 1e150  # an error whose square would overflow
_RISE_START = 0.1
_RISE_END = 0.9
_ROUNDING = 1e-7  # an overshoot this small is none


class Signals(NamedTuple):
    """The steps that are applied at time zero, and where they lead."""

    setpoint: float
    load: float
    final_output: float
    final_control: float


class StepFigures(NamedTuple):
    iae: float
    ise: float
    itae: float
    overshoot: float  # percent
    rise_time: float
    settling_time: float  # infinite if the trace ends outside the band
    peak_control: float
    undershoot: float  # percent: how far the output moves the wrong way from its start
    peak_output: float  # its largest size


@helper
def write_row(trace: Floats, k: int, time: float, width: float, y: float, slope: float, u: float) -> None:
    trace[k, TIME] = time
    trace[k, WIDTH] = width
    trace[k, OUTPUT] = y
    trace[k, SLOPE] = slope
    trace[k, CONTROL] = u


@helper
def _passing_time(level: float, last_time: float, last_y: float, time: float, y: float) -> float:
    """When the straight line between two points passes a level."""
    return time - (time - last_time) * (y - level) / (y - last_y)


@kernel
def measure(trace: Floats, final: float) -> StepFigures:
    """Integrals of the distance from `final`, and step figures relative to it."""
    iae = ise = itae = 0.0
    peak = dip = peak_output = peak_control = settling = 0.0
    last_time = last_y = 0.0
    rise_start = rise_end = math.nan
    for k in range(len(trace)):
        time = trace[k, TIME]
        width = trace[k, WIDTH]
        error = abs(trace[k, OUTPUT] - final)
        slope = abs(trace[k, SLOPE])
        # An error that changes sign within the step makes two triangles.
        mean_error = error if error >= slope else 0.5 * (slope + error * error / slope)
        area = width * mean_error
        iae += area
        itae += area * time
        ise += width * (error * error + slope * slope / 3)
        peak_control = max(peak_control, abs(trace[k, CONTROL]))
        peak_output = max(peak_output, abs(trace[k, OUTPUT]))
        if final == 0:
            continue
        y = trace[k, OUTPUT] / final
        peak = max(peak, y)
        dip = max(dip, -y)
        if y >= _RISE_START and math.isnan(rise_start):
            rise_start = _passing_time(_RISE_START, last_time, last_y, time, y)
        if y >= _RISE_END and math.isnan(rise_end):
            rise_end = _passing_time(_RISE_END, last_time, last_y, time, y)
        if abs(y - 1) > SETTLED:
            settling = math.inf
        elif abs(last_y - 1) > SETTLED:
            edge = 1 + math.copysign(SETTLED, last_y - 1)
            settling = _passing_time(edge, last_time, last_y, time, y)
        last_time = time
        last_y = y
    overshoot = 100 * (peak - 1) if peak > 1 + _ROUNDING else 0.0
    undershoot = 100 * dip if dip > _ROUNDING else 0.0
    if final == 0:
        overshoot = undershoot = settling = math.nan
    rise = rise_end - rise_start
    return StepFigures(iae, ise, itae, overshoot, rise, settling, peak_control, undershoot, peak_output)
