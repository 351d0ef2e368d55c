"""The page's options and examples."""

import math
import random
from pathlib import Path

from control_tuning.flags import LOG_OPTIONS, flag_of, make_parser
from control_tuning.logs.formats.sources import MOST_BYTES
from control_tuning.logs.headings import SECONDS
from control_tuning.model.forms import FORMS
from eqsolve.core.files import File
from eqsolve.shell.web.state import TEXT
from eqsolve.shell.web.tool import Example, Tool

_LIMITS = ("ms", "overshoot", "phase-margin", "gain-margin", "settling", "bandwidth")
_LAW = ("controller", "form", "sample-time")


def _simulated_heater() -> File:
    """A first-order lag with dead time and noise, and a column that has nothing to do with it."""
    noise = random.Random(0)
    step_time, dead_time, lag, gain, power, room = 60, 15, 140, 0.7, 50, 22
    rows = ["Time (s),Power (%),Temperature (C),Supply (V)"]
    for time in range(0, 900, 2):
        rise = -gain * power * math.expm1(-max(time - step_time - dead_time, 0) / lag)
        temperature = noise.gauss(room + rise, 0.25)
        rows.append(f"{time},{power * (time >= step_time)},{temperature:.2f},{noise.gauss(24, 0.05):.2f}")
    return File("simulated_heater.csv", "\n".join(rows).encode())


TOOL = Tool(
    port=8751,
    make_parser=make_parser,
    controls=(*_LAW, *_LIMITS, "gains", "compare", "columns", "window", "model", "time-unit"),
    folder=Path(__file__).with_name("static"),
    tasks="control_tuning.page.tasks",
    examples=(
        Example("A lag with dead time", {TEXT: "exp(-2s)/(10s + 1)"}),
        Example("Three equal lags", {TEXT: "1/(s + 1)^3"}),
        Example("A tank that integrates", {TEXT: "0.2*exp(-3s)/s", "controller": "pi"}),
        Example("An unstable plant", {TEXT: "exp(-0.2s)/(4s - 1)"}),
        Example("A gain that varies", {TEXT: "1.6 <= K <= 2.4\nK*exp(-2s)/(10s + 1)"}),
        Example("An Arduino and a motor", {TEXT: "12/((0.8s + 1)(0.2s + 1))", "form": "arduino"}),
        Example("A heater's step test (simulated)", {"sample-time": "1"}, _simulated_heater()),
    ),
    choices={"forms": list(FORMS), "timeUnits": list(SECONDS), "logFlags": list(map(flag_of, LOG_OPTIONS))},
    most_upload_bytes=MOST_BYTES,
)
