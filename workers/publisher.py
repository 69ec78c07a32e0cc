"""Wakes workers without making the caller wait for the broker."""

import logging
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

from celery import Celery
from kombu import Connection

from workers.broker import WORK_TASK

log = logging.getLogger(__name__)

# Dropping a message loses nothing: the recovery sweep sends another while a chunk is unclaimed.
EXPIRY_SECONDS = 60
MAX_BACKLOG = 200


class Publisher:
    """Publishes from a thread of its own, so that a frozen broker delays no request."""

    def __init__(self, app: Celery) -> None:
        self._app = app
        self._lanes: SimpleQueue[str | None] = SimpleQueue()
        self._failing = False
        self._thread = Thread(target=self._run, name="publisher", daemon=True)
        self._thread.start()

    def wake(self, lane: str) -> None:
        """Ask one worker to look at `lane`."""
        self._lanes.put(lane)

    def close(self) -> None:
        """Give the last messages a moment to leave."""
        self._lanes.put(None)
        self._thread.join(timeout=2)

    def _run(self) -> None:
        while True:
            waiting = [self._lanes.get()]
            with suppress(Empty):
                while True:
                    waiting.append(self._lanes.get_nowait())
            if lanes := [lane for lane in waiting if lane]:
                self._try_to_publish(lanes)
            if None in waiting:
                return

    def _try_to_publish(self, lanes: list[str]) -> None:
        try:
            # A connection that was kept would be stale after the broker restarts, and lose the next message.
            with self._app.connection_for_write() as connection:
                for lane in dict.fromkeys(lanes):
                    self._publish(connection, lane, lanes.count(lane))
        except Exception as error:
            if not self._failing:
                log.warning("Cannot reach the broker; jobs wait until it is back: %s", error)
            self._failing = True
        else:
            self._failing = False

    def _publish(self, connection: Connection, lane: str, count: int) -> None:
        # Only a worker discards an expired message, so a lane without workers would grow for ever.
        backlog = connection.default_channel.queue_declare(lane).message_count
        for _ in range(min(count, MAX_BACKLOG - backlog)):
            self._app.send_task(
                WORK_TASK, [lane], queue=lane, expires=EXPIRY_SECONDS, ignore_result=True, connection=connection
            )
