"""Population methods that minimise a function over a box."""

from eqsolve.optimize._minimize import minimize, scipy_method
from eqsolve.optimize.driver import METHODS, Optimizer
from eqsolve.optimize.functions import FUNCTIONS, Benchmark, benchmark

__all__ = ["FUNCTIONS", "METHODS", "Benchmark", "Optimizer", "benchmark", "minimize", "scipy_method"]
