"""Generated logs that start in motion, come from a closed loop, or have glitches.

python benchmarks/logs.py [count [kind ...]]
"""

import sys

import numpy as np

from control_tuning import identify

ROWS = 400
NOISE = 0.005  # of the response


def generated(kind, rng):
    """A log of a first-order plant with dead time, one row a second; and its gain and lag."""
    gain = rng.choice([-1, 1]) * 10 ** rng.uniform(-1, 2)
    lag = rng.uniform(10, 60)
    delay = int(rng.integers(0, 12))
    demand = np.where(np.arange(ROWS) >= rng.integers(20, 100), 3.0, 2.0)
    is_moving = kind == "not at rest"
    state = gain * (2 + is_moving * rng.uniform(-1, 1))
    sent = [2 + is_moving * rng.uniform(-1, 1)] * delay
    integral = 2.0
    readings = []
    for level in demand:
        readings.append(state + rng.normal(0, NOISE * abs(gain)))
        error = level - readings[-1] / gain
        integral += error / (3 * (delay + 4))
        sent.append(integral + lag / (3 * (delay + 4)) * error if kind == "closed loop" else level)
        state += (gain * sent[-1 - delay] - state) * -np.expm1(-1 / lag)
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
