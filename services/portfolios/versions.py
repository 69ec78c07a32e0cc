"""Versions of a portfolio. Each change raises the version, and rows up to a version never change."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from models.errors import NotFound
from models.tables.base import now
from models.tables.portfolios import changes, portfolios
from services.store.changes import log_change
from services.store.database import insert_if_absent
from services.store.record import pending
from services.store.settling import settle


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
    version, four_eyes = connection.execute(raising.returning(portfolios.c.version, portfolios.c.four_eyes)).one()
    if four_eyes:
        pending(connection).unreviewed.setdefault(portfolio, version - 1)
    log_change(connection, author, action, details, portfolio=portfolio, version=version, reason=reason)
    return version


def version_at(connection: sa.Connection, portfolio: str, known_at: datetime | None = None) -> int:
    """The version to read. Rows up to it never change, so several queries see one state with no lock."""
    if known_at:
        settle(connection, known_at)
    version = connection.scalar(sa.select(portfolios.c.version).where(portfolios.c.id == portfolio))
    if version is None:
        raise NotFound(f"There is no portfolio {portfolio}. Posting observations to it creates it.")
    if known_at is None:
        return version
    earlier = (changes.c.portfolio == portfolio, changes.c.recorded_at <= known_at)
    return connection.scalar(sa.select(sa.func.max(changes.c.version)).where(*earlier)) or 0
