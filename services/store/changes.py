"""The log of who changed what."""

from typing import Any

import sqlalchemy as sa

from models.tables.base import now
from models.tables.portfolios import changes


def log_change(connection: sa.Connection, author: str, action: str, details: dict[str, Any], **more: Any) -> None:
    connection.execute(
        changes.insert(), {"recorded_at": now(), "author": author, "action": action, "details": details} | more
    )


def change_of(table: sa.Table) -> sa.ColumnElement[bool]:
    """Joins a versioned row to the change that wrote it."""
    return (changes.c.portfolio == table.c.portfolio) & (changes.c.version == table.c.version)
