"""The worker processes, as the server sees them."""

import asyncio
import contextlib
import json
import os
import sys
from collections.abc import Awaitable, Callable, Coroutine, Mapping
from typing import Any, TypeAlias

from eqsolve.shell.web import worker

Message: TypeAlias = dict[str, Any]
Listener: TypeAlias = Callable[[Message], Awaitable[None]]

_MOST_WORKERS = 4
_PATIENCE = 0.3  # seconds that a job waits before another worker is started
_GRACE = 3.0  # seconds for a cancelled job to end by itself
_GRACE_IF_COMPILING = 120.0  # since the work would be lost, and would have to be done again
_LONGEST_MESSAGE = 2**28  # bytes
_DIED = {"error": "The job's process ended unexpectedly, perhaps for lack of memory. Try again."}
_CANNOT_START = {"error": "No process could be started for the job. The terminal has details."}


class _Died(Exception):
    pass


class _Worker:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self._process = process
        self.is_compiling = False

    def send(self, message: Mapping[str, Any]) -> None:
        assert self._process.stdin
        self._process.stdin.write(json.dumps(message).encode() + b"\n")

    async def last_message(self, listener: Listener) -> Message:
        """The listener gets the progress that comes before it."""
        assert self._process.stdout
        while (line := await self._process.stdout.readline()).endswith(b"\n"):
            message: Message = json.loads(line)
            self.is_compiling = "compiling" in message
            if "progress" not in message:
                return message
            await listener(message)
        raise _Died

    async def end(self) -> None:
        with contextlib.suppress(ProcessLookupError):
            self._process.kill()
        await self._process.communicate()


class Pool:
    """`usual` workers are kept warm, and more are started while all are busy."""

    def __init__(self, tasks: str, usual: int, environment: Mapping[str, str] | None = None) -> None:
        self._tasks = tasks
        self._usual = usual
        # Workers import what this process imports, and nothing from the current folder besides.
        self._environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), **(environment or {})}
        self._workers: set[_Worker] = set()
        self._idle: asyncio.LifoQueue[_Worker] = asyncio.LifoQueue()  # the last one used remembers its job
        self._chores: set[asyncio.Task[None]] = set()
        self._is_starting = False
        self._is_broken = False
        self._status = ""
        self.has_started = asyncio.Event()

    def _in_background(self, chore: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(chore)
        self._chores.add(task)
        task.add_done_callback(self._chores.discard)

    def grow(self) -> None:
        """One at a time, so that the next finds the machine code on disk."""
        if not self._is_starting and len(self._workers) < _MOST_WORKERS:
            self._is_starting = True
            self._is_broken = False
            self._status = "Starting"
            self._in_background(self._start())

    def _refill(self) -> None:
        if len(self._workers) < self._usual:
            self.grow()

    async def _note_status(self, message: Message) -> None:
        if "compiling" in message:
            self._status = message["progress"]

    async def _launch(self) -> _Worker:
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", worker.__name__, self._tasks),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=self._environment,
            limit=_LONGEST_MESSAGE,
        )
        new = _Worker(process)
        self._workers.add(new)
        try:
            await new.last_message(self._note_status)
        except _Died:
            self._workers.discard(new)
            raise
        return new

    async def _start(self) -> None:
        try:
            self._idle.put_nowait(await self._launch())
        except (_Died, OSError):
            self._is_broken = True
            return
        finally:
            self._is_starting = False
            self._status = "Waiting for another job to end"
        self.has_started.set()
        self._refill()

    async def _take(self, listener: Listener) -> _Worker | None:
        while True:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_PATIENCE):
                    return await self._idle.get()
            if self._is_broken and not self._workers:
                self._is_broken = False  # the next job tries again
                return None
            self.grow()
            await listener({"progress": self._status})

    async def _replace(self, old: _Worker) -> None:
        await old.end()
        self._workers.discard(old)
        self._refill()

    async def _recover(self, busy: _Worker) -> None:
        """End a job that nobody waits for. A worker that does not respond is replaced."""

        def deadline() -> float:
            return asyncio.get_running_loop().time() + (_GRACE_IF_COMPILING if busy.is_compiling else _GRACE)

        async def extend(_: Message) -> None:
            grace.reschedule(deadline())

        busy.send(worker.CANCEL)
        try:
            async with asyncio.timeout_at(deadline()) as grace:
                await busy.last_message(extend)
        except (TimeoutError, _Died):
            await self._replace(busy)
        else:
            self._idle.put_nowait(busy)

    async def run(self, job: Message, listener: Listener) -> Message:
        """The job's last message. Cancelling this call cancels the job."""
        chosen = await self._take(listener)
        if chosen is None:
            return _CANNOT_START
        chosen.send(job)
        try:
            message = await chosen.last_message(listener)
        except _Died:
            self._in_background(self._replace(chosen))
            return _DIED
        except BaseException:
            self._in_background(self._recover(chosen))
            raise
        self._idle.put_nowait(chosen)
        return message

    async def close(self) -> None:
        self._usual = 0
        for chore in self._chores:
            chore.cancel()
        await asyncio.gather(*self._chores, return_exceptions=True)
        await asyncio.gather(*(each.end() for each in self._workers))
        self._workers.clear()
