import gc
import os

import pytest
from hypothesis import HealthCheck, settings

# The workers fill the cores already, and threads that wait for small matrices only slow them down.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")
gc.set_threshold(50_000)  # compiling and plotting make many objects and little garbage

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def run(capsys):
    """Run a command's `main` in this process; gives the exit status, standard output and standard error."""

    def call(main, *arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def by_intervals_alone(monkeypatch):
    """Exact algebra would settle the polynomials, and leave the interval search untested on them."""
    monkeypatch.setattr("eqsolve.roots.routes.count", lambda *_: None)
