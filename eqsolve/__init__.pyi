from . import optimize
from .api.comparing import Comparison, compare
from .api.result import Root, SolveResult
from .api.solving import solve
from .api.sweeping import Sweep, sweep
from .api.system import System, parse
from .core.errors import InputError

__version__: str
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
