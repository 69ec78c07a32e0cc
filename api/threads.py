"""Threads for work that must not take all of those on which other requests run."""

from collections.abc import Callable
from typing import Any, TypeVar

import anyio

T = TypeVar("T")


class FewThreads:
    def __init__(self, count: int) -> None:
        self._count = count
        # A limiter belongs to one event loop.
        self._limiter: anyio.lowlevel.RunVar[anyio.CapacityLimiter] = anyio.lowlevel.RunVar("limiter")

    async def run(self, work: Callable[..., T], *arguments: Any) -> T:
        if self._limiter.get(None) is None:
            self._limiter.set(anyio.CapacityLimiter(self._count))
        return await anyio.to_thread.run_sync(work, *arguments, limiter=self._limiter.get())
