"""Each day's VaR, P&L and PIT, as 12 CFR 217.205(c) asks a bank to keep for 500 business days."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from engine.battery.catalogue import ES_LEVEL
from files.csv_output import csv_text
from models.schemas.exceptions import DailyRecordQuery
from models.schemas.observations import PNL_FIELDS
from services.access.actor import Actor
from services.observations.history import Loaded, slices
from services.observations.reading import described
from services.observations.series import Series
from services.store import Store


def daily_record(store: Store, actor: Actor, portfolio: str, query: DailyRecordQuery) -> str:
    """CSV in the canonical columns, so that it can be read in again. An absent business day is a row of empty cells."""
    actor.check(portfolio)
    rows: list[dict[str, Any]] = []
    with store.read() as connection:
        series = Series.open(connection, portfolio, query, query.known_at, query.as_of)
        began, latest = series.complete_span(last=query.as_of)
        last = query.as_of or series.present_date() or latest
        for loaded, model in _parts(series, began, last, query.days):
            for day in described(loaded, model):
                row = {"date": day.date} | {PNL_FIELDS[kind]: getattr(day, PNL_FIELDS[kind]) for kind in series.kinds}
                # A `pit` column is read as the PIT of actual P&L, so that of another kind is named for it.
                row["pit" if series.pnl == "actual" else f"{series.pnl}_pit"] = day.pit
                row |= {_column("var", level): var for level, var in day.var.items()}
                shortfalls = {level for level in day.es if level in day.reported_es or float(level) == ES_LEVEL}
                rows.append(row | {_column("es", level): day.es[level] for level in sorted(shortfalls)})
    rows = rows[-query.days :]
    header = list(dict.fromkeys(name for row in rows for name in row))
    return csv_text([header, *([row.get(name) for name in header] for row in rows)])


def _parts(series: Series, began: date, last: date, days: int) -> Iterator[tuple[Loaded, Series]]:
    """Each day from the model that is counted on it."""
    first = series.dates(series.counted_from(began) if series.earlier_models else began, last, days, latest=True)[0]
    for model, end in [*((use.model, min(use.last, last)) for use in series.earlier_models), (series.model, last)]:
        alone = replace(series, model=model, earlier_models=[])
        yield from ((loaded, alone) for loaded in slices(alone, first, end, counting=True))
        first = max(first, end + timedelta(1))


def _column(measure: str, level: str) -> str:
    """var_99, es_975, var_90."""
    return f"{measure}_{level[2:].ljust(2, '0')}"
