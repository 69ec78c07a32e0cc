"""Waiting for a job without holding a thread or a connection."""

import time

import anyio

from services.jobs.status import is_unfinished
from services.store import Store

# Only a few of the threads ever poll, however many clients wait.
_POLLING_THREADS = 2
_limiter: anyio.lowlevel.RunVar[anyio.CapacityLimiter] = anyio.lowlevel.RunVar("polling")


async def wait_for(store: Store, job: str, seconds: float) -> None:
    """Until the job has ended or the time is up. Short work is noticed soon, and long work is asked about seldom."""
    started = time.monotonic()
    if _limiter.get(None) is None:
        _limiter.set(anyio.CapacityLimiter(_POLLING_THREADS))
    while (waited := time.monotonic() - started) < seconds:
        if not await anyio.to_thread.run_sync(is_unfinished, store, job, limiter=_limiter.get()):
            return
        await anyio.sleep(min(0.03 + waited / 20, 1.0, seconds - waited))
