"""All portfolios by their latest backtests, the worst first."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from pydantic import Field

from models.schemas.backtests import BacktestSummary
from models.schemas.common import Label, Name, Request
from models.tables.backtests import backtests
from models.tables.portfolios import portfolio_tags, portfolios, settings
from services.access.actor import Actor
from services.backtests.reading import STORED, summary_fields
from services.portfolios.settings import OWN
from services.store import Store

PAGE_SIZE = 50


class OverviewQuery(Request):
    search: Label | None = Field(None, description="A part of the id")
    tag: Name | None = None
    page: int = Field(1, ge=1, le=10**6)


@dataclass(frozen=True)
class Standing:
    portfolio: str
    name: str | None
    backtest: BacktestSummary | None


@dataclass(frozen=True)
class Overview:
    """A portfolio has a standing for each model and kind of P&L that was backtested on its latest date."""

    standings: list[Standing]
    pages: int
    # Of portfolios, on all pages.
    total: int
    red: int
    amber: int
    rejected: int
    # Those of them that are rejected for nothing else.
    too_cautious: int
    untested: int


def _ranked(actor: Actor, query: OverviewQuery) -> sa.Select[*tuple[Any, ...]]:
    """Each portfolio costs a few index look-ups, however long its history."""
    latest, other = backtests.c, backtests.alias().c
    last_date = sa.select(sa.func.max(other.as_of)).where(other.portfolio == portfolios.c.id).correlate(portfolios)
    # The limit keeps either database from flattening this into a scan of every backtest.
    chosen = sa.select(portfolios.c.id, last_date.scalar_subquery().label("as_of")).limit(2**31 - 1)
    chosen = chosen.where(actor.sees(portfolios.c.id))
    if query.search:
        chosen = chosen.where(portfolios.c.id.icontains(query.search, autoescape=True))
    if query.tag:
        tagged = sa.select(portfolio_tags.c.portfolio).where(portfolio_tags.c.tag == query.tag)
        chosen = chosen.where(portfolios.c.id.in_(tagged))
    dated = chosen.subquery()

    same = [other[name] == latest[name] for name in ("portfolio", "as_of", "model", "pnl")]
    newer = sa.exists().where(*same, sa.tuple_(other.created_at, other.id) > sa.tuple_(latest.created_at, latest.id))
    joined = dated.outerjoin(backtests, (latest.portfolio == dated.c.id) & (latest.as_of == dated.c.as_of) & ~newer)
    amber = latest.zone == "amber"
    reject, p_value = (sa.func.coalesce(latest[f"leading_{name}"], latest[name]) for name in ("reject", "p_value"))
    unsafe = reject & latest.leading_direction.is_distinct_from("overstated")
    faulted = latest.leading_direction.is_not(None)
    worst_first = (latest.zone == "red", unsafe & amber, unsafe, amber, faulted, latest.id.is_not(None))
    rank = sa.case(*((condition, place) for place, condition in enumerate(worst_first)), else_=len(worst_first))
    columns = (dated.c.id, latest.id.label("backtest"), latest.zone, reject.label("reject"), unsafe.label("unsafe"))
    return sa.select(*columns).select_from(joined).order_by(rank, p_value, dated.c.id, latest.id)


def overview(store: Store, actor: Actor, query: OverviewQuery) -> Overview:
    with store.read() as connection:
        ranked = connection.execute(_ranked(actor, query)).all()
        shown = ranked[(query.page - 1) * PAGE_SIZE :][:PAGE_SIZE]
        stored = connection.execute(STORED.where(backtests.c.id.in_({row.backtest for row in shown} - {None})))
        found = {row["id"]: BacktestSummary.model_validate(summary_fields(row)) for row in stored.mappings()}
        own = settings.select().where(settings.c.model == OWN, settings.c.portfolio.in_({row.id for row in shown}))
        names = {row.portfolio: row.content.get("name") for row in connection.execute(own.order_by(settings.c.version))}
    return Overview(
        [Standing(row.id, names.get(row.id), found.get(row.backtest)) for row in shown],
        pages=-(-len(ranked) // PAGE_SIZE),
        total=len({row.id for row in ranked}),
        red=len({row.id for row in ranked if row.zone == "red"}),
        amber=len({row.id for row in ranked if row.zone == "amber"}),
        rejected=len({row.id for row in ranked if row.reject}),
        too_cautious=len({row.id for row in ranked if row.reject} - {row.id for row in ranked if row.unsafe}),
        untested=sum(row.backtest is None for row in ranked),
    )
