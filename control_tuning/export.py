"""The controller as C or Python source. Both follow the law in `sampled.py`."""

import math
import re
import textwrap

from control_tuning.controller import PID

LANGUAGES = {".c": "c", ".h": "c", ".py": "python"}

_C = """\
/*
{comment}
 */
#include <float.h>

typedef struct {{
    double y0, u0, integral, derivative, previous;
}} pid_state;

/* Start at rest, with the output at y0 and the actuator at u0. */
static inline void pid_init(pid_state *pid, double y0, double u0)
{{
    pid->y0 = y0;
    pid->u0 = u0;
    pid->integral = pid->derivative = pid->previous = 0.0;
}}

static inline double pid_clip(double value, double low, double high)
{{
    return value < low ? low : value > high ? high : value;
}}

/* Call once in each sample, and hold the result until the next. */
static inline double pid_step(pid_state *pid, double setpoint, double measurement)
{{
{constants}
    const double r = setpoint - pid->y0, y = measurement - pid->y0;
    double direct, wanted;

    pid->derivative = (tf * pid->derivative + kd * (c * r - y - pid->previous)) / (tf + h);
    pid->previous = c * r - y;
    direct = kp * (b * r - y) + pid->derivative;
    wanted = pid->integral + ki * h * (r - y);
{anti_windup}    pid->integral = wanted;
    return pid->u0 + pid_clip(direct + wanted, low, high);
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

    def step(self, setpoint, measurement):
        """Call once in each sample, and hold the result until the next."""
        r, y = setpoint - self.y0, measurement - self.y0
        change = self.c * r - y - self.previous
        self.derivative = (self.tf * self.derivative + self.kd * change) / (self.tf + self.h)
        self.previous = self.c * r - y
        direct = self.kp * (self.b * r - y) + self.derivative
        wanted = self.integral + self.ki * self.h * (r - y)
{anti_windup}        self.integral = wanted
        return self.u0 + min(max(direct + wanted, self.low), self.high)
'''
_PYTHON_ANTI_WINDUP = """\
        # Anti-windup: integrate only as far as the limit.
        wanted = max(wanted, min(self.integral, self.low - direct))
        wanted = min(wanted, max(self.integral, self.high - direct))
"""


def source(
    language: str, gains: PID, h: float, actuator: tuple[float, float, bool], remarks: list[str]
) -> str:
    in_c, (low, high, anti_windup) = language == "c", actuator
    lines = [
        f"A PID controller for a sample time of {h:g} s, written by pidtune.",
        "u = kp (b r - y) + ki/s (r - y) + kd s/(tf s + 1) (c r - y), with s = (1 - 1/z)/h.",
        "The limits low and high are measured from u0.",
        *remarks,
    ]
    # Nothing in a remark may end the comment, continue its line, or declare an encoding.
    safe = (re.sub(r"[^ -~]|\\|(?<=\*)/|(?<=/)\*|\?", " ", line) for line in lines)
    comment = "\n".join((" * " if in_c else "# ") + part for line in safe for part in textwrap.wrap(line, 90))
    unlimited = "DBL_MAX" if in_c else 'float("inf")'
    values = {
        name: repr(value) if math.isfinite(value) else "-" * (value < 0) + unlimited
        for name, value in {**vars(gains), "h": h, "low": low, "high": high}.items()
    }
    constants = (
        f"    const double {name} = {text};" if in_c else f"    {name} = {text}"
        for name, text in values.items()
    )
    template, clamp = (_C, _C_ANTI_WINDUP) if in_c else (_PYTHON, _PYTHON_ANTI_WINDUP)
    return template.format(comment=comment, constants="\n".join(constants), anti_windup=clamp * anti_windup)
