"""The controller as C or Python source. Tests hold both to the law in `simulate/law.py`."""

import dataclasses
import math
import re
import textwrap
from typing import NamedTuple

from control_tuning.model.controller import PID
from control_tuning.model.loop import Actuator

# Readings are held to this size, so that no state can overflow and then block every later step.
_LARGEST_READING = "1e30"
_COMMENT_WIDTH = 90
# Nothing in a remark may end the comment, continue its line, or declare an encoding.
_UNSAFE = re.compile(
    r"""
    [^ -~]        # anything but printable ASCII
    | \\ | \?     # a backslash, or a trigraph for one
    | (?<=\*)/    # the end of a C comment
    | (?<=/)\*    # or the start of one
    """,
    re.VERBOSE,
)

_C = """\
/*
{comment}
 */
#include <float.h>

typedef struct {{
    double y0, u0, integral, derivative, previous, output;
    double low, high; /* in the actuator's own units, once has_limits is set */
    int has_limits;
}} pid_state;

/* Start at rest, with the output at y0 and the actuator at u0. */
static inline void pid_init(pid_state *pid, double y0, double u0)
{{
    pid->y0 = y0;
    pid->u0 = u0;
    pid->integral = pid->derivative = pid->previous = 0.0;
    pid->output = u0;
    pid->low = pid->high = 0.0;
    pid->has_limits = 0;
}}

/* False for NaN, for infinity, and for a value so large that the arithmetic could overflow.
 * Do not compile with -ffast-math, which assumes that there is no NaN. */
static inline int pid_usable(double value)
{{
    return value > -{largest} && value < {largest};
}}

static inline double pid_clip(double value, double low, double high)
{{
    return value < low ? low : value > high ? high : value;
}}

/* After pid_init, give the actuator's range in its own units, in place of the limits that were tuned with.
 * Returns 0, and changes nothing, unless low < high. */
static inline int pid_set_limits(pid_state *pid, double low, double high)
{{
    if (!(low < high)) {{
        return 0;
    }}
    pid->low = low;
    pid->high = high;
    pid->output = pid_clip(pid->output, low, high);
    return pid->has_limits = 1;
}}

/* One sample, in automatic or in manual mode. Call it through the three functions below. */
static inline double pid_update(pid_state *pid, double setpoint, double measurement, double feedforward,
                                int is_manual, double manual_output)
{{
{constants}
    const double lowest = pid->has_limits ? pid->low - pid->u0 : low;
    const double highest = pid->has_limits ? pid->high - pid->u0 : high;
    double r, y, direct, wanted;

    if (is_manual && pid_usable(manual_output)) {{
        wanted = pid->u0 + pid_clip(manual_output - pid->u0, lowest, highest);
        pid->integral += wanted - pid->output; /* even if the reading is bad */
        pid->output = wanted;
    }}
    if (!pid_usable(setpoint) || !pid_usable(measurement) || !pid_usable(feedforward)) {{
        return pid->output;
    }}
    if (!pid_usable(pid->y0)) {{ /* the reading at the start was bad */
        pid->y0 = measurement;
    }}
    r = setpoint - pid->y0;
    y = measurement - pid->y0;
    pid->derivative = (tf * pid->derivative + kd * (c * r - y - pid->previous)) / (tf + h);
    pid->previous = c * r - y;
    if (is_manual) {{ /* the integral follows, so that automatic mode starts from this output */
        pid->derivative = 0.0;
        pid->integral = pid->output - pid->u0 - kp * (b * r - y) - feedforward;
        return pid->output;
    }}
    direct = kp * (b * r - y) + pid->derivative + feedforward;
    wanted = pid->integral + ki * h * (r - y);
{anti_windup}    pid->integral = wanted;
    pid->output = pid->u0 + pid_clip(direct + wanted, lowest, highest);
    return pid->output;
}}

/* Call once in each sample, and hold the result until the next.
 * If a value is not usable, the last output is returned and the state stays as it is. */
static inline double pid_step(pid_state *pid, double setpoint, double measurement)
{{
    return pid_update(pid, setpoint, measurement, 0.0, 0, 0.0);
}}

/* The same, with a feedforward that is added to the output before its limits. */
static inline double pid_step_ff(pid_state *pid, double setpoint, double measurement, double feedforward)
{{
    return pid_update(pid, setpoint, measurement, feedforward, 0, 0.0);
}}

/* Call in place of pid_step while the output is set by hand. The return to pid_step is then bumpless. */
static inline double pid_manual(pid_state *pid, double setpoint, double measurement, double output,
                                double feedforward)
{{
    return pid_update(pid, setpoint, measurement, feedforward, 1, output);
}}
"""
_C_ANTI_WINDUP = """\
    /* Anti-windup: integrate only as far as the limit. */
    wanted = pid_clip(wanted, lowest - direct < pid->integral ? lowest - direct : pid->integral,
                      highest - direct > pid->integral ? highest - direct : pid->integral);
"""
_PYTHON = '''\
{comment}


class PID:
{constants}

    def __init__(self, y0=0.0, u0=0.0):
        """Start at rest, with the output at y0 and the actuator at u0."""
        self.y0, self.u0 = y0, u0
        self.integral = self.derivative = self.previous = 0.0
        self.output = u0

    @staticmethod
    def _usable(value):
        """False for NaN, for infinity, and for a value so large that the arithmetic could overflow."""
        return -{largest} < value < {largest}

    def set_limits(self, low, high):
        """Give the actuator's range in its own units, in place of the limits that were tuned with."""
        if not low < high:
            raise ValueError("low must be below high")
        self.low, self.high = low - self.u0, high - self.u0
        self.output = min(max(self.output, low), high)

    def _read(self, setpoint, measurement):
        """Move the derivative on by a sample. Returns the proportional term and the error."""
        if not self._usable(self.y0):  # the reading at the start was bad
            self.y0 = measurement
        r, y = setpoint - self.y0, measurement - self.y0
        change = self.c * r - y - self.previous
        self.derivative = (self.tf * self.derivative + self.kd * change) / (self.tf + self.h)
        self.previous = self.c * r - y
        return self.kp * (self.b * r - y), r - y

    def step(self, setpoint, measurement, feedforward=0.0):
        """Call once in each sample, and hold the result until the next.

        The feedforward is added to the output before its limits. If a value is not usable, the last
        output is returned and the state stays as it is.
        """
        if not all(map(self._usable, (setpoint, measurement, feedforward))):
            return self.output
        proportional, error = self._read(setpoint, measurement)
        direct = proportional + self.derivative + feedforward
        wanted = self.integral + self.ki * self.h * error
{anti_windup}        self.integral = wanted
        self.output = self.u0 + min(max(direct + wanted, self.low), self.high)
        return self.output

    def manual(self, setpoint, measurement, output, feedforward=0.0):
        """Call in place of step while the output is set by hand. The return to step is then bumpless."""
        if self._usable(output):
            wanted = self.u0 + min(max(output - self.u0, self.low), self.high)
            self.integral += wanted - self.output  # even if the reading is bad
            self.output = wanted
        if all(map(self._usable, (setpoint, measurement, feedforward))):
            proportional, _ = self._read(setpoint, measurement)
            self.derivative = 0.0
            self.integral = self.output - self.u0 - proportional - feedforward
        return self.output
'''
_PYTHON_ANTI_WINDUP = """\
        # Anti-windup: integrate only as far as the limit.
        wanted = max(wanted, min(self.integral, self.low - direct))
        wanted = min(wanted, max(self.integral, self.high - direct))
"""


