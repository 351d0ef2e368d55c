"""The roots of nonlinear systems typed as on paper, with a true statement of what was proved."""

import lazy_loader

from eqsolve.core.version import __version__ as __version__

# The public names are listed in __init__.pyi. Each is imported on first use, so that --help and bad input
# pay for no heavy library.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
