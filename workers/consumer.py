"""One worker process: it answers wake messages, sweeps for chunks that nobody holds, and reports itself alive."""

import logging
import signal
import uuid
from contextlib import suppress
from threading import Event, Thread

from celery import Celery
from celery.worker import state

from services.health.workers import report_alive, report_stopped
from services.job_kinds import ALL_KINDS
from services.jobs.worker import recover, work
from services.store import Store
from workers.broker import LANES, WORK_TASK

log = logging.getLogger(__name__)


def consume(app: Celery, store: Store, lane: str) -> int:
    """Work until SIGINT or SIGTERM, finish the chunk in hand, and return the exit code.

    The "solo" pool runs chunks in this very process. Nothing is forked, so no child inherits a SQL pool or
    Numba's threads, and a running task can see that the worker was asked to stop.
    """

    @app.task(name=WORK_TASK, shared=False)  # type: ignore[untyped-decorator]
    def work_on(lane: str) -> None:
        work(store, ALL_KINDS, lane, stop=lambda: state.should_stop is not None)

    # The pool looks tasks up in the current app, not in its own.
    app.set_current()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _ask_to_stop)
    # Unlike app.Worker, this leaves signals, logging and standard output alone.
    worker = app.WorkController(
        pool="solo",
        concurrency=1,
        queues=["short"] if lane == "short" else list(LANES),
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    stopped = Event()
    recovery = Thread(target=_keep_recovering, args=(store, lane, stopped), name="recovery", daemon=True)
    recovery.start()
    try:
        worker.start()
    finally:
        stopped.set()
        recovery.join(timeout=2)
    return worker.exitcode or 0


def _ask_to_stop(*_: object) -> None:
    # Celery's event loop stops when this holds an exit code.
    state.should_stop = 0


def _keep_recovering(store: Store, lane: str, stopped: Event) -> None:
    worker = uuid.uuid4().hex
    while not stopped.is_set():
        try:
            report_alive(store, worker, lane)
            recover(store)
        except Exception as error:
            log.warning("The recovery sweep failed, and will be tried again: %s", error)
        stopped.wait(store.settings.recovery_seconds)
    # Failing that, its last report soon expires.
    with suppress(Exception):
        report_stopped(store, worker)
