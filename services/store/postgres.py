"""Connections to PostgreSQL that give an error, not a hang, when the server is frozen.

The system of a frozen server still answers keepalives, and a limit on a statement's time would also end slow queries
and fair waits for a lock. So a connection that hears nothing asks whether the server lets a new one in.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.errors import ConnectionTimeout

T = TypeVar("T")

_SILENCE_SECONDS = 2.0
# Requests that queued behind one that timed out are refused at once, and do not each wait in turn.
_REFUSING_SECONDS = 1.0


class _Connection(psycopg.Connection[Any]):
    connect_again: Callable[[], psycopg.Connection[Any]] | None = None

    def wait(self, gen: PQGen[T], *args: Any, **kwargs: Any) -> T:
        return super().wait(self._watched(gen), *args, **kwargs)

    def _watched(self, exchange: PQGen[T]) -> PQGen[T]:
        """psycopg resumes an exchange several times a second, whether or not its socket is ready."""
        heard = time.monotonic()
        try:
            wanted = next(exchange)
            while True:
                if ready := (yield wanted):
                    heard = time.monotonic()
                elif time.monotonic() - heard > _SILENCE_SECONDS:
                    self._check_server()
                    heard = time.monotonic()
                wanted = exchange.send(ready)
        except StopIteration as end:
            answer: T = end.value
            return answer

    def _check_server(self) -> None:
        try:
            if self.connect_again:
                self.connect_again().close()
        except ConnectionTimeout:
            self.pgconn.finish()
            raise
        except psycopg.OperationalError:
            # A refusal, as from a server that has all the clients it allows, is an answer.
            return


class Connector:
    """Makes the connections of one engine, as the listener of its `do_connect` event."""

    def __init__(self) -> None:
        self._refusing_until = 0.0

    def __call__(self, dialect: object, record: object, args: list[Any], options: dict[str, Any]) -> _Connection:
        return self._connect(args, options)

    def _connect(self, args: list[Any], options: dict[str, Any]) -> _Connection:
        if time.monotonic() < self._refusing_until:
            raise ConnectionTimeout("the server did not answer a moment ago")
        try:
            connection = _Connection.connect(*args, **options)
        except ConnectionTimeout:
            self._refusing_until = time.monotonic() + _REFUSING_SECONDS
            raise
        connection.connect_again = partial(self._connect, args, options)
        return connection
