"""Simulated responses, and the figures that are read from them."""

import math
from typing import NamedTuple

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import kernel

# A trace has a row for each time step. OUTPUT is the mean over the step, and rises by twice SLOPE in it.
TIME, WIDTH, OUTPUT, SLOPE, CONTROL = range(5)
IAE, ISE, ITAE, OVERSHOOT, RISE, SETTLING, PEAK_CONTROL = range(7)
SETTLED = 0.02


class Response(NamedTuple):
    time: Floats
    output: Floats
    control: Floats


@kernel
def measure(trace: Floats, count: int, final: float, out: Floats) -> None:
    """Integrals of the distance from `final`, and step figures relative to it."""
    iae = ise = itae = peak = control = settling = time_before = before = 0.0
    start = end = math.nan
    for k in range(count):
        time, width = trace[k, TIME], trace[k, WIDTH]
        error, slope = abs(trace[k, OUTPUT] - final), abs(trace[k, SLOPE])
        area = width * (error if error >= slope else 0.5 * (slope + error * error / slope))
        iae += area
        itae += area * time
        ise += width * (error * error + slope * slope / 3)
        control = max(control, abs(trace[k, CONTROL]))
        if final == 0:
            continue
        y = trace[k, OUTPUT] / final
        peak = max(peak, y)
        if y >= 0.1 and start != start:
            start = time - (time - time_before) * (y - 0.1) / (y - before)
        if y >= 0.9 and end != end:
            end = time - (time - time_before) * (y - 0.9) / (y - before)
        if abs(y - 1) > SETTLED:
            settling = math.inf
        elif abs(before - 1) > SETTLED:
            edge = 1 + math.copysign(SETTLED, before - 1)
            settling = time - (time - time_before) * (y - edge) / (y - before)
        time_before, before = time, y
    out[IAE], out[ISE], out[ITAE], out[PEAK_CONTROL], out[RISE] = iae, ise, itae, control, end - start
    out[OVERSHOOT] = 100 * (peak - 1 if peak > 1 + 1e-7 else 0.0) if final else math.nan
    out[SETTLING] = settling if final else math.nan
