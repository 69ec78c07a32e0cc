"""Adding to the record: whatever a transaction adds is sealed just before it commits."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any

import sqlalchemy as sa

from models.sealing import SUBJECTS, Sealer
from models.tables.base import metadata
from services.store.database import insert_if_absent
from services.store.settling import stamp


@dataclass
class Pending:
    """What a transaction has yet to do."""

    # Keys by table.
    unsealed: dict[str, set[Any]] = field(default_factory=lambda: defaultdict(set))
    # The portfolios under four eyes that it has changed, each with its version before that.
    unreviewed: dict[str, int] = field(default_factory=dict)


def pending(connection: sa.Connection) -> Pending:
    return connection.info["pending"]


@cache
def sealer(dialect: str) -> Sealer:
    for module in ("alerts", "backtests", "keys", "observations", "portfolios", "proposals", "seals"):
        import_module(f"models.tables.{module}")
    return Sealer(metadata.tables, dialect)


def record(connection: sa.Connection, table: sa.Table, rows: Sequence[dict[str, Any]]) -> None:
    """Insert rows of a sealed subject. The rows that belong with them may follow."""
    if rows:
        stamp(connection)
        _to_seal(connection, table, connection.scalars(table.insert().returning(_key(table)), rows))


def record_if_absent(connection: sa.Connection, table: sa.Table, row: dict[str, Any]) -> bool:
    """Whether the row went in."""
    if new := insert_if_absent(connection, table, row):
        stamp(connection)
        _to_seal(connection, table, [row[_key(table).name]])
    return new


def _key(table: sa.Table) -> sa.Column[Any]:
    return table.c[SUBJECTS[table.name].key]


def _to_seal(connection: sa.Connection, table: sa.Table, keys: Iterable[Any]) -> None:
    pending(connection).unsealed[table.name].update(keys)


def conclude(connection: sa.Connection) -> None:
    """The last step of every transaction that commits."""
    left = pending(connection)
    if left.unreviewed:
        raise RuntimeError(f"A change to {min(left.unreviewed)}, which is under four eyes, was not reviewed.")
    for subject in filter(left.unsealed.__contains__, SUBJECTS):
        sealer(connection.dialect.name).seal(connection, subject, sorted(left.unsealed[subject]))
