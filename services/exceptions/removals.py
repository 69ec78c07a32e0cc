"""Exceptions that a portfolio once had and has no longer, each with the change that took it away."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import sqlalchemy as sa

from models.errors import Invalid
from models.schemas.common import FIRST_DATE, LAST_DATE
from models.schemas.exceptions import ExceptionEntry, ExceptionQuery
from models.tables.observations import forecasts, pnl
from models.tables.portfolios import changes
from services.exceptions.register import entries_in
from services.observations.series import Series

Change = sa.Row[*tuple[Any, ...]]

# These can bear on any date.
_FAR_REACHING = ("portfolio.settings", "model.settings", "observations.retract")


def removals(
    connection: sa.Connection, portfolio: str, query: ExceptionQuery, version: int, since: int = 0
) -> Iterator[tuple[ExceptionEntry, Change]]:
    """Those in the query's dates that went after version `since`, the last to go first."""
    seen: set[tuple[date, str]] | None = None
    for change, first, last in reversed(list(_suspects(connection, portfolio, version, since))):
        first, last = max(first, query.first or FIRST_DATE), min(last, query.last or LAST_DATE)
        if first > last:
            continue
        if seen is None:
            seen = {(entry.date, entry.pnl) for entry in _entries_at(connection, portfolio, query, version)}
        part = query.model_copy(update={"first": first, "last": last})
        for entry in _entries_at(connection, portfolio, part, change.version - 1):
            if (entry.date, entry.pnl) not in seen:
                seen.add((entry.date, entry.pnl))
                yield entry, change


def _entries_at(connection: sa.Connection, portfolio: str, query: ExceptionQuery, version: int) -> list[ExceptionEntry]:
    try:
        return list(entries_in(Series.at(connection, portfolio, query, version), query, beyond_data=False))
    except Invalid:
        # It had no such model or level then.
        return []


def _suspects(
    connection: sa.Connection, portfolio: str, version: int, since: int
) -> Iterator[tuple[Change, date, date]]:
    """The changes that may have removed one, with the dates that each bears on. A night's new day removes none."""
    realised, written, models = _spans(connection, portfolio, version)
    stamp = (changes.c.version, changes.c.action, changes.c.author, changes.c.reason, changes.c.recorded_at)
    log = sa.select(*stamp).where(changes.c.portfolio == portfolio, changes.c.version <= version)
    latest = None
    for change in connection.execute(log.order_by(changes.c.version)).all():
        if change.version > since and latest:
            # The first forecast of a model can change which is in use.
            if change.action in _FAR_REACHING or change.version in models:
                yield change, FIRST_DATE, LAST_DATE
            elif (span := written.get(change.version)) and span[0] <= latest:
                yield change, span[0], min(span[1], latest)
        latest = max(filter(None, (latest, realised.get(change.version))), default=None)


def _spans(
    connection: sa.Connection, portfolio: str, version: int
) -> tuple[dict[int, date], dict[int, tuple[date, date]], set[int]]:
    """By version: the last date with an outcome, and the span of all its rows. And the versions that began a model."""
    realised: dict[int, date] = {}
    written: dict[int, tuple[date, date]] = {}
    for table, outcome in ((pnl, sa.true()), (forecasts, forecasts.c.pit.is_not(None))):
        mine = (table.c.portfolio == portfolio, table.c.version <= version)
        ends = (sa.func.min(table.c.date), sa.func.max(table.c.date), sa.func.max(sa.case((outcome, table.c.date))))
        for number, first, last, known in connection.execute(
            sa.select(table.c.version, *ends).where(*mine).group_by(table.c.version)
        ):
            earliest, latest = written.get(number, (first, last))
            written[number] = min(first, earliest), max(last, latest)
            if known:
                realised[number] = max(known, realised.get(number, known))
    begun = sa.select(sa.func.min(forecasts.c.version)).where(*mine).group_by(forecasts.c.model)
    return realised, written, set(connection.scalars(begun))
