"""Running a live page and a browser, for the tests and the benchmark."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_SCREENS = ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")
PATIENCE_MS = 200_000  # a first run compiles, perhaps on a busy machine
INTERPRETED = {"NUMBA_DISABLE_JIT": "1"}


@contextlib.contextmanager
def serving(package, *arguments, **variables):
    """Gives the page's address. On leaving, the command must end quietly."""
    environment = {name: value for name, value in os.environ.items() if name not in _SCREENS}
    environment |= {"BROWSER": "true", **variables}  # `true` opens nothing
    command = [sys.executable, "-m", package, "--serve", "--port", "0", *arguments]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.terminate()
    assert server.returncode == 0


def find_chromium(playwright):
    """The system's, or else Playwright's own; None if there is neither."""
    paths = [*map(shutil.which, _BROWSERS), playwright.chromium.executable_path]
    return next((path for path in paths if path and Path(path).exists()), None)


def settle(page):
    """Waits until the page has dealt with the last input, and gives its status."""
    page.wait_for_selector("body[data-status]:not([data-status=waiting])", timeout=PATIENCE_MS)
    return page.get_attribute("body", "data-status")


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)
