"""A portfolio's stored revisions as the rows of a pack, and back. Only this knows both the format and the tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sqlalchemy as sa

from models.schemas.common import FIRST_DATE, LAST_DATE, DateRange
from models.schemas.packs import ForecastRow, InputRow, NoteRow, PnlRow, Sessions, SettingsRow, SignOffRow
from models.schemas.portfolios import Calendar
from models.tables.observations import exception_notes, forecasts, grids, pnl, sign_offs
from models.tables.portfolios import settings
from services.observations.records import Record, grid_id, packed
from services.portfolios.calendars import all_days, is_business_day
from services.portfolios.settings import OWN
from services.store.database import insert_if_absent

TABLES: dict[type[InputRow], sa.Table] = {
    PnlRow: pnl,
    ForecastRow: forecasts,
    SettingsRow: settings,
    NoteRow: exception_notes,
    SignOffRow: sign_offs,
}
# Few enough to hold in memory with 20,000 scenarios each.
_ROWS_AT_ONCE = 200


def revisions(
    connection: sa.Connection, kind: type[InputRow], portfolio: str, version: int, period: DateRange
) -> Iterator[InputRow]:
    """Every one up to `version`, in the order in which they were written."""
    table = TABLES[kind]
    query = sa.select(table).where(table.c.portfolio == portfolio, table.c.version <= version)
    if kind is ForecastRow:
        query = query.add_columns(grids.c.probabilities).outerjoin(grids)
    query = query.order_by(table.c.version, *table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
    with connection.execute(query) as rows:
        for row in rows.mappings():
            fields = dict(row)
            if kind is ForecastRow:
                shown = Record(row["packed"], row["grid"]).shown({row["grid"]: row["probabilities"]})
                fields |= {"quantiles": shown.quantiles, "scenarios": shown.scenarios}
            elif kind is SettingsRow:
                sessions = _sessions(connection, portfolio, row["content"].get("calendar"), period)
                fields |= {"model": row["model"] or None, "settings": row["content"], "sessions": sessions}
            yield kind.model_validate({name: fields[name] for name in kind.model_fields})


def _sessions(connection: sa.Connection, portfolio: str, stated: Any, period: DateRange) -> Sessions | None:
    """An exchange's published calendar can be revised, so the pack has the one by which its exceptions were told."""
    if not (stated and stated.get("exchange")):
        return None
    ends = [
        day
        for table in (pnl, forecasts)
        for end in (sa.func.min, sa.func.max)
        if (day := connection.scalar(sa.select(end(table.c.date)).where(table.c.portfolio == portfolio)))
    ]
    first, last = min(ends, default=LAST_DATE), max(ends, default=FIRST_DATE)
    days = all_days(max(first, period.first or first), min(last, period.last or last))
    open_, weekday = is_business_day(Calendar.model_validate(stated), days), np.is_busday(days)
    sessions = Sessions(holidays=days[weekday & ~open_].tolist(), extra_days=days[open_ & ~weekday].tolist())
    try:
        Calendar.model_validate(dict(sessions))
    except ValueError:
        # Centuries of them are more than a calendar can list.
        return None
    return sessions


def stored(connection: sa.Connection, portfolio: str, row: InputRow) -> dict[str, Any]:
    """The row for its table in TABLES. A forecast's grid is stored here."""
    fields = dict(row) | {"portfolio": portfolio}
    if isinstance(row, ForecastRow):
        values = row.quantiles if row.probabilities else row.scenarios
        fields |= {"packed": None if values is None else packed(values), "grid": None}
        if row.probabilities:
            fields["grid"] = grid_id(row.probabilities)
            insert_if_absent(connection, grids, {"id": fields["grid"], "probabilities": row.probabilities})
    elif isinstance(row, SettingsRow):
        calendar = {"calendar": row.sessions.model_dump(mode="json")} if row.sessions else {}
        fields |= {"model": row.model or OWN, "content": row.settings | calendar}
    return {column.name: fields.get(column.name) for column in TABLES[type(row)].c}
