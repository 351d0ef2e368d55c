"""Simulation of a digital loop. Exported controllers follow the same law, line for line."""

import math

from control_tuning.simulate.traces import CONTROL, OUTPUT, SLOPE, TIME, WIDTH
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel


@helper
def _add_tail(trace: Floats, k: int, rate: float, final: float, final_control: float) -> int:
    """Continue the trace from row k as one exponential, in ever longer steps."""
    start, width = trace[k, TIME], trace[k, WIDTH]
    time, error, control = start + width / 2, trace[k, OUTPUT] - final, trace[k, CONTROL] - final_control
    while k + 1 < len(trace) and rate * (time - start) < 14:
        k, width = k + 1, min(1.2 * width, 0.03 / rate)
        left = math.exp(-rate * (time - start)) * -math.expm1(-rate * width) / (rate * width)
        trace[k, TIME], trace[k, WIDTH], trace[k, SLOPE] = time + width / 2, width, 0.0
        trace[k, OUTPUT], trace[k, CONTROL] = final + error * left, final_control + control * left
        time += width
    return k + 1 if k + 1 < len(trace) else -len(trace)


@kernel
def simulate(
    system: Floats,
    lag: int,
    h: float,
    gains: Floats,
    actuator: tuple[float, float, bool],
    signal: tuple[float, float, float, float],
    stop: tuple[float, int],
    work: Floats,
    trace: Floats,
) -> int:
    """Fill `trace` until the output rests, and return the number of rows; negative if it never did.

    system: [[A, B], [C, D]].  actuator: (low, high, anti-windup).
    signal: (setpoint, load, final y, final u).
    stop: the output rests once it has stayed within this share of its largest error for so many samples.
    """
    kp, ki, kd, tf, b, c = gains[0], gains[1], gains[2], gains[3], gains[4], gains[5]
    low, high, anti_windup = actuator
    r, load, final, final_control = signal
    n = len(system) - 1
    x, ahead = work[0], work[1]
    for i in range(n):
        x[i] = 0.0
    integral = derivative = previous = largest = 0.0
    quiet = matches = 0
    for k in range(len(trace)):
        v = trace[k - lag, CONTROL] + load if 0 < lag <= k else 0.0
        y = system[n, n] * v
        for j in range(n):
            y += system[n, j] * x[j]
        if lag == 0 and system[n, n] != 0:  # y depends on this very sample's u
            pull = kp + ki * h + kd / (tf + h)
            free = (kp * b + ki * h) * r + integral + (tf * derivative + kd * (c * r - previous)) / (tf + h)
            u = (free - pull * (y + system[n, n] * load)) / (1 + pull * system[n, n])
            y += system[n, n] * (min(max(u, low), high) + load)
        derivative = (tf * derivative + kd * (c * r - y - previous)) / (tf + h)
        previous = c * r - y
        direct = kp * (b * r - y) + derivative
        wanted = integral + ki * h * (r - y)
        if anti_windup:  # integrate only as far as the limit
            wanted = min(max(wanted, min(integral, low - direct)), max(integral, high - direct))
        integral = wanted
        u = min(max(direct + integral, low), high)
        trace[k, TIME], trace[k, WIDTH], trace[k, OUTPUT], trace[k, SLOPE], trace[k, CONTROL] = (
            k * h,
            h,
            y,
            0.0,
            u,
        )
        v = u + load if lag == 0 else v
        for i in range(n):
            total = system[i, n] * v
            for j in range(n):
                total += system[i, j] * x[j]
            ahead[i] = total
        for i in range(n):
            x[i] = ahead[i]
        error = abs(y - final)
        if not error < 1e150:
            return -k
        largest = max(largest, error)
        quiet = quiet + 1 if error <= stop[0] * largest else 0
        if quiet > max(stop[1], k // 8):
            return k + 1
        if ki != 0 and k % 32 == 0 and k > stop[1]:
            # The integral's final value tells how fast a lone slow mode must decay. If it does, skip ahead.
            rate = ki * (r - y) / (final_control - kp * (b - 1) * r - integral)
            earlier = trace[k - k // 4, OUTPUT] - final
            miss = abs(y - final - earlier * math.exp(-rate * h * (k // 4)))
            fits = (
                0 < rate * h < 1e-3
                and low < u < high
                and miss <= 1e-3 * abs(y - final - earlier) + 1e-12 * error
            )
            matches = matches + 1 if fits else 0
            if 32 * matches > k // 4:
                return _add_tail(trace, k, rate, final, final_control)
    return -len(trace)
