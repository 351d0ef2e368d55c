"""PID gains that are safe to use, for a typed plant or a measured step test."""

from typing import TYPE_CHECKING

from eqsolve import InputError, __version__
from eqsolve.lazy import exporter

if TYPE_CHECKING:
    from control_tuning._compare import Comparison, compare
    from control_tuning._tune import evaluate, tune
    from control_tuning.controller import PID
    from control_tuning.costs import Responses
    from control_tuning.logs.fit import Fit, identify
    from control_tuning.result import Tuning

__all__ = [
    "PID",
    "Comparison",
    "Fit",
    "InputError",
    "Responses",
    "Tuning",
    "__version__",
    "compare",
    "evaluate",
    "identify",
    "tune",
]
__getattr__ = exporter(
    __name__,
    {
        "Comparison": "_compare",
        "Fit": "logs.fit",
        "identify": "logs.fit",
        "PID": "controller",
        "Responses": "costs",
        "Tuning": "result",
        "compare": "_compare",
        "evaluate": "_tune",
        "tune": "_tune",
    },
)
