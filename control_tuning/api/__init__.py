"""The public functions, which check their keywords, and the results that they return."""

# Passed on for the package's stub, which can name only modules of its own.
from eqsolve.core.errors import InputError as InputError
from eqsolve.core.version import __version__ as __version__
