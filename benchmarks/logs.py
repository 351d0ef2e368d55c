"""Generated logs that start in motion, come from a closed loop, or have glitches.

python benchmarks/logs.py [count [kind ...]]
"""

import sys

import numpy as np
from scipy.linalg import expm

from control_tuning import identify

ROWS = 400
NOISE = 0.005  # of the response


def generated(kind, rng):
    """A log of a plant with one or two lags and a dead time, one row a second; and its gain and main lag."""
    gain = rng.choice([-1, 1]) * 10 ** rng.uniform(-1, 2)
    lag = rng.uniform(10, 60)
    delay = int(rng.integers(0, 12))
    demand = np.where(np.arange(ROWS) >= rng.integers(20, 100), 3.0, 2.0)
    is_moving = kind == "not at rest"
    state = gain * (2 + is_moving * rng.uniform(-1, 1))
    second_lag = rng.choice([1e-3, lag * rng.uniform(0.1, 0.4)])
    decay = expm(np.array([[-1 / lag, 0], [1 / second_lag, -1 / second_lag]]))
    states = np.full(2, state)
    sent = [2 + is_moving * rng.uniform(-1, 1)] * delay
    slowness = 3 * (delay + second_lag + 4)
    integral = 2.0
    readings = []
    for level in demand:
        readings.append(states[1] + rng.normal(0, NOISE * abs(gain)))
        error = level - readings[-1] / gain
        integral += error / slowness
        sent.append(integral + lag / slowness * error if kind == "closed loop" else level)
        final = gain * sent[-1 - delay]
        states = final + decay @ (states - final)
    output = np.array(readings)
    if kind == "glitches":
        places = rng.choice(np.arange(5, ROWS, 8), 6, replace=False)
        output[places] = np.array([10, 10, 100, 0, -5, 30]) * output[places]
    log = {"time": np.arange(ROWS), "control": sent[delay:], "speed": output}
    return log | ({"setpoint": gain * demand} if kind == "closed loop" else {}), gain, lag


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 30
    for kind in sys.argv[2:] or ("not at rest", "closed loop", "glitches"):
        errors = []
        for seed in range(count):
            log, gain, lag = generated(kind, np.random.default_rng(seed))
            fit = identify(log)
            errors.append([abs(fit.gain / gain - 1), abs(max(fit.time_constants, default=0) / lag - 1)])
        gains, lags = np.max(errors, axis=0)
        print(f"{kind}: over {count} logs, the gain is within {gains:.1%} and the main lag within {lags:.1%}")
