from .api import InputError, __version__
from .api.comparing import Comparison, compare
from .api.fit import Fit
from .api.identifying import identify
from .api.result import Tuning
from .api.tuning import evaluate, tune
from .assess.costs import Responses
from .model.controller import PID
from .records.figures import Response

__all__ = [
    "PID",
    "Comparison",
    "Fit",
    "InputError",
    "Response",
    "Responses",
    "Tuning",
    "__version__",
    "compare",
    "evaluate",
    "identify",
    "tune",
]
