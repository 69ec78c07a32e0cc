"""Whether a portfolio has nothing new: an earlier sweep has made its backtest, or its data ends too soon."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import sqlalchemy as sa

from engine import ENGINE_VERSION
from models.schemas.backtests import BacktestRequest
from models.tables.backtests import backtests
from models.tables.observations import forecasts, pnl
from services.backtests.inputs import Order
from services.observations.series import Series

# The selection and the hash of the inputs say what these came to.
_RESOLVED = {"as_of", "known_at", "model", "pnl"}


def _sent_since(table: sa.Table) -> sa.Exists:
    read = table.c.date.between(backtests.c.inputs_from, backtests.c.as_of)
    since = table.c.version.between(backtests.c.data_version + 1, sa.bindparam("version"))
    return sa.exists().where(table.c.portfolio == backtests.c.portfolio, read, since)


_SAME = (
    backtests.select()
    .where(
        *(backtests.c[name] == sa.bindparam(name) for name in ("portfolio", "as_of", "model", "pnl", "input_sha256")),
        backtests.c.engine_version == sa.bindparam("engine_version"),
        backtests.c.sweep.is_not(None),
        backtests.c.created_at < sa.bindparam("before"),
        backtests.c.data_version <= sa.bindparam("version"),
        # A value that was restated and then put back has the same hash, but has superseded the backtest.
        ~_sent_since(pnl),
        ~_sent_since(forecasts).where(forecasts.c.model == backtests.c.model),
    )
    .order_by(backtests.c.created_at.desc())
)


def earlier_backtest(
    connection: sa.Connection, order: Order, before: datetime, author: str | None
) -> Mapping[Any, Any] | None:
    """The last that a sweep, of this author if one is given, made of the same inputs with the same options.

    Only those made `before` this sweep count, so the answer is the same whenever a chunk runs.
    """
    selection = order.selection
    wanted = selection.model_dump(include={"portfolio", "model", "pnl", "version"}) | {
        "as_of": selection.last,
        "input_sha256": order.input_sha256,
        "engine_version": ENGINE_VERSION,
        "before": before,
    }
    for row in connection.execute(_SAME, wanted).mappings().all():
        options = BacktestRequest.model_validate(row["parameters"]).model_dump(exclude=_RESOLVED)
        if author in (None, row["author"]) and options == order.request.model_dump(exclude=_RESOLVED):
            return row
    return None


def ends_before(series: Series, latest: date, as_of: date | None) -> bool:
    """Whether an observation is overdue at `as_of`. With no calendar, business days are weekdays."""
    if as_of is None or as_of <= latest:
        return False
    after = latest + timedelta(1)
    waited = (
        len(series.business_days(after, as_of)) if series.calendar else np.busday_count(after, as_of + timedelta(1))
    )
    return bool(waited >= (1 if series.overlapping else series.horizon))
