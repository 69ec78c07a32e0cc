"""Result rows across backtests, as an auditor asks for them."""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from pydantic_core import to_json

from files.csv_output import csv_pages
from models.schemas.backtests import ResultQuery, ResultRow
from models.schemas.common import Page
from models.tables.backtests import backtests, results
from services.access.actor import Actor
from services.backtests.catalogue import check_known
from services.backtests.reading import SUPERSEDED
from services.store import Store
from services.store.paging import matching, page, within
from services.store.settling import settled

_LEADING = ["portfolio", "model", "pnl", "as_of", "n", "backtest"]
CSV_COLUMNS = _LEADING + [name for name in ResultRow.model_fields if name not in _LEADING]
_CSV_PAGE = 5_000


def _rows(store: Store, actor: Actor, query: ResultQuery) -> tuple[list[dict[str, Any]], str | None]:
    if query.portfolio:
        actor.check(query.portfolio)
    if query.test:
        check_known([query.test], field="test")
    filters = matching(results, query, "portfolio", "model", "test", "confidence", "reject", "backtest")
    chosen = results.select().where(actor.sees(results.c.portfolio), *filters, *within(results.c.as_of, query))
    if query.superseded is not None:
        chosen = chosen.join(backtests).where(SUPERSEDED if query.superseded else ~SUPERSEDED)
    with store.read() as connection:
        chosen = chosen.where(settled(connection, results.c.id))
        rows, cursor = page(connection, chosen, [results.c.as_of, results.c.id], query)
        # Once for each backtest, not for each of its sixty rows.
        about = sa.select(
            backtests.c.id, backtests.c.pnl, backtests.c.n, backtests.c.created_at, SUPERSEDED.label("superseded")
        )
        found = connection.execute(about.where(backtests.c.id.in_({row["backtest"] for row in rows}))).mappings()
        parents = {parent["id"]: parent for parent in found}
    return [{**row, **parents[row["backtest"]]} for row in rows], cursor


def list_results(store: Store, actor: Actor, query: ResultQuery) -> Page[ResultRow]:
    """By date, and within a date in the order in which they were stored."""
    rows, cursor = _rows(store, actor, query)
    return Page(items=[ResultRow.model_validate(row) for row in rows], next=cursor)


def results_csv(store: Store, actor: Actor, query: ResultQuery) -> Iterator[str]:
    def read(cursor: str | None) -> tuple[list[dict[str, Any]], str | None]:
        rows, cursor = _rows(store, actor, query.model_copy(update={"limit": _CSV_PAGE, "cursor": cursor}))
        return [row | {"details": to_json(row["details"]).decode()} for row in rows], cursor

    return csv_pages(CSV_COLUMNS, read, query.cursor)
