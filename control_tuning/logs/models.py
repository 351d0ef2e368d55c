"""Low-order models with dead time, and their exact response to an input that is held between samples."""

import math
from enum import Enum, auto
from typing import NamedTuple

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel

# A model's dynamics are an array of three numbers, for exp(-delay s) / (shape (lag s)^2 + lag s + 1).
# LAG is the sum of the time constants. SHAPE runs smoothly from one lag, through two, to an oscillation.
LAG, SHAPE, DELAY = range(3)
CRITICAL_SHAPE = 0.25  # two equal lags; beyond it the model oscillates
_ONE_LAG = 1e-9  # a shape below this has no second lag


class Form(Enum):
    INTEGRATOR = auto()
    FIRST_ORDER = auto()
    LAGGED_INTEGRATOR = auto()
    SECOND_ORDER = auto()

    @property
    def integrating(self) -> bool:
        return self in (Form.INTEGRATOR, Form.LAGGED_INTEGRATOR)

    @property
    def free(self) -> list[int]:
        """Which of the dynamics are fitted. The others are zero."""
        return {
            Form.INTEGRATOR: [DELAY],
            Form.FIRST_ORDER: [LAG, DELAY],
            Form.LAGGED_INTEGRATOR: [DELAY, LAG],
            Form.SECOND_ORDER: [LAG, SHAPE, DELAY],
        }[self]


MODELS = {
    "fopdt": (Form.FIRST_ORDER,),
    "sopdt": (Form.SECOND_ORDER,),
    "integrating": (Form.INTEGRATOR, Form.LAGGED_INTEGRATOR),
}


class _State(NamedTuple):
    y: float
    rate: float  # dy/dt


@helper
def _second_order(lag: float, shape: float, span: float) -> tuple[float, float, float, float]:
    """The matrix [[a, b], [c, d]] that carries (y, dy/dt) over `span` without input."""
    square = shape * lag * lag
    root = math.sqrt(abs(1 - 4 * shape))
    if shape > CRITICAL_SHAPE:
        decay = -lag / (2 * square)
        turn = lag * root / (2 * square)
        sine = math.exp(decay * span) * math.sin(turn * span) / turn
        cosine = math.exp(decay * span) * math.cos(turn * span)
        return cosine - decay * sine, sine, -sine / square, cosine + decay * sine
    slow = -2 / (lag * (1 + root))  # the slower pole
    gap = lag * root / square  # to the faster one
    fading = math.exp(slow * span)
    mixed = fading * (-math.expm1(-gap * span) / gap if gap else span)  # stays exact as the poles meet
    return fading - slow * mixed, mixed, -mixed / square, fading + (slow - gap) * mixed


# Each of the next three gives the state after the input has stayed at `level` for `span`.


@helper
def _after_integrator(state: _State, level: float, span: float, lag: float) -> _State:
    y, rate = state
    gone = -math.expm1(-span / lag) if lag > 0 else 1.0
    return _State(y + level * span + (rate - level) * lag * gone, rate + (level - rate) * gone)


@helper
def _after_one_lag(state: _State, level: float, span: float, lag: float) -> _State:
    return _State(level + (state.y - level) * math.exp(-span / lag), state.rate)


@helper
def _after_two_lags(state: _State, level: float, span: float, lag: float, shape: float) -> _State:
    a, b, c, d = _second_order(lag, shape, span)
    gap = state.y - level
    return _State(level + a * gap + b * state.rate, c * gap + d * state.rate)


@kernel
def respond(
    times: Floats, switches: Floats, levels: Floats, dynamics: Floats, integrating: bool, out: Floats
) -> None:
    """Fill `out` with the output at `times`, for an input that takes `levels` at the times `switches`."""
    lag = dynamics[LAG]
    shape = dynamics[SHAPE]
    delay = dynamics[DELAY]
    state = _State(0.0, 0.0)
    level = now = 0.0
    switch = 0
    for i in range(len(times)):
        while True:  # from one arrival of a switch to the next, and then on to this time
            switching = switch < len(switches) and switches[switch] + delay < times[i]
            until = switches[switch] + delay if switching else times[i]
            if integrating:
                state = _after_integrator(state, level, until - now, lag)
            elif shape < _ONE_LAG:
                state = _after_one_lag(state, level, until - now, lag)
            else:
                state = _after_two_lags(state, level, until - now, lag, shape)
            now = until
            if not switching:
                break
            level = levels[switch]
            switch += 1
        out[i] = state.y
