"""The clock that time limits are measured on. It stands still while kernels are compiled."""

import math
import time
from typing import NamedTuple

_uncounted = 0.0


class OutOfTime(Exception):
    pass


def leave_out(seconds: float) -> None:
    global _uncounted
    _uncounted += seconds


def working_time() -> float:
    return time.perf_counter() - _uncounted


class Deadline(NamedTuple):
    moment: float  # of `working_time`

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(working_time() + seconds)

    def later(self, seconds: float) -> "Deadline":
        return Deadline(self.moment + seconds)

    @property
    def passed(self) -> bool:
        return working_time() > self.moment

    def check(self) -> None:
        if working_time() > self.moment:
            raise OutOfTime


NEVER = Deadline(math.inf)
