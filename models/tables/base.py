"""The metadata, and the column types that behave alike on SQLite and PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, timedelta

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

# SQLite numbers rows by itself only in a column declared INTEGER.
Serial = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
Json = sa.JSON(none_as_null=True)

_instant: ContextVar[datetime | None] = ContextVar("instant", default=None)


class Instant(sa.TypeDecorator[datetime]):
    """A time in UTC. SQLite keeps no zone, and PostgreSQL answers in the connection's."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def version_index() -> sa.Index:
    """Finds the rows that one change wrote.

    Its condition always holds. It keeps the index from every query but those that ask for it with `by_version`, since
    a planner with no statistics would prefer it to the primary key for reading a day.
    """
    return sa.Index(
        None, "portfolio", "version", sqlite_where=sa.text("version > 0"), postgresql_where=sa.text("version > 0")
    )


def by_version(table: sa.Table) -> sa.ColumnElement[bool]:
    return table.c.version > sa.literal_column("0")


def byte_order(dialect: str) -> str:
    """The collation that sorts text as Python does, whatever the database's locale."""
    return "C" if dialect == "postgresql" else "BINARY"


def now() -> datetime:
    return datetime.now(UTC)


def today() -> date:
    """Where the day is furthest on, so that no later date has come anywhere."""
    return ((_instant.get() or now()) + timedelta(hours=14)).date()


@contextmanager
def today_as_at(instant: datetime) -> Iterator[None]:
    """For reading a past state again: a date that lay in the future then still does."""
    token = _instant.set(instant)
    try:
        yield
    finally:
        _instant.reset(token)
