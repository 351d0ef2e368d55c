"""A process that does one job at a time. Its argument is the module that has the tasks.

Each message is a line of JSON. It reads jobs and `CANCEL`. It writes any number of messages with the key
"progress", and then one without: "ready" after starting, and "reply", "error" or "cancelled" after a job.
"""

import gc
import importlib
import json
import os
import queue
import re
import signal
import sys
import threading
import time
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TextIO

from eqsolve.core import jit, progress
from eqsolve.core.errors import InputError
from eqsolve.present.blocks import printable
from eqsolve.shell.web.answers import Job, Task, Upload

CANCEL = {"cancel": True}

_SECONDS_BETWEEN_REPORTS = 0.2
_PLACE = re.compile(r"line (?P<line>\d+), column (?P<column>\d+): ")


class _Cancelled(BaseException):
    """Not an Exception, so that nothing on the way out takes it for a failure of its own."""


class _Channel:
    def __init__(self) -> None:
        # Libraries may print, so the real standard output is kept for messages alone.
        self._out: TextIO = os.fdopen(os.dup(sys.stdout.fileno()), "w")
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        self._jobs: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._is_cancelled = False
        self._reported_at = 0.0
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        for line in sys.stdin:
            message = json.loads(line)
            self._is_cancelled = message == CANCEL
            if not self._is_cancelled:
                self._jobs.put(message)
        os._exit(0)  # the server has gone

    def next_job(self) -> dict[str, Any]:
        job = self._jobs.get()
        self._reported_at = time.monotonic()
        return job

    def send(self, message: Mapping[str, Any]) -> None:
        print(json.dumps(message, allow_nan=False), file=self._out, flush=True)

    def show(self, message: str) -> None:
        if self._is_cancelled:
            raise _Cancelled
        if time.monotonic() - self._reported_at > _SECONDS_BETWEEN_REPORTS:
            self._reported_at = time.monotonic()
            self.send({"progress": message})

    def show_compiling(self, message: str) -> None:
        self.send({"progress": f"{message}, for the first use only", "compiling": True})


def _refusal(error: InputError) -> dict[str, Any]:
    text = printable(str(error))
    place = _PLACE.match(text)
    if place is None:
        return {"error": text}
    without_excerpt = text.partition("\n")[0]  # the editor marks the place itself
    return {"error": without_excerpt, "line": int(place["line"]), "column": int(place["column"])}


def _answer(tasks: Mapping[str, Task], message: dict[str, Any], channel: _Channel) -> None:
    log = message["log"] and Upload(Path(message["log"]["path"]), message["log"]["name"])
    try:
        if message["task"] not in tasks:
            raise InputError("This page asks for something that the server lacks. Reload it.")
        channel.send({"reply": tasks[message["task"]](Job(message["state"], log))})
    except _Cancelled:
        channel.send({"cancelled": True})
    except InputError as error:
        channel.send(_refusal(error))
    except Exception as error:
        traceback.print_exc()
        channel.send({"error": f"The program failed with {type(error).__name__}. The terminal has details."})


def main(module_name: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends its workers
    channel = _Channel()
    module = importlib.import_module(module_name)
    with progress.heard_by(channel):
        with jit.timing():
            module.warm_up()
        gc.freeze()  # so that no collection walks the libraries in the middle of a slider's move
        channel.send({"ready": True})
        while True:
            _answer(module.TASKS, channel.next_job(), channel)


if __name__ == "__main__":
    main(sys.argv[1])
