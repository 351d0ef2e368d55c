"""Which workers get a job. While a first run compiles the kernels, plain Python stands in."""

import asyncio

from eqsolve.shell.web.pool import Listener, Message, Pool
from eqsolve.shell.web.tool import Tool

_WARM_WORKERS = 2  # so that a long job never holds up the next
_IDLE_CHECK_SECONDS = 0.5


class Crew:
    def __init__(self, tool: Tool) -> None:
        self._tool = tool
        self._compiled = Pool(tool.tasks, _WARM_WORKERS)
        self._stand_in = Pool(tool.tasks, 1, {"NUMBA_DISABLE_JIT": "1"})
        self._stand_in_jobs = 0
        self._compiled.grow()
        if tool.can_interpret({}):
            self._stand_in.grow()
        self._dismissal = asyncio.create_task(self._dismiss_stand_in())

    async def _dismiss_stand_in(self) -> None:
        await self._compiled.has_started.wait()
        while self._stand_in_jobs:
            await asyncio.sleep(_IDLE_CHECK_SECONDS)
        await self._stand_in.close()

    async def run(self, job: Message, listener: Listener) -> Message:
        if self._compiled.has_started.is_set() or not self._tool.can_interpret(job["state"]):
            return await self._compiled.run(job, listener)
        self._stand_in_jobs += 1
        try:
            return await self._stand_in.run(job, listener)
        finally:
            self._stand_in_jobs -= 1

    async def close(self) -> None:
        self._dismissal.cancel()
        await asyncio.gather(self._dismissal, return_exceptions=True)
        await self._stand_in.close()
        await self._compiled.close()
