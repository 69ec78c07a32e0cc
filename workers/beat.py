"""Celery beat, with the schedules in SQL as its timetable."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from celery import beat

from services.nightly.schedules.running import tick
from services.nightly.webhooks.dispatching import dispatching
from services.store import Store
from workers.broker import create_app

log = logging.getLogger(__name__)

TICK_SECONDS = 1.0


@contextmanager
def beating(store: Store) -> Iterator[None]:
    """Start the runs of schedules as they fall due, and send webhooks, from threads, until the block ends."""
    stopping = Event()

    class Scheduler(beat.Scheduler):  # type: ignore[misc]
        """Beat's own entries would forget what fell due while it was down, and fire once in each scheduler."""

        failing = False

        def setup_schedule(self) -> None:
            pass

        def tick(self) -> float:
            try:
                tick(store)
            except Exception as error:
                if not self.failing:
                    log.warning("Cannot start due runs; they will be made up: %s", type(error).__name__)
                self.failing = True
            else:
                self.failing = False
            # Beat would sleep through a request to stop.
            stopping.wait(TICK_SECONDS)
            return 0.0

    service = beat.Service(create_app(store.settings), scheduler_cls=Scheduler, remote_control=False)
    thread = Thread(target=service.start, name="beat", daemon=True)
    thread.start()
    try:
        with dispatching(store):
            yield
    finally:
        service.stop()
        stopping.set()
        # A tick that is cut short loses nothing, so a silent database need not hold up the exit.
        thread.join(timeout=5)
