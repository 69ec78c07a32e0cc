"""Waiting for a job without holding a thread or a connection."""

import time

import anyio

from api.threads import FewThreads
from services.jobs.status import is_unfinished
from services.store import Store

# Only a few of the threads ever poll, however many clients wait.
_POLLING = FewThreads(2)


async def wait_for(store: Store, job: str, seconds: float) -> None:
    """Until the job has ended or the time is up. Short work is noticed soon, and long work is asked about seldom."""
    started = time.monotonic()
    while (waited := time.monotonic() - started) < seconds:
        if not await _POLLING.run(is_unfinished, store, job):
            return
        await anyio.sleep(min(0.03 + waited / 20, 1.0, seconds - waited))
