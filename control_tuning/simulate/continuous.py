"""Simulation of a continuous loop with exact dead time.

Over each step a signal is a straight line, held as its mean and half its rise. Plant and controller are
solved exactly for such an input, and their outputs are projected back onto lines. Areas are kept, so
derivative kicks and stiff modes do no harm. The step starts as the dead time over a power of two, and
doubles whenever all that is in the delay line is smooth.
"""

import math

import numpy as np

from control_tuning.model.plant import StateSpace
from control_tuning.simulate.traces import CONTROL, OUTPUT, SLOPE, TIME, WIDTH
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper

_GAUSS = 0.5 / math.sqrt(3)


def step_maps(system: StateSpace, steps: Floats) -> Floats:
    """For each step size, the matrix that takes (state, input line) to (next state, output line)."""
    from scipy.linalg import expm

    n = len(system.b)
    size = np.abs(system.c).max(initial=0) or 1.0
    # The state is extended by the input, its slope, and the output's first and second integrals.
    flow = np.zeros((len(steps), n + 4, n + 4))
    flow[:, :n, :n], flow[:, :n, n] = steps[:, None, None] * system.a, steps[:, None] * system.b
    flow[:, n, n + 1], flow[:, n + 2, :n], flow[:, n + 3, n + 2] = 2, system.c / size, 1
    ends = expm(flow)[:, :, : n + 2]
    ends[:, :, n + 1] -= ends[:, :, n]
    maps = ends[:, : n + 2].copy()
    maps[:, n], maps[:, n + 1] = size * ends[:, n + 2], 3 * size * (ends[:, n + 2] - 2 * ends[:, n + 3])
    maps[:, n:, n:] += system.d * np.eye(2)
    return maps


@helper
def _shifted(start: float, end: float, shift: float) -> tuple[float, float, float, float]:
    """The projection of a line, read `shift` steps on, that acts only from `start` to `end` of the step."""
    mean_mean = mean_slope = slope_mean = slope_slope = 0.0
    for side in range(2):
        weight = (end - start) / 2
        place = start + (end - start) * (0.5 + (2 * side - 1) * _GAUSS)
        here, there = 2 * place - 1, 2 * (place + shift) - 1
        mean_mean += weight
        mean_slope += weight * there
        slope_mean += 3 * weight * here
        slope_slope += 3 * weight * here * there
    return mean_mean, mean_slope, slope_mean, slope_slope


@helper
def _filter(h: float, tf: float) -> tuple[float, float, float]:
    """The filter's transient over a step: the share that dies, its tilt, and tf / h."""
    if tf <= 1e-15 * h:
        return 1.0, 3.0, 0.0
    a = h / tf
    gone = -math.expm1(-a)
    tilt = a * a * (0.5 - a / 4 + 0.075 * a * a) if a < 3e-3 else 3 * (2 - gone - 2 * gone / a)
    return gone, tilt, 1 / a


