"""One model and one kind of P&L of a portfolio, as known at one time, and which of its dates to read."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Protocol

import numpy as np
import sqlalchemy as sa

from models.schemas.backtests import Selection
from models.schemas.common import FIRST_DATE, LAST_DATE, PnlKind
from models.schemas.observations import DEFAULT_MODEL, PNL_FIELDS
from models.schemas.portfolios import Calendar
from models.tables.observations import forecasts, pnl
from services.errors import Invalid
from services.portfolios.calendars import all_days, is_business_day
from services.portfolios.changes import version_at
from services.portfolios.settings import OWN, settings_at


class NoData(Invalid):
    """The series has no date with both P&L and a forecast."""


class Choice(Protocol):
    @property
    def model(self) -> str | None: ...
    @property
    def pnl(self) -> PnlKind | None: ...


def pnl_kinds(connection: sa.Connection, portfolio: str, version: int, last: date = LAST_DATE) -> list[PnlKind]:
    sent = (pnl.c.portfolio == portfolio, pnl.c.version <= version, pnl.c.date <= last)
    kinds = set(connection.scalars(sa.select(pnl.c.kind).where(*sent).distinct()))
    return [kind for kind in PNL_FIELDS if kind in kinds]


def model_names(connection: sa.Connection, portfolio: str, version: int) -> list[str]:
    sent = (forecasts.c.portfolio == portfolio, forecasts.c.version <= version)
    return sorted(connection.scalars(sa.select(forecasts.c.model).where(*sent).distinct()))


def chosen_model(portfolio: str, models: list[str], wanted: str | None) -> str:
    if wanted is None and len(models) <= 1:
        return models[0] if models else DEFAULT_MODEL
    if (wanted or DEFAULT_MODEL) not in models:
        having = f"Set model to one of: {', '.join(models)}." if models else "It has no forecasts."
        raise Invalid(f"model: Portfolio {portfolio} has no model {wanted or DEFAULT_MODEL}. {having}")
    return wanted or DEFAULT_MODEL


@dataclass(frozen=True)
class Series:
    connection: sa.Connection
    portfolio: str
    model: str
    pnl: PnlKind
    version: int
    kinds: list[PnlKind]
    horizon: int
    overlapping: bool
    calendar: Calendar | None

    @classmethod
    def open(
        cls,
        connection: sa.Connection,
        portfolio: str,
        choice: Choice,
        known_at: datetime | None = None,
        last: date | None = None,
    ) -> "Series":
        """`last` is the latest date that will be read: a kind of P&L first sent after it does not count."""
        return cls.at(connection, portfolio, choice, version_at(connection, portfolio, known_at), last)

    @classmethod
    def at(
        cls, connection: sa.Connection, portfolio: str, choice: Choice, version: int, last: date | None = None
    ) -> "Series":
        model = chosen_model(portfolio, model_names(connection, portfolio, version), choice.model)
        kinds = pnl_kinds(connection, portfolio, version, last or LAST_DATE)
        settings = settings_at(connection, portfolio, version)
        horizon, overlapping = (settings.get(model, {}).get(name) for name in ("horizon", "overlapping"))
        # A model that is observed once in each horizon has no business on the days between.
        calendar = settings.get(OWN, {}).get("calendar") if overlapping or horizon in (None, 1) else None
        kind = choice.pnl or (kinds[0] if kinds else "actual")
        calendar = calendar and Calendar.model_validate(calendar)
        return cls(connection, portfolio, model, kind, version, kinds, horizon or 1, bool(overlapping), calendar)

    def _rows(self, table: sa.Table, first: date | None, last: date | None) -> sa.Select[Any]:
        query = sa.select(table.c.date).where(table.c.portfolio == self.portfolio, table.c.version <= self.version)
        query = query.where(table.c.date.between(first or FIRST_DATE, last or LAST_DATE))
        return query.where(table.c.model == self.model) if table is forecasts else query

    def _complete(self, first: date | None, last: date | None) -> sa.Select[Any]:
        same_day = (pnl.c.portfolio == self.portfolio, pnl.c.date == forecasts.c.date, pnl.c.version <= self.version)
        complete: sa.ColumnElement[bool] = sa.exists().where(*same_day, pnl.c.kind == self.pnl)
        if self.pnl == "actual":
            complete |= forecasts.c.pit.is_not(None)
        return self._rows(forecasts, first, last).where(complete)

    def complete_dates(self, first: date, last: date) -> list[date]:
        """The dates that have both P&L and a forecast, rising. A PIT is both."""
        return list(self.connection.scalars(self._complete(first, last).distinct().order_by(forecasts.c.date)))

    def complete_span(self, first: date | None = None, last: date | None = None) -> tuple[date, date]:
        """The first and the last of the complete dates, within those given."""
        dates = self._complete(first, last).limit(1)
        ends = (dates.order_by(order).scalar_subquery() for order in (forecasts.c.date, forecasts.c.date.desc()))
        earliest, latest = self.connection.execute(sa.select(*ends)).one()
        if earliest is None:
            when = f" from {first}" * bool(first) + f" up to {last}" * bool(last)
            raise NoData(
                f"Portfolio {self.portfolio} has no date{when} with both {self.pnl.replace('_', '-')} P&L and a "
                f"forecast of model {self.model}. Send both, or choose another model, pnl, date or known_at."
            )
        return earliest, latest

    def dates(self, first: date | None, last: date | None, most: int, *, latest: bool = False) -> list[date]:
        """The dates with P&L or a forecast, rising: the `most` earliest, or latest."""
        found: set[date] = set()
        for table in (pnl, forecasts):
            order = table.c.date.desc() if latest else table.c.date.asc()
            found.update(self.connection.scalars(self._rows(table, first, last).distinct().order_by(order).limit(most)))
        return sorted(found)[-most:] if latest else sorted(found)[:most]

    def business_days(self, first: date, last: date) -> list[date]:
        """Empty if there is no calendar."""
        days = all_days(first, last)
        return days[is_business_day(self.calendar, days)].tolist() if self.calendar else []

    def select(self, first: date, last: date, *, with_calendar: bool = False) -> Selection:
        mask = None
        if with_calendar and self.calendar:
            mask = "".join(np.where(is_business_day(self.calendar, all_days(first, last)), "1", "0"))
        return Selection(
            portfolio=self.portfolio,
            model=self.model,
            pnl=self.pnl,
            version=self.version,
            first=first,
            last=last,
            kinds=self.kinds,
            horizon=self.horizon,
            overlapping=self.overlapping,
            business_days=mask,
        )
