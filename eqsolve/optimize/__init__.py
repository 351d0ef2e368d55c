"""Population methods that minimise a function over a box."""

from eqsolve.optimize._minimize import minimize, scipy_method
from eqsolve.optimize.driver import METHODS, Optimizer

__all__ = ["METHODS", "Optimizer", "minimize", "scipy_method"]