@helper
def simulate(
    maps: Floats,
    steps: Floats,
    level: int,
    delay: float,
    gains: Floats,
    signal: tuple[float, float, float],
    stop: tuple[float, float, float],
    work: Floats,
    line: Floats,
    trace: Floats,
) -> int:
    """Fill `trace` until the output rests, and return the number of rows; negative if it never did.

    signal: (setpoint, load, final output).  stop: (tolerance on smoothness, the loop's slowest time, the
    longest safe step). Longer steps cross slow tails, but can be unstable: any roughness there ends the run.
    `line` holds the plant's output before the delay, with a row for each step.
    """
    kp, ki, kd, tf, b, c = gains[0], gains[1], gains[2], gains[3], gains[4], gains[5]
    r, load, final = signal
    tolerance, slowest, safe = stop
    n = maps.shape[1] - 2
    x, ahead = work[0], work[1]
    for i in range(n):
        x[i] = 0.0
    integral = filtered = time = peak = area = 0.0
    count = position = quiet = 0
    head = max(int(delay / steps[level] + 0.5), 2)
    for i in range(head):
        line[i, 0] = line[i, 1] = 0.0
    while True:
        h, m = steps[level], maps[level]
        lag = int(delay / h + 0.25) if delay > 0.75 * h else 0
        part = 1.0 if lag else delay / h
        old, new = _shifted(0.0, part, 1 - part), _shifted(part, 1.0, -part)
        gone, tilt, ratio = _filter(h, tf if kd else 0.0)
        rate, rise = kd / h, 1 + 2 * ratio
        # u = (its value for y = 0) - K y
        k00, k01 = kp + ki * h / 2 + rate * gone, -ki * h / 6 + rate * (2 - gone * rise)
        k10, k11 = ki * h / 2 - rate * tilt, kp + rate * tilt * rise
        # The part of this step's input that reaches y within the step, and the loop that it closes.
        g00, g01 = new[0] * m[n, n] + new[1] * m[n + 1, n], new[0] * m[n, n + 1] + new[1] * m[n + 1, n + 1]
        g10, g11 = new[2] * m[n, n] + new[3] * m[n + 1, n], new[2] * m[n, n + 1] + new[3] * m[n + 1, n + 1]
        s00, s01 = 1 + g00 * k00 + g01 * k10, g00 * k01 + g01 * k11
        s10, s11 = g10 * k00 + g11 * k10, 1 + g10 * k01 + g11 * k11
        scale = 1 / (s00 * s11 - s01 * s10)
        window, smooth = max(lag, 2), 0
        while smooth < max(lag, 8 if 2 * h <= safe else 120) or position % 2 or level == len(steps) - 1:
            if count == len(trace):
                return -count
            z0 = z1 = 0.0
            for j in range(n):
                z0 += m[n, j] * x[j]
                z1 += m[n + 1, j] * x[j]
            u0 = integral + (kp * b + ki * h / 2) * r - rate * gone * (filtered - c * r)
            u1 = ki * h / 2 * r + rate * tilt * (filtered - c * r)
            p0, p1 = line[head - max(lag, 1), 0], line[head - max(lag, 1), 1]
            f0 = old[0] * p0 + old[1] * p1 + new[0] * z0 + new[1] * z1 + g00 * (u0 + load) + g01 * u1
            f1 = old[2] * p0 + old[3] * p1 + new[2] * z0 + new[3] * z1 + g10 * (u0 + load) + g11 * u1
            y0, y1 = (s11 * f0 - s01 * f1) * scale, (s00 * f1 - s10 * f0) * scale
            u0 -= k00 * y0 + k01 * y1
            u1 -= k10 * y0 + k11 * y1
            integral += ki * h * (r - y0)
            transient = filtered - (c * r - y0) - rise * y1
            filtered = c * r - y0 - (1 - 2 * ratio) * y1 + transient * (1 - gone)
            for i in range(n):
                total = m[i, n] * (u0 + load) + m[i, n + 1] * u1
                for j in range(n):
                    total += m[i, j] * x[j]
                ahead[i] = total
            for i in range(n):
                x[i] = ahead[i]
            z0 += m[n, n] * (u0 + load) + m[n, n + 1] * u1
            z1 += m[n + 1, n] * (u0 + load) + m[n + 1, n + 1] * u1
            rough = abs(z1 - line[head - 1, 1]) + abs(z0 - z1 - line[head - 1, 0] - line[head - 1, 1])
            line[head, 0], line[head, 1] = z0, z1
            trace[count, TIME], trace[count, WIDTH] = time + h / 2, h
            trace[count, OUTPUT], trace[count, SLOPE], trace[count, CONTROL] = y0, y1, u0
            head, count, position, time = head + 1, count + 1, position + 1, time + h
            error = abs(z0 - final) + abs(z1)
            if not error < 1e150 or (h > safe and rough > 4 * tolerance * peak):
                return -count
            peak, area = max(peak, abs(z0)), area + error * h
            smooth = smooth + 1 if rough <= tolerance * peak else 0
            resting = error * max(slowest, time) <= 0.01 * tolerance * area or error <= 1e-11 * peak
            quiet = quiet + 1 if resting else 0
            if quiet > 2 * lag + 12:
                return count
        for i in range(window // 2):
            first = head - window + 2 * i
            a0, a1, b0, b1 = line[first, 0], line[first, 1], line[first + 1, 0], line[first + 1, 1]
            line[i, 0], line[i, 1] = (a0 + b0) / 2, 0.75 * (b0 - a0) + (a1 + b1) / 4
        level, head, position = level + 1, window // 2, position // 2
