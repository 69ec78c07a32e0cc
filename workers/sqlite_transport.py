"""Kombu's SQL transport, fitted to a throwaway SQLite file that several processes share."""

from typing import Any

from kombu.transport import sqlalchemy as sql
from sqlalchemy import Engine, insert

from workers.broker import LANES

# Kombu hides a delivered message and never deletes it.
_PRUNE = """
CREATE TRIGGER IF NOT EXISTS prune AFTER UPDATE OF visible ON kombu_message
BEGIN DELETE FROM kombu_message WHERE id = NEW.id; END
"""


class _Channel(sql.Channel):  # type: ignore[misc]
    def _engine_from_config(self) -> Engine:
        engine = super()._engine_from_config()
        # Kombu looks for tables and queues before it creates them, so processes that start together would collide.
        with engine.begin() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            sql.metadata.create_all(connection)
            connection.exec_driver_sql(_PRUNE)
            connection.execute(insert(self.queue_cls).prefix_with("OR IGNORE"), [{"name": lane} for lane in LANES])
        return engine

    def close(self) -> None:
        super().close()
        # Kombu leaves the session, and with it a pooled connection, to the garbage collector.
        if self._session is not None:
            self._session.close()


class Transport(sql.Transport):  # type: ignore[misc]
    Channel = _Channel
    # As a transport option this would be passed on to SQLAlchemy, which refuses it.
    polling_interval = 0.1

    def drain_events(self, connection: Any, timeout: float | None = None) -> None:
        """Celery sees a request to stop only between these calls, and would spend two seconds in each."""
        super().drain_events(connection, timeout=self.polling_interval)
