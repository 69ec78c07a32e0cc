"""Whether the database, the broker and the workers are there. Anyone may ask, so the answer names no host."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import Generic, TypeVar

import anyio

from models.schemas.health import Check, Readiness
from services.health.workers import live_workers
from services.store import Store

logger = logging.getLogger(__name__)

T = TypeVar("T")

PATIENCE_SECONDS = 2


class _Probe(Generic[T]):
    """Asks from a thread of its own, one question at a time.

    A server that is frozen then holds one thread however often it is asked about, and requests that are stuck on it
    cannot hold up the probe.
    """

    def __init__(self, name: str, ask: Callable[[], T]) -> None:
        self._name, self._ask = name, ask
        self._answer: Future[T] | None = None

    def start(self) -> Future[T]:
        if self._answer is None or self._answer.done():
            self._answer = Future()
            Thread(target=self._run, args=(self._answer,), name=f"{self._name} probe", daemon=True).start()
        return self._answer

    def _run(self, answer: Future[T]) -> None:
        try:
            answer.set_result(self._ask())
        except Exception as error:
            logger.warning("The %s cannot be reached: %s", self._name, error)
            answer.set_exception(error)


class Probes:
    def __init__(self, store: Store) -> None:
        self._database = _Probe("database", lambda: live_workers(store))
        self._broker: _Probe[object] | None = None

    def watch_broker(self, check: Callable[[], object]) -> None:
        """`check` raises unless the broker answers. A store that wakes threads of its own process has no broker."""
        self._broker = _Probe("broker", check)

    async def readiness(self) -> Readiness:
        database = self._database.start()
        broker = {"broker": self._broker.start()} if self._broker else {}
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (database.done() and all(each.done() for each in broker.values())) and time.monotonic() < deadline:
            await anyio.sleep(0.005)

        checks = {"database": _reached(database)} | {name: _reached(answer) for name, answer in broker.items()}
        checks["workers"] = _workers(database.result() if checks["database"].ok else None)
        return Readiness(status="ok" if all(check.ok for check in checks.values()) else "unavailable", checks=checks)


def _reached(answer: Future[T]) -> Check:
    if not answer.done():
        return Check(ok=False, detail=f"No answer within {PATIENCE_SECONDS} seconds.")
    if answer.exception():
        return Check(ok=False, detail="It cannot be reached. The cause is in the log.")
    return Check(ok=True, detail="It answers.")


def _workers(by_lane: dict[str, int] | None) -> Check:
    if by_lane is None:
        return Check(ok=False, detail="Not known without the database.")
    if not by_lane:
        return Check(ok=False, detail="None is alive. Start `tailcheck worker`.")
    if "long" not in by_lane:
        return Check(ok=False, detail="All take only short work. Start `tailcheck worker` without `--lane short`.")
    return Check(ok=True, detail=f"{sum(by_lane.values())} alive.")
