"""A portfolio's observations as they were sent, as CSV that reads back in to the same values."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from files.canonical import Place, cells_of, header_of, in_order
from files.csv_output import csv_text
from models.schemas.common import FIRST_DATE, LAST_DATE
from models.schemas.observations import PNL_FIELDS, SeriesQuery
from services.access.actor import Actor
from services.observations.rows import forecasts_at, grids_of, pnl_at
from services.observations.series import Series
from services.portfolios.contents import model_names
from services.portfolios.versions import version_at
from services.store import Store
from services.store.paging import check_range

# Few enough to hold in memory with 20,000 scenarios each.
_DAYS = 200


def observations_csv(store: Store, actor: Actor, portfolio: str, query: SeriesQuery) -> Iterator[str]:
    """A row for each model and date. A bad query is refused before this returns, so no answer is cut short by one."""
    actor.check(portfolio)
    check_range(query)
    with store.read() as connection:
        version = version_at(connection, portfolio, query.known_at)
        models = [query.model] if query.model else model_names(connection, portfolio, version)
        choices = [query.model_copy(update={"model": model}) for model in models] or [query]
        every = [Series.at(connection, portfolio, choice, version) for choice in choices]
    span = query.first or FIRST_DATE, query.last or LAST_DATE

    def parts() -> Iterator[str]:
        # Rows up to a version never change, so a first pass can find the columns for the second.
        places = in_order({place for series in every for _, cells in _days(store, series, *span) for place in cells})
        yield csv_text([["date", "model", *map(header_of, places)]])
        for series in every:
            rows = []
            for day, cells in _days(store, series, *span):
                rows.append([day, series.model, *map(cells.get, places)])
                if len(rows) * len(places) > 20_000:
                    yield csv_text(rows)
                    rows = []
            yield csv_text(rows)

    return parts()


def _days(store: Store, series: Series, first: date, last: date) -> Iterator[tuple[date, dict[Place, float | str]]]:
    """Holds no connection while a slow client reads."""
    while first <= last:
        with store.read() as connection:
            if not (dates := replace(series, connection=connection).dates(first, last, _DAYS)):
                return
            records = forecasts_at(connection, series.portfolio, series.model, series.version, first, dates[-1])
            amounts = pnl_at(connection, series.portfolio, series.version, first, dates[-1])
            grids = grids_of(connection, records.values())
        for day in dates:
            fields = dict(records[day].shown(grids)) if day in records else {}
            fields |= {name: amounts.get((kind, day)) for kind, name in PNL_FIELDS.items()}
            yield day, cells_of(fields, fields.get("probabilities"))
        first = dates[-1] + timedelta(1)
