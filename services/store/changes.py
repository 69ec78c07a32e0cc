"""The log of who changed what."""

from typing import Any

import sqlalchemy as sa

from models.tables.portfolios import changes
from services.store.record import record
from services.store.settling import stamp


def log_change(connection: sa.Connection, author: str, action: str, details: dict[str, Any], **more: Any) -> None:
    entry = {"recorded_at": stamp(connection), "author": author, "action": action, "details": details}
    record(connection, changes, [entry | more])


def change_of(table: sa.Table) -> sa.ColumnElement[bool]:
    """Joins a versioned row to the change that wrote it."""
    return (changes.c.portfolio == table.c.portfolio) & (changes.c.version == table.c.version)
