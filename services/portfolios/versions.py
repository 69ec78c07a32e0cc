"""Versions of a portfolio, and the log of who changed what."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from models.errors import NotFound
from models.schemas.common import Page
from models.schemas.portfolios import Change, ChangeQuery
from models.tables.base import now
from models.tables.portfolios import changes, portfolios
from services.access.actor import Actor
from services.store import Store
from services.store.database import insert_if_absent
from services.store.paging import matching, page


def lock_portfolio(connection: sa.Connection, portfolio: str) -> int:
    """Its current version, creating it if it is new. Other writers wait until the transaction ends."""
    insert_if_absent(connection, portfolios, {"id": portfolio, "version": 0, "created_at": now()})
    # FOR NO KEY UPDATE, so that a backtest can be stored meanwhile.
    locking = sa.select(portfolios.c.version).where(portfolios.c.id == portfolio).with_for_update(key_share=True)
    return connection.execute(locking).scalar_one()


def new_version(
    connection: sa.Connection,
    portfolio: str,
    author: str,
    action: str,
    details: dict[str, Any],
    reason: str | None = None,
) -> int:
    """Raise the portfolio's version and log why. Stamp the rows of this change with the version returned."""
    raising = portfolios.update().where(portfolios.c.id == portfolio).values(version=portfolios.c.version + 1)
    version = connection.execute(raising.returning(portfolios.c.version)).scalar_one()
    log_change(connection, author, action, details, portfolio=portfolio, version=version, reason=reason)
    return version


def log_change(connection: sa.Connection, author: str, action: str, details: dict[str, Any], **more: Any) -> None:
    connection.execute(
        changes.insert(), {"recorded_at": now(), "author": author, "action": action, "details": details} | more
    )


def version_at(connection: sa.Connection, portfolio: str, known_at: datetime | None = None) -> int:
    """The version to read. Rows up to it never change, so several queries see one state with no lock."""
    version = connection.scalar(sa.select(portfolios.c.version).where(portfolios.c.id == portfolio))
    if version is None:
        raise NotFound(f"There is no portfolio {portfolio}. Posting observations to it creates it.")
    if known_at is None:
        return version
    earlier = (changes.c.portfolio == portfolio, changes.c.recorded_at <= known_at)
    return connection.scalar(sa.select(sa.func.max(changes.c.version)).where(*earlier)) or 0


def change_of(table: sa.Table) -> sa.ColumnElement[bool]:
    """Joins a versioned row to the change that wrote it."""
    return (changes.c.portfolio == table.c.portfolio) & (changes.c.version == table.c.version)


def list_changes(store: Store, actor: Actor, query: ChangeQuery) -> Page[Change]:
    chosen = changes.select().where(
        actor.sees(changes.c.portfolio), *matching(changes, query, "portfolio", "author", "action")
    )
    if query.portfolio:
        actor.check(query.portfolio)
    if query.since:
        chosen = chosen.where(changes.c.recorded_at >= query.since)
    if query.until:
        chosen = chosen.where(changes.c.recorded_at <= query.until)
    with store.read() as connection:
        rows, cursor = page(connection, chosen, [changes.c.id], query)
    return Page(items=[Change.model_validate(dict(row)) for row in rows], next=cursor)
