"""PID gains that are safe to use, for a typed plant or a measured step test."""

import lazy_loader

# The public names are listed in __init__.pyi. Each is imported on first use, so that --help and bad input
# pay for no heavy library.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
