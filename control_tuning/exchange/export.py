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
}} pid_state;

/* Start at rest, with the output at y0 and the actuator at u0. */
static inline void pid_init(pid_state *pid, double y0, double u0)
{{
    pid->y0 = y0;
    pid->u0 = u0;
    pid->integral = pid->derivative = pid->previous = 0.0;
    pid->output = u0;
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

/* Call once in each sample, and hold the result until the next.
 * If either value is not usable, the last output is returned and the state stays as it is. */
static inline double pid_step(pid_state *pid, double setpoint, double measurement)
{{
{constants}
    double r, y, direct, wanted;

    if (!pid_usable(setpoint) || !pid_usable(measurement)) {{
        return pid->output;
    }}
    if (!pid_usable(pid->y0)) {{ /* the reading at the start was bad */
        pid->y0 = measurement;
    }}
    r = setpoint - pid->y0;
    y = measurement - pid->y0;
    pid->derivative = (tf * pid->derivative + kd * (c * r - y - pid->previous)) / (tf + h);
    pid->previous = c * r - y;
    direct = kp * (b * r - y) + pid->derivative;
    wanted = pid->integral + ki * h * (r - y);
{anti_windup}    pid->integral = wanted;
    pid->output = pid->u0 + pid_clip(direct + wanted, low, high);
    return pid->output;
}}
"""
_C_ANTI_WINDUP = """\
    /* Anti-windup: integrate only as far as the limit. */
    wanted = pid_clip(wanted, low - direct < pid->integral ? low - direct : pid->integral,
                      high - direct > pid->integral ? high - direct : pid->integral);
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

    def step(self, setpoint, measurement):
        """Call once in each sample, and hold the result until the next.

        If either value is not usable, the last output is returned and the state stays as it is.
        """
        if not (self._usable(setpoint) and self._usable(measurement)):
            return self.output
        if not self._usable(self.y0):  # the reading at the start was bad
            self.y0 = measurement
        r, y = setpoint - self.y0, measurement - self.y0
        change = self.c * r - y - self.previous
        self.derivative = (self.tf * self.derivative + self.kd * change) / (self.tf + self.h)
        self.previous = self.c * r - y
        direct = self.kp * (self.b * r - y) + self.derivative
        wanted = self.integral + self.ki * self.h * (r - y)
{anti_windup}        self.integral = wanted
        self.output = self.u0 + min(max(direct + wanted, self.low), self.high)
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
