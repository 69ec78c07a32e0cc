"""Reading the rows that stood at one version of a portfolio."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import sqlalchemy as sa

from models.schemas.common import PnlKind
from models.tables.observations import forecasts, grids, pnl
from services.observations.records import Grids, Record

RECORD_COLUMNS = [forecasts.c[name] for name in Record._fields]

_RETRACTED = Record()
_first, _last = sa.bindparam("first", type_=sa.Date), sa.bindparam("last", type_=sa.Date)


def standing(table: sa.Table, *columns: sa.Column[Any]) -> sa.Select[*tuple[Any, ...]]:
    """Oldest first, so that in a dictionary the newest revision wins."""
    chosen = (table.c.portfolio == sa.bindparam("portfolio"), table.c.version <= sa.bindparam("version"))
    return sa.select(*columns).where(*chosen, table.c.date.between(_first, _last)).order_by(table.c.version)


_PNL = standing(pnl, pnl.c.kind, pnl.c.date, pnl.c.value)
_FORECASTS = standing(forecasts, forecasts.c.date, *RECORD_COLUMNS).where(forecasts.c.model == sa.bindparam("model"))
_GRIDS = grids.select().where(grids.c.id.in_(sa.bindparam("wanted", expanding=True)))


def pnl_at(
    connection: sa.Connection, portfolio: str, version: int, first: date, last: date
) -> dict[tuple[PnlKind, date], float]:
    rows = connection.execute(_PNL, {"portfolio": portfolio, "version": version, "first": first, "last": last})
    newest = {(kind, day): value for kind, day, value in rows.all()}
    return {key: value for key, value in newest.items() if value is not None}


def forecasts_at(
    connection: sa.Connection, portfolio: str, model: str, version: int, first: date, last: date
) -> dict[date, Record]:
    chosen = {"portfolio": portfolio, "model": model, "version": version, "first": first, "last": last}
    newest = {row[0]: Record._make(row[1:]) for row in connection.execute(_FORECASTS, chosen).all()}
    return {day: record for day, record in newest.items() if record != _RETRACTED}


def grids_of(connection: sa.Connection, records: Iterable[Record]) -> Grids:
    wanted = {record.grid for record in records if record.grid}
    if not wanted:
        return {}
    return {row.id: row.probabilities for row in connection.execute(_GRIDS, {"wanted": list(wanted)})}
