"""The routes of the live page."""

import asyncio
import contextlib
import json
import signal
import socket
from collections.abc import Callable
from pathlib import Path
from typing import Any

from aiohttp import web

from eqsolve.core.errors import InputError
from eqsolve.core.files import File
from eqsolve.shell.web import guards
from eqsolve.shell.web.crew import Crew
from eqsolve.shell.web.pool import Message
from eqsolve.shell.web.state import LOG, LOG_NAME
from eqsolve.shell.web.tool import State, Tool
from eqsolve.shell.web.uploads import Uploads

_SHARED_FOLDER = Path(__file__).with_name("static")
# Python's own table of types comes from the registry on Windows, where it is often wrong for scripts.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_MOST_JOB_BYTES = 500_000  # browsers keep no address much longer, once it is encoded
_TOO_LONG = f"A page takes {_MOST_JOB_BYTES:,} bytes of text at most. Use a file and the command line."
_CHUNK_BYTES = 2**20
_SHUTDOWN_SECONDS = 0.1


def _too_large(message: str) -> web.HTTPException:
    return web.HTTPRequestEntityTooLarge(max_size=0, actual_size=0, text=message)


def _checked_state(body: Any) -> State:
    if not (isinstance(body, dict) and all(isinstance(value, str) for value in body.values())):
        raise web.HTTPBadRequest(text="The request must be a JSON object of strings.")
    return body


class _Site:
    def __init__(self, tool: Tool, state: State, log: File | None, plotly: Path) -> None:
        self.uploads = Uploads(tool.most_upload_bytes)
        self.crew = Crew(tool)
        own_files = [*_SHARED_FOLDER.iterdir(), *tool.folder.iterdir(), plotly]
        self._files = {path.name: path for path in own_files if path.suffix in _TYPES}
        examples = [
            {"title": example.title, "state": self._with_log(example.state, example.log)}
            for example in tool.examples
        ]
        self._opening = {
            "state": self._with_log(state, log) or examples[0]["state"],
            "examples": examples,
            "choices": tool.choices,
            "mostUploadBytes": tool.most_upload_bytes,
        }

    def _with_log(self, state: State, log: File | None) -> State:
        return {**state, LOG: self.uploads.pin(log.data), LOG_NAME: log.name} if log else state

    async def file(self, request: web.Request) -> web.StreamResponse:
        path = self._files.get(request.match_info.get("name", "index.html"))
        if path is None:
            raise web.HTTPNotFound
        return web.FileResponse(path, headers={"Content-Type": f"{_TYPES[path.suffix]}; charset=utf-8"})

    async def opening(self, _: web.Request) -> web.Response:
        return web.json_response(self._opening)

    async def upload(self, request: web.Request) -> web.Response:
        guards.require_type(request, "application/octet-stream")
        try:
            self.uploads.check_size(request.content_length or 0)
            digest = await self.uploads.add(request.content.iter_chunked(_CHUNK_BYTES))
        except InputError as error:
            raise _too_large(str(error)) from None
        except OSError as error:
            raise web.HTTPInsufficientStorage(text=f"The file cannot be kept: {error.strerror}.") from None
        return web.json_response({LOG: digest})

    async def _read_job(self, request: web.Request) -> Message:
        guards.require_type(request, "application/json")
        try:
            state = _checked_state(json.loads(await request.read()))
        except web.HTTPRequestEntityTooLarge:
            raise _too_large(_TOO_LONG) from None
        except (ValueError, RecursionError):
            raise web.HTTPBadRequest(text="The request is not JSON.") from None
        log = None
        if LOG in state:
            name = state.get(LOG_NAME, "log")
            path = self.uploads.find(state[LOG])
            if path is None:
                raise web.HTTPGone(text=f"The log {name} is not here, since a link holds no file.")
            log = {"path": str(path), "name": name}
        return {"task": request.match_info["task"], "state": state, "log": log}

    async def job(self, request: web.Request) -> web.StreamResponse:
        """Lines of JSON: any progress, and then the outcome. Closing the connection cancels the job."""
        job = await self._read_job(request)
        response = web.StreamResponse(headers={"Content-Type": "application/x-ndjson"})

        async def send(message: Message) -> None:
            await response.write(json.dumps(message).encode() + b"\n")

        with contextlib.suppress(ConnectionError):
            await response.prepare(request)
            await send(await self.crew.run(job, send))
        return response


def _application(site: _Site, port: int) -> web.Application:
    application = web.Application(middlewares=[guards.only_own_page(port)], client_max_size=_MOST_JOB_BYTES)
    application.on_response_prepare.append(guards.add_headers)
    application.add_routes(
        [
            web.get("/", site.file),
            web.get("/static/{name}", site.file),
            web.get("/opening", site.opening),
            web.post("/upload", site.upload),
            web.post("/job/{task}", site.job),
        ]
    )
    return application


async def _until_stopped() -> None:
    stopped = asyncio.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        # Windows has no such handlers. There, Ctrl-C cancels the wait.
        with contextlib.suppress(NotImplementedError, AttributeError):
            asyncio.get_running_loop().add_signal_handler(getattr(signal, name), stopped.set)
    await stopped.wait()


async def serve(
    tool: Tool,
    state: State,
    log: File | None,
    *,
    plotly: Path,
    listener: socket.socket,
    on_ready: Callable[[], None],
) -> None:
    site = _Site(tool, state, log, plotly)
    _, port = listener.getsockname()
    runner = web.AppRunner(
        _application(site, port),
        access_log=None,
        handler_cancellation=True,
        shutdown_timeout=_SHUTDOWN_SECONDS,
        auto_decompress=False,
    )
    try:
        await runner.setup()
        await web.SockSite(runner, listener).start()
        asyncio.get_running_loop().call_soon(on_ready)  # once the signals are handled
        await _until_stopped()
    finally:
        await runner.cleanup()
        await site.crew.close()
        site.uploads.close()
