"""The exact response of low-order models with dead time to an input that is held between samples."""

import math

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel


@helper
def _second_order(total: float, shape: float, span: float) -> tuple[float, float, float, float]:
    """The transition of (y, dy/dt) over `span` for 1 / (shape (total s)^2 + total s + 1)."""
    square, root = shape * total * total, math.sqrt(abs(1 - 4 * shape))
    if shape > 0.25:
        decay, turn = -total / (2 * square), total * root / (2 * square)
        sine, cosine = (
            math.exp(decay * span) * math.sin(turn * span) / turn,
            math.exp(decay * span) * math.cos(turn * span),
        )
        return cosine - decay * sine, sine, -sine / square, cosine + decay * sine
    slow, gap = -2 / (total * (1 + root)), total * root / square
    fading = math.exp(slow * span)
    mixed = fading * (-math.expm1(-gap * span) / gap if gap else span)
    return fading - slow * mixed, mixed, -mixed / square, fading + (slow - gap) * mixed


@kernel
def respond(
    times: Floats, switches: Floats, levels: Floats, model: tuple[float, float, float, bool], out: Floats
) -> None:
    """The input takes `levels` at the times `switches`. model: (total lag, shape, delay, integrating)."""
    total, shape, delay, integrating = model
    y = rate = level = now = 0.0
    switch = 0
    for i in range(len(times)):
        while True:
            switching = switch < len(switches) and switches[switch] + delay < times[i]
            until = switches[switch] + delay if switching else times[i]
            span, now = until - now, until
            if integrating:
                gone = -math.expm1(-span / total) if total > 0 else 1.0
                y, rate = y + level * span + (rate - level) * total * gone, rate + (level - rate) * gone
            elif shape < 1e-9:
                y = level + (y - level) * math.exp(-span / total)
            else:
                a, b, c, d = _second_order(total, shape, span)
                y, rate = level + a * (y - level) + b * rate, c * (y - level) + d * rate
            if not switching:
                break
            level, switch = levels[switch], switch + 1
        out[i] = y
