import pytest
from hypothesis import HealthCheck, settings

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
