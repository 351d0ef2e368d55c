"""The real roots of nonlinear systems typed as on paper, with a true statement of what was proved."""

from typing import TYPE_CHECKING

from eqsolve.errors import InputError
from eqsolve.lazy import exporter

if TYPE_CHECKING:
    from eqsolve import optimize
    from eqsolve._compare import Comparison, compare
    from eqsolve._solve import solve
    from eqsolve._sweep import Sweep, sweep
    from eqsolve.result import Root, SolveResult
    from eqsolve.system import System, parse

__version__ = "0.1.0"
__all__ = [
    "Comparison",
    "InputError",
    "Root",
    "SolveResult",
    "Sweep",
    "System",
    "compare",
    "optimize",
    "parse",
    "solve",
    "sweep",
]
__getattr__ = exporter(
    __name__,
    {
        "Comparison": "_compare",
        "Root": "result",
        "SolveResult": "result",
        "System": "system",
        "compare": "_compare",
        "optimize": "optimize",
        "parse": "system",
        "solve": "_solve",
        "Sweep": "_sweep",
        "sweep": "_sweep",
    },
)
