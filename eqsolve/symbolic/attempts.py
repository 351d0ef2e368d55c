"""Calls of SymPy that may fail, or run for ever."""

from collections.abc import Callable
from typing import Any, TypeVar

import sympy

from eqsolve.core.clock import Deadline, OutOfTime, working_time
from eqsolve.core.stopping import within

T = TypeVar("T")
U = TypeVar("U")


class Attempts:
    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline
        self.was_stopped = False

    def __call__(self, work: Callable[[], T], otherwise: U, share: float = 0.5) -> T | U:
        """The work gets a share of the time that is left, so that one dead end does not take it all."""
        try:
            return within(Deadline.after(share * (self.deadline.moment - working_time())), work)
        except OutOfTime:
            self.was_stopped = True
        except Exception:  # SymPy gives up with errors of many kinds
            pass
        return otherwise


def number_of(expression: Any, digits: int, values: dict[Any, Any] | None = None) -> Any:
    """None where it has no finite value."""
    value = sympy.N(expression.xreplace(values or {}), digits, maxn=4 * digits)
    parts = value.as_real_imag() if value.is_number else ()
    return value if parts and all(part.is_Float or part.is_Rational for part in parts) else None
