"""`--serve`: check what is needed, take a port, and open the browser."""

import asyncio
import errno
import importlib.util
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path

from eqsolve.core.errors import InputError, count
from eqsolve.core.files import File
from eqsolve.shell.web.state import from_command
from eqsolve.shell.web.tool import Tool

_HIGHEST_PORT = 65535
_NO_EXTRA = '--serve needs the extra app. In the clone, run: pip install ".[app]"'


def _plotly_script() -> Path:
    """Plotly's Python package carries its browser library. It is not imported, which would be slow."""
    plotly = importlib.util.find_spec("plotly")
    if plotly is None or plotly.origin is None or importlib.util.find_spec("aiohttp") is None:
        raise InputError(_NO_EXTRA)
    return Path(plotly.origin).with_name("package_data") / "plotly.min.js"


def _listener(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, count("--port", port, least=0, most=_HIGHEST_PORT)))
    except OSError as error:
        is_taken = error.errno == errno.EADDRINUSE
        trouble = "is taken, perhaps by a page that is still running" if is_taken else "cannot be used"
        raise InputError(
            f"Port {port} {trouble}. Choose another with --port N, or any free one with --port 0."
        ) from None


def _has_screen() -> bool:
    """Without one, Python would start a text browser in this very terminal."""
    if sys.platform in ("win32", "darwin"):
        return True
    return any(os.environ.get(name) for name in ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY"))


def _announce(address: str) -> None:
    print(f"The page is at {address} until you press Ctrl-C.", flush=True)
    if _has_screen():
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()


def launch(tool: Tool, text: str, argv: Sequence[str], port: int | None, log: File | None = None) -> None:
    state = from_command(tool, text, argv)
    plotly = _plotly_script()
    from eqsolve.shell.web.guards import LOOPBACK
    from eqsolve.shell.web.server import serve

    with _listener(LOOPBACK, tool.port if port is None else port) as listener:
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
        asyncio.run(
            serve(tool, state, log, plotly=plotly, listener=listener, on_ready=lambda: _announce(address))
        )
