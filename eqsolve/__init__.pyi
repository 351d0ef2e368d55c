from . import optimize
from .api.comparing import Comparison, compare
from .api.result import SolveResult
from .api.solving import solve
from .api.sweeping import Sweep, sweep
from .api.system import System, parse
from .core.errors import InputError
from .present.display import Steps
from .records.answers import BestFit, Root, Status

__version__: str
__all__ = [
    "BestFit",
    "Comparison",
    "InputError",
    "Root",
    "SolveResult",
    "Status",
    "Steps",
    "Sweep",
    "System",
    "compare",
    "optimize",
    "parse",
    "solve",
    "sweep",
]
