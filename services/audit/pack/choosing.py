"""What a pack will hold, fixed at one instant before any of it is written."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from files.hashed_zip import MOST_BYTES
from models.errors import Invalid, TooBusy, TooLarge
from models.schemas.packs import CountedRow, PackQuery
from models.tables.backtests import backtests
from models.tables.observations import forecasts, pnl
from models.tables.portfolios import changes, portfolio_tags, portfolios
from services.access.actor import Actor
from services.portfolios.versions import version_at
from services.store import Store
from services.store.paging import check_range, within
from services.store.settling import settle

MOST_PORTFOLIOS, MOST_BACKTESTS, MOST_REPORTS = 500, 40_000, 1_000
# As text, a number takes up to three times its eight bytes.
_MOST_VALUES = MOST_BYTES // 24
_ATTEMPTS = 20


@dataclass(frozen=True)
class Chosen:
    """Rows up to a version never change, and neither do backtests, so whatever is read by this agrees."""

    portfolio: str
    version: int
    # Ids, by date and then id.
    backtests: list[str]
    reported: set[str]
    counted: list[CountedRow]


@dataclass(frozen=True)
class Choice:
    query: PackQuery
    known_at: datetime
    portfolios: list[Chosen]


def choose(store: Store, actor: Actor, query: PackQuery) -> Choice:
    check_range(query)
    for portfolio in query.portfolio:
        actor.check(portfolio)
    with store.read() as connection:
        ids = _ids(connection, actor, query)
        _limit(len(ids), MOST_PORTFOLIOS, "portfolios", "Name some, or choose by tag.")
        in_period = sa.select(sa.func.count()).where(backtests.c.portfolio.in_(ids), *within(backtests.c.as_of, query))
        total = connection.execute(in_period).scalar_one()
        _limit(total, MOST_BACKTESTS, "backtests", "Choose fewer portfolios or a shorter period.")
        if not (total or any(_has_data(connection, table, ids, query) for table in (pnl, forecasts))):
            raise Invalid("These portfolios have no backtest and no data in that period. Choose other dates.")
        size = sa.select(sa.func.sum(sa.func.length(forecasts.c.packed))).where(forecasts.c.portfolio.in_(ids))
        values = (connection.scalar(size) or 0) // 8
        _limit(values, _MOST_VALUES, "quantiles and scenarios", "Choose fewer portfolios.")
        known_at = _instant(connection, ids)
        versions = {portfolio: version_at(connection, portfolio, known_at) for portfolio in ids}
        chosen = [_chosen(connection, each, version, query, known_at) for each, version in versions.items() if version]
    if not chosen:
        raise Invalid("Nothing has been recorded of these portfolios yet.")
    advice = "Choose fewer portfolios or a shorter period, or set reports to monthly or none."
    _limit(sum(len(each.reported) for each in chosen), MOST_REPORTS, "reports", advice)
    return Choice(query, known_at, chosen)


def _instant(connection: sa.Connection, ids: list[str]) -> datetime:
    """Now. A decision is stamped just after the change that it lets through, and the instant must not part the two."""
    decided = sa.exists().where(changes.c.portfolio.in_(ids), changes.c.action.startswith("proposal."))
    for _ in range(_ATTEMPTS):
        instant = settle(connection)
        if not connection.scalar(sa.select(decided.where(changes.c.recorded_at > instant))):
            return instant
    raise TooBusy("Proposals of these portfolios are being decided just now. Ask again shortly.")


def _ids(connection: sa.Connection, actor: Actor, query: PackQuery) -> list[str]:
    for portfolio in query.portfolio:
        version_at(connection, portfolio)
    if query.portfolio and not query.tag:
        return sorted(set(query.portfolio))
    visible = sa.select(portfolios.c.id).where(actor.sees(portfolios.c.id))
    if query.tag:
        visible = visible.join(portfolio_tags).where(portfolio_tags.c.tag == query.tag)
    if not (found := connection.scalars(visible).all()):
        raise Invalid(f"tag: No portfolio has the tag {query.tag}." if query.tag else "There is no portfolio to pack.")
    return sorted({*found, *query.portfolio})


def _has_data(connection: sa.Connection, table: sa.Table, ids: list[str], query: PackQuery) -> bool:
    rows = sa.exists().where(table.c.portfolio.in_(ids), *within(table.c.date, query))
    return bool(connection.scalar(sa.select(rows)))


def _limit(count: int, most: int, what: str, advice: str) -> None:
    if count > most:
        raise TooLarge(f"The pack would hold {count:,} {what}, and the limit is {most:,}. {advice}")


def _chosen(connection: sa.Connection, portfolio: str, version: int, query: PackQuery, known_at: datetime) -> Chosen:
    b = backtests.c

    def known(*columns: sa.ColumnElement[Any]) -> sa.Select[*tuple[Any, ...]]:
        return sa.select(*columns).where(b.portfolio == portfolio, b.data_version <= version, b.created_at <= known_at)

    in_period = known(b.id, b.model, b.as_of).where(*within(b.as_of, query))
    rows = connection.execute(in_period.order_by(b.as_of, b.created_at, b.id)).all()
    monthly = {(row.model, row.as_of.replace(day=1)): row.id for row in rows}
    reported = {"monthly": set(monthly.values()), "all": {row.id for row in rows}, "none": set()}[query.reports]
    latest = known(b.data_version, sa.func.max(b.as_of)).group_by(b.data_version).order_by(b.data_version)
    counted = [CountedRow(version=number, as_of=as_of) for number, as_of in connection.execute(latest)]
    ids = [row.id for row in sorted(rows, key=lambda row: (row.as_of, row.id))]
    return Chosen(portfolio, version, ids, reported, counted)
