"""Waiting for a job without holding a thread or a connection."""

import time
from collections.abc import Callable
from typing import TypeVar

import anyio
from fastapi.concurrency import run_in_threadpool

from api.threads import FewThreads
from models.schemas.backtests import Backtest
from models.schemas.common import UNFINISHED
from models.schemas.jobs import Job
from services.access.actor import Actor
from services.jobs.status import is_unfinished
from services.store import Store

T = TypeVar("T", Job, Backtest)

# Only a few of the threads ever poll, however many clients wait.
_POLLING = FewThreads(2)


async def wait_for(store: Store, job: str, seconds: float) -> None:
    """Until the job has ended or the time is up. Short work is noticed soon, and long work is asked about seldom."""
    started = time.monotonic()
    while (waited := time.monotonic() - started) < seconds:
        if not await _POLLING.run(is_unfinished, store, job):
            return
        await anyio.sleep(min(0.03 + waited / 20, 1.0, seconds - waited))


async def read_when_ended(
    read: Callable[[Store, Actor, str], T], store: Store, actor: Actor, id: str, wait: float
) -> T:
    """A job or a backtest, once it has ended or `wait` seconds are up. It is read first, so a refusal never waits."""
    found = await run_in_threadpool(read, store, actor, id)
    if found.status not in UNFINISHED or not wait:
        return found
    await wait_for(store, id, wait)
    return await run_in_threadpool(read, store, actor, id)
