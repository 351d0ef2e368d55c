"""Simulation of a digital loop, sample by sample."""

import math

from control_tuning.model.loop import Actuator
from control_tuning.simulate import law
from control_tuning.simulate.traces import CONTROL, DIVERGED, OUTPUT, TIME, WIDTH, Signals, write_row
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel

# A slow tail that is one exponential is written down instead of simulated.
_TAIL_CHECK = 32  # samples between looks for one
_SLOW = 1e-3  # the most that it may decay in a sample
_MISFIT = 1e-3  # the error allowed in its prediction, as a share of how far it fell
_ROUNDING = 1e-12
_TAIL_LENGTH = 14  # time constants, which leave under a millionth
_TAIL_GROWTH = 1.2  # from one step to the next,
_TAIL_STEP = 0.03  # up to this share of the time constant


@helper
def _output(system: Floats, x: Floats, v: float) -> float:
    """C x + D v"""
    n = len(system) - 1
    y = system[n, n] * v
    for j in range(n):
        y += system[n, j] * x[j]
    return y


@helper
def _advance(system: Floats, x: Floats, v: float, scratch: Floats) -> None:
    """Replace x by A x + B v."""
    n = len(system) - 1
    for i in range(n):
        total = system[i, n] * v
        for j in range(n):
            total += system[i, j] * x[j]
        scratch[i] = total
    for i in range(n):
        x[i] = scratch[i]


@helper
def _decays_at(trace: Floats, k: int, rate: float, final: float) -> bool:
    """Whether the last quarter of the trace is one slow exponential with this rate."""
    h = trace[k, WIDTH]
    error = trace[k, OUTPUT] - final
    earlier = trace[k - k // 4, OUTPUT] - final
    miss = abs(error - earlier * math.exp(-rate * h * (k // 4)))
    return 0 < rate * h < _SLOW and miss <= _MISFIT * abs(error - earlier) + _ROUNDING * abs(error)


@helper
def _add_tail(trace: Floats, k: int, rate: float, signals: Signals) -> int:
    """Continue the trace from row k as one exponential, in ever longer steps. Returns the rows filled."""
    start = trace[k, TIME]
    width = trace[k, WIDTH]
    output_gap = trace[k, OUTPUT] - signals.final_output
    control_gap = trace[k, CONTROL] - signals.final_control
    time = start + width / 2
    rows = k + 1
    while rows < len(trace) and rate * (time - start) < _TAIL_LENGTH:
        width = min(_TAIL_GROWTH * width, _TAIL_STEP / rate)
        left = math.exp(-rate * (time - start)) * -math.expm1(-rate * width) / (rate * width)  # on average
        y = signals.final_output + output_gap * left
        u = signals.final_control + control_gap * left
        write_row(trace, rows, time + width / 2, width, y, 0.0, u)
        time += width
        rows += 1
    return rows


@kernel
def simulate(
    system: Floats,
    lag: int,
    h: float,
    row: Floats,
    actuator_values: tuple[float, float, int],
    signal_values: tuple[float, ...],
    resting_share: float,
    resting_samples: int,
    work: Floats,
    trace: Floats,
) -> tuple[int, bool]:
    """Fill `trace` until the output rests. Returns the number of rows, and whether it did rest.

    `system` is [[A, B], [C, D]], and its input is `lag` samples old. The output rests once its error has
    stayed within `resting_share` of its largest for `resting_samples`. Named tuples arrive as plain ones,
    which Numba takes in far sooner.
    """
    actuator = Actuator(*actuator_values)
    signals = Signals(*signal_values)
    gains = law.gains_in(row)
    r = signals.setpoint
    load = signals.load
    feedthrough = system[-1, -1]
    final_integral = signals.final_control - gains.kp * (gains.b - 1) * r
    x = work[0]
    scratch = work[1]
    for i in range(len(x)):
        x[i] = 0.0
    memory = law.Memory(0.0, 0.0, 0.0)
    largest = 0.0
    quiet = 0  # samples in a row with a small error
    tail_checks = 0  # passed in a row
    for k in range(len(trace)):
        plant_input = trace[k - lag, CONTROL] + load if 0 < lag <= k else 0.0
        y = _output(system, x, plant_input)
        if lag == 0 and feedthrough != 0:  # y depends on this very sample's u
            u = law.solve_for_control(gains, h, memory, r, y + feedthrough * load, feedthrough)
            y += feedthrough * (law.clip(u, actuator.low, actuator.high) + load)
        u, memory = law.step(gains, actuator, h, memory, r, y)
        write_row(trace, k, k * h, h, y, 0.0, u)
        if lag == 0:
            plant_input = u + load
        _advance(system, x, plant_input, scratch)

        error = abs(y - signals.final_output)
        if not error < DIVERGED:
            return k, False
        largest = max(largest, error)
        quiet = quiet + 1 if error <= resting_share * largest else 0
        if quiet > max(resting_samples, k // 8):  # a long response needs a long rest to be believed
            return k + 1, True

        if gains.ki != 0 and k % _TAIL_CHECK == 0 and k > resting_samples:
            # The integral's final value tells how fast a lone slow mode must decay. If it does, skip ahead.
            rate = gains.ki * (r - y) / (final_integral - memory.integral)
            is_tail = actuator.low < u < actuator.high and _decays_at(trace, k, rate, signals.final_output)
            tail_checks = tail_checks + 1 if is_tail else 0
            if _TAIL_CHECK * tail_checks > k // 4:
                rows = _add_tail(trace, k, rate, signals)
                return rows, rows < len(trace)
    return len(trace), False
