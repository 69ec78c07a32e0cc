"""Finished backtests across portfolios."""

from collections.abc import Iterator, Sequence

import sqlalchemy as sa

from files.csv_output import csv_pages
from models.schemas.backtests import BacktestsQuery, BacktestSummary
from models.schemas.common import Page
from models.tables.backtests import backtests
from models.tables.portfolios import portfolio_tags
from services.access.actor import Actor
from services.backtests.reading import SUPERSEDED, stored_page, summary_fields
from services.backtests.storing import LEADING_COLUMNS
from services.store import Store
from services.store.paging import matching

_CSV_PAGE = 1_000
_CSV_COLUMNS = (
    *("id", "portfolio", "model", "pnl", "start", "as_of", "n", "zone", "exceptions", "p_value", "reject"),
    *(
        *LEADING_COLUMNS,
        "superseded",
        "author",
        "created_at",
        "sweep",
        "data_version",
        "engine_version",
        "input_sha256",
    ),
)


def _rows(store: Store, actor: Actor, query: BacktestsQuery) -> tuple[Sequence[sa.RowMapping], str | None]:
    if query.portfolio:
        actor.check(query.portfolio)
    filters = [actor.sees(backtests.c.portfolio), *matching(backtests, query, "portfolio", "pnl", "author", "sweep")]
    if query.tag:
        tagged = sa.select(portfolio_tags.c.portfolio).where(portfolio_tags.c.tag == query.tag)
        filters.append(backtests.c.portfolio.in_(tagged))
    if query.superseded is not None:
        filters.append(SUPERSEDED if query.superseded else ~SUPERSEDED)
    with store.read() as connection:
        return stored_page(connection, query, *filters)


def list_all_backtests(store: Store, actor: Actor, query: BacktestsQuery) -> Page[BacktestSummary]:
    rows, cursor = _rows(store, actor, query)
    return Page(items=[BacktestSummary.model_validate(summary_fields(row)) for row in rows], next=cursor)


def backtests_csv(store: Store, actor: Actor, query: BacktestsQuery) -> Iterator[str]:
    def read(cursor: str | None) -> tuple[Sequence[sa.RowMapping], str | None]:
        return _rows(store, actor, query.model_copy(update={"limit": _CSV_PAGE, "cursor": cursor}))

    return csv_pages(_CSV_COLUMNS, read, query.cursor)
