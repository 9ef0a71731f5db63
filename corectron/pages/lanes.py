"""Sharing the machine among notebooks: a few run side by side, and a timed cell runs alone."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager


class Lanes:
    """Every queue is first come, first served, so timed cells wait until the rest is done."""

    def __init__(self, count: int) -> None:
        self._count, self._free, self._turn = count, asyncio.Semaphore(count), asyncio.Lock()

    @asynccontextmanager
    async def one(self) -> AsyncIterator[None]:
        """Held by a notebook for as long as it runs."""
        async with self._free:
            yield

    @asynccontextmanager
    async def all(self) -> AsyncIterator[None]:
        """For a notebook that holds one lane. It lends that lane to others while it waits."""
        self._free.release()
        async with self._turn:
            for _ in range(self._count):
                await self._free.acquire()
            yield
            for _ in range(self._count):
                self._free.release()
        # By queueing again, it lets the other timed cells go before its own untimed ones.
        async with self._turn:
            await self._free.acquire()
