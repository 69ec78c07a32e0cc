"""Reading observations back, with what the forecasts make of each day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any

import sqlalchemy as sa

from engine.arrays import known
from engine.battery.catalogue import DEFAULT_LEVELS
from engine.forecasts.levels import recognised
from models.schemas.common import DEFAULT_SEED, FIRST_DATE, Day, Page
from models.schemas.observations import PNL_FIELDS, ObservationQuery, Revision, StoredObservation
from models.tables.observations import forecasts, pnl
from models.tables.portfolios import changes
from services.access.actor import Actor
from services.observations.history import Loaded, load
from services.observations.records import Record
from services.observations.retracting import RETRACT
from services.observations.rows import RECORD_COLUMNS, grids_of
from services.observations.series import Series
from services.portfolios.versions import version_at
from services.store import Store
from services.store.changes import change_of
from services.store.paging import check_range, cursor_of, key_of

# A page ends early once it holds this many quantiles or scenarios.
_PAGE_VALUES = 2_000_000


def list_observations(store: Store, actor: Actor, portfolio: str, query: ObservationQuery) -> Page[StoredObservation]:
    actor.check(portfolio)
    check_range(query)
    first = query.first or FIRST_DATE
    if query.cursor:
        first = max(first, key_of(query.cursor, Day)[0] + timedelta(1))
    with store.read() as connection:
        series = Series.open(connection, portfolio, query, query.known_at)
        mine = (forecasts.c.portfolio == portfolio, forecasts.c.model == series.model, forecasts.c.date >= first)
        sizes = sa.select(sa.func.length(forecasts.c.packed)).where(*mine).order_by(forecasts.c.date).limit(query.limit)
        widest = max((size or 8) // 8 for size in (8, *connection.scalars(sizes)))
        limit = min(query.limit, max(_PAGE_VALUES // widest, 1))
        dates = series.dates(first, query.last, limit + 1)
        if not dates:
            return Page(items=[], next=None)
        loaded = load(connection, series.select(dates[0], dates[:limit][-1]))
    items = list(described(loaded, series, query.confidence, query.seed, query.tails == "randomized"))
    return Page(items=items, next=cursor_of(dates[limit - 1]) if len(dates) > limit else None)


def described(
    loaded: Loaded, series: Series, levels: Iterable[float] = (), seed: int = DEFAULT_SEED, randomized: bool = False
) -> Iterator[StoredObservation]:
    history = loaded.history
    days = history.days(series.pnl, seed, randomized)
    wanted = sorted({*DEFAULT_LEVELS, *map(recognised, levels), *history.forecasts.var, *history.forecasts.es})
    at = {repr(confidence): days.level(confidence) for confidence in wanted}
    for i, record in enumerate(loaded.records):
        sent = (record or Record()).shown(loaded.grids)
        figures: dict[str, Any] = {PNL_FIELDS[kind]: known(history.pnl[kind][i]) for kind in series.kinds}
        for field, name in (("var", "var"), ("es", "es"), ("exceptions", "exception")):
            values = {key: known(getattr(level, name)[i]) for key, level in at.items()}
            figures[field] = {key: value for key, value in values.items() if value is not None}
        yield StoredObservation(
            **dict(sent) | figures | {"pit": known(days.pit[i])},
            date=history.dates[i].item(),
            model=series.model,
            reported_var=sent.var,
            reported_es=sent.es,
            extrapolated=bool(days.extrapolated[i]),
        )


def list_revisions(store: Store, actor: Actor, portfolio: str, day: date) -> Page[Revision]:
    """Every change to one day's P&L and to its forecasts, oldest first."""
    actor.check(portfolio)
    found: dict[tuple[Any, ...], dict[str, Any]] = defaultdict(lambda: {"pnl": {}, "forecasts": {}, "retracted": []})
    stamp = (changes.c.version, changes.c.recorded_at, changes.c.author, changes.c.reason)
    with store.read() as connection:
        version = version_at(connection, portfolio)

        def rows(table: sa.Table, *columns: sa.Column[Any]) -> list[sa.Row[Any]]:
            that_day = (table.c.portfolio == portfolio, table.c.date == day, table.c.version <= version)
            return list(
                connection.execute(
                    sa.select(*stamp, *columns).where(*that_day, change_of(table)).order_by(table.c.version)
                )
            )

        for row in rows(pnl, pnl.c.kind, pnl.c.value):
            if row.value is None:
                found[tuple(row[:4])]["retracted"].append(PNL_FIELDS[row.kind])
            else:
                found[tuple(row[:4])]["pnl"][row.kind] = row.value
        before: dict[str, Record] = defaultdict(Record)
        for row in rows(forecasts, forecasts.c.model, changes.c.action, *RECORD_COLUMNS):
            record, revision = Record._make(row[6:]), found[tuple(row[:4])]
            revision["forecasts"][row.model] = record.shown(grids_of(connection, [record]))
            if row.action == RETRACT:
                revision["retracted"] += [
                    f"{row.model}.{x}" for x in before[row.model].fields if x not in record.fields
                ]
            before[row.model] = record
    names = [column.name for column in stamp]
    revisions = [Revision.model_validate(dict(zip(names, key, strict=True)) | found[key]) for key in sorted(found)]
    return Page(items=revisions, next=None)
