"""What a seal covers, and how it is hashed. Stored seals depend on every byte of this format, so it must not change.

A null is left out of a row's hash, so a later schema may add a column or a table, as long as old records have no value
in it. The tables come from the caller, because a migration seals them as they were at its revision.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any

import sqlalchemy as sa

from models.tables.base import by_version, byte_order

# Rows of one table that are sealed, or checked, with one query.
BATCH = 500


@dataclass(frozen=True)
class Subject:
    key: str
    # The tables whose rows belong with it: for each, its columns and those of the subject that they equal.
    parts: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


_BY_VERSION = {"portfolio": "portfolio", "version": "version"}
SUBJECTS = {
    "grids": Subject("id"),
    "api_keys": Subject("name"),
    "key_revocations": Subject("name"),
    "changes": Subject(
        "id", dict.fromkeys(("settings", "pnl", "forecasts", "exception_notes", "sign_offs"), _BY_VERSION)
    ),
    "backtests": Subject("id", {"results": {"backtest": "id"}}),
    "alerts": Subject("id"),
    "proposals": Subject("id", {"proposal_portfolios": {"proposal": "id"}}),
    "decisions": Subject("proposal"),
}

# By table, the number of rows and their hash.
Parts = dict[str, list[Any]]


def _plain(value: Any) -> Any:
    """As SQLite keeps it, so that both databases give one hash."""
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC):%Y-%m-%d %H:%M:%S.%f}"
    return str(value) if isinstance(value, date) else {"sha256": hashlib.sha256(value).hexdigest()}


_encoded = json.JSONEncoder(default=_plain, separators=(",", ":")).encode


def digest_of(previous: str, subject: str, key: str, parts: str) -> str:
    return hashlib.sha256(_encoded([previous, subject, key, parts]).encode()).hexdigest()


def unparsed(column: sa.Column[Any], dialect: str) -> sa.ColumnElement[Any]:
    """The stored value itself, as SQLite has it. Parsing could hide a change, since its columns hold any type."""
    cast = sa.Text if isinstance(column.type, sa.JSON) else sa.Integer if isinstance(column.type, sa.Boolean) else None
    return sa.type_coerce(sa.cast(column, cast) if cast and dialect != "sqlite" else column, sa.types.NullType())


class Sealer:
    def __init__(self, tables: Mapping[str, sa.Table], dialect: str) -> None:
        self.tables, self._dialect = tables, dialect
        self._queries = {name: list(self._queries_of(name)) for name in SUBJECTS if name in tables}

    def belonging(self, subject: str) -> Iterator[tuple[sa.Table, sa.ColumnElement[bool]]]:
        """Each table of a subject's parts, with the condition that joins it to the subject."""
        owner = self.tables[subject]
        for name, columns in SUBJECTS[subject].parts.items():
            if (part := self.tables.get(name)) is not None:
                equal = [part.c[own] == owner.c[its] for own, its in columns.items()]
                yield part, sa.and_(*equal, by_version(part) if "version" in columns else sa.true())

    def _queries_of(self, subject: str) -> Iterator[tuple[str, list[str], sa.Select[Any]]]:
        owner = self.tables[subject]
        key = owner.c[SUBJECTS[subject].key]
        for table, source in ((owner, owner), *((part, owner.join(part, on)) for part, on in self.belonging(subject))):
            names = sorted(table.c.keys())
            order = (
                c.collate(byte_order(self._dialect)) if isinstance(c.type, sa.String) else c for c in table.primary_key
            )
            query = sa.select(
                key.label("owner"), *(unparsed(table.c[name], self._dialect).label(name) for name in names)
            )
            query = query.select_from(source).where(key.in_(sa.bindparam("keys", expanding=True))).order_by(*order)
            # One change can have written any number of rows, and a forecast can have 20,000 scenarios.
            streamed = {"pnl": 2_000, "forecasts": 100}.get(table.name)
            yield table.name, names, query.execution_options(yield_per=streamed) if streamed else query

    def parts(self, connection: sa.Connection, subject: str, keys: Sequence[Any]) -> dict[str, Parts]:
        """Of those rows that exist, by their keys as text."""
        found: dict[str, Parts] = defaultdict(dict)
        for table, names, query in self._queries[subject]:
            hashes, counts = defaultdict[Any, Any](hashlib.sha256), defaultdict[Any, int](int)
            for key, *values in connection.execute(query, {"keys": keys}):
                row = {name: value for name, value in zip(names, values, strict=True) if value is not None}
                hashes[key].update(_encoded(row).encode())
                counts[key] += 1
            for key, hashed in hashes.items():
                found[str(key)][table] = [counts[key], hashed.hexdigest()]
        return found

    def seal(self, connection: sa.Connection, subject: str, keys: Sequence[Any]) -> None:
        """Each seal follows the newest that can be seen. No lock is taken, so two may follow the same one."""
        seals = self.tables["seals"]
        previous = connection.scalar(sa.select(seals.c.digest).order_by(seals.c.id.desc()).limit(1)) or ""
        for start in range(0, len(keys), BATCH):
            some, rows = keys[start : start + BATCH], []
            found = self.parts(connection, subject, some)
            for key in filter(found.__contains__, map(str, some)):
                row = {"previous": previous, "subject": subject, "key": key, "parts": _encoded(found[key])}
                rows.append(row | {"digest": (previous := digest_of(**row))})
            if rows:
                connection.execute(seals.insert(), rows)

    def seal_all(self, connection: sa.Connection) -> None:
        """For a store that has no seal yet."""
        for subject in self._queries:
            key = self.tables[subject].c[SUBJECTS[subject].key]
            query = first = sa.select(key).order_by(key).limit(BATCH)
            while keys := connection.scalars(query).all():
                self.seal(connection, subject, keys)
                query = first.where(key > keys[-1])