class Language(NamedTuple):
    template: str
    anti_windup: str
    comment_start: str
    constant: str  # the line that declares one
    infinity: str


_IN_C = Language(_C, _C_ANTI_WINDUP, " * ", "    const double {name} = {value};", "DBL_MAX")
_IN_PYTHON = Language(_PYTHON, _PYTHON_ANTI_WINDUP, "# ", "    {name} = {value}", 'float("inf")')
LANGUAGES = {".c": _IN_C, ".h": _IN_C, ".py": _IN_PYTHON}


def _comment(language: Language, remarks: list[str]) -> str:
    lines = []
    for remark in remarks:
        lines += textwrap.wrap(_UNSAFE.sub(" ", remark), _COMMENT_WIDTH)
    return "\n".join(language.comment_start + line for line in lines)


def _number(language: Language, value: float) -> str:
    if math.isfinite(value):
        return repr(value)
    return language.infinity if value > 0 else f"-{language.infinity}"


def source(language: Language, gains: PID, h: float, actuator: Actuator, remarks: list[str]) -> str:
    heading = [
        f"A PID controller for a sample time of {h:g} s, written by pidtune.",
        "u = kp (b r - y) + ki/s (r - y) + kd s/(tf s + 1) (c r - y), with s = (1 - 1/z)/h.",
        "The limits low and high are measured from u0.",
    ]
    values = dataclasses.asdict(gains) | {"h": h, "low": actuator.low, "high": actuator.high}
    constants = [
        language.constant.format(name=name, value=_number(language, value)) for name, value in values.items()
    ]
    return language.template.format(
        comment=_comment(language, heading + remarks),
        constants="\n".join(constants),
        anti_windup=language.anti_windup if actuator.anti_windup else "",
        largest=_LARGEST_READING,
    )
