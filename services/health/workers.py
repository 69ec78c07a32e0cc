"""Which workers are alive. Each says so in SQL, which works with either broker and while it is busy with a chunk."""

from datetime import timedelta

import sqlalchemy as sa

from models.tables.base import now
from models.tables.workers import workers
from services.store import Store

# A worker reports every TAILCHECK_RECOVERY_SECONDS, and may be late by a chunk's length.
_MISSED_REPORTS, _LEAST_PATIENCE_SECONDS = 3, 10


def report_alive(store: Store, worker: str, lane: str) -> None:
    patience = max(_MISSED_REPORTS * store.settings.recovery_seconds, _LEAST_PATIENCE_SECONDS)
    expiry = {"expires_at": now() + timedelta(seconds=patience)}
    with store.write() as connection:
        if not connection.execute(workers.update().where(workers.c.id == worker).values(expiry)).rowcount:
            # A worker that was killed leaves its row to the one that replaces it.
            connection.execute(workers.delete().where(workers.c.expires_at < now()))
            connection.execute(workers.insert(), {"id": worker, "lane": lane} | expiry)


def report_stopped(store: Store, worker: str) -> None:
    with store.write() as connection:
        connection.execute(workers.delete().where(workers.c.id == worker))


def live_workers(store: Store) -> dict[str, int]:
    """Their number by lane, leaving out a lane that has none."""
    counted = sa.select(workers.c.lane, sa.func.count()).where(workers.c.expires_at > now()).group_by(workers.c.lane)
    with store.read() as connection:
        return dict(connection.execute(counted).all())
