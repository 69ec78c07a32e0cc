"""One model and one kind of P&L of a portfolio, as known at one time, and which of its dates to read."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, Protocol

import numpy as np
import sqlalchemy as sa

from models.errors import Invalid
from models.schemas.backtests import Selection
from models.schemas.common import FIRST_DATE, LAST_DATE, PnlKind
from models.schemas.observations import DEFAULT_MODEL, PNL_FIELDS
from models.schemas.portfolios import Calendar
from models.tables.observations import forecasts, pnl
from services.portfolios.calendars import all_days, is_business_day
from services.portfolios.contents import known_rows, model_names, pnl_kinds
from services.portfolios.settings import OWN, settings_at
from services.portfolios.versions import version_at


class NoData(Invalid):
    """The series has no date with both P&L and a forecast."""


class Choice(Protocol):
    @property
    def model(self) -> str | None: ...
    @property
    def pnl(self) -> PnlKind | None: ...


def _between(table: sa.Table) -> sa.Select[Any]:
    return known_rows(table, "date").where(table.c.date.between(sa.bindparam("first"), sa.bindparam("last")))


def _complete(*, by_pit: bool) -> sa.Select[Any]:
    complete: sa.ColumnElement[bool] = (
        known_rows(pnl, "date").where(pnl.c.date == forecasts.c.date, pnl.c.kind == sa.bindparam("pnl")).exists()
    )
    return _FORECAST_DATES.where(complete | forecasts.c.pit.is_not(None) if by_pit else complete)


def _ends(dates: sa.Select[Any]) -> sa.Select[*tuple[Any, ...]]:
    orders = (forecasts.c.date, forecasts.c.date.desc())
    return sa.select(*(dates.order_by(order).limit(1).scalar_subquery() for order in orders))


def _some(dates: sa.Select[Any], *, latest: bool) -> sa.Select[Any]:
    day = dates.selected_columns.date
    return dates.distinct().order_by(day.desc() if latest else day).limit(sa.bindparam("most", type_=sa.Integer))


# Built once: building a statement takes longer than running it, and a sweep runs each for every portfolio.
_ANY_PIT = (
    known_rows(forecasts, "date")
    .where(forecasts.c.model == sa.bindparam("model"), forecasts.c.pit.is_not(None))
    .limit(1)
)
_FORECAST_DATES = _between(forecasts).where(forecasts.c.model == sa.bindparam("model"))
# By kind of P&L. A PIT that was sent stands for the actual P&L, and for no other.
_COMPLETE = {kind: _complete(by_pit=kind == "actual") for kind in PNL_FIELDS}
_SPAN = {kind: _ends(dates) for kind, dates in _COMPLETE.items()}
_DATES = {end: [_some(dates, latest=end) for dates in (_between(pnl), _FORECAST_DATES)] for end in (False, True)}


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
        # A PIT that was sent stands for actual P&L, which then comes first as it would if it had been sent itself.
        by_pit = kinds[:1] != ["actual"] and connection.scalar(
            _ANY_PIT, {"portfolio": portfolio, "model": model, "version": version}
        )
        kind = choice.pnl or ("actual" if by_pit or not kinds else kinds[0])
        calendar = calendar and Calendar.model_validate(calendar)
        return cls(connection, portfolio, model, kind, version, kinds, horizon or 1, bool(overlapping), calendar)

    def _bound(self, first: date | None, last: date | None) -> dict[str, Any]:
        own = {"portfolio": self.portfolio, "model": self.model, "pnl": self.pnl, "version": self.version}
        return own | {"first": first or FIRST_DATE, "last": last or LAST_DATE}

    def complete_dates(self, first: date, last: date) -> list[date]:
        """The dates that have both P&L and a forecast, rising. A PIT is both."""
        return sorted(set(self.connection.scalars(_COMPLETE[self.pnl], self._bound(first, last))))

    def complete_span(self, first: date | None = None, last: date | None = None) -> tuple[date, date]:
        """The first and the last of the complete dates, within those given."""
        earliest, latest = self.connection.execute(_SPAN[self.pnl], self._bound(first, last)).one()
        if earliest is None:
            when = f" from {first}" * bool(first) + f" up to {last}" * bool(last)
            raise NoData(
                f"Portfolio {self.portfolio} has no date{when} with both {self.pnl.replace('_', '-')} P&L and a "
                f"forecast of model {self.model}. Send both, or choose another model, pnl, date or known_at."
            )
        return earliest, latest

    def until(self, last: date) -> "Series":
        """Without the kinds of P&L that were first sent after `last`."""
        if len(self.kinds) < 2:
            return self
        return replace(self, kinds=pnl_kinds(self.connection, self.portfolio, self.version, last))

    def counted_from(self, began: date) -> date:
        """The first complete date of this kind of P&L, `began`, or of another on which exceptions are counted."""
        others = [kind for kind in self.kinds if kind not in (self.pnl, "risk_theoretical")]
        firsts = (
            self.connection.execute(_SPAN[kind], self._bound(None, began) | {"pnl": kind}).one()[0] for kind in others
        )
        return min(filter(None, (began, *firsts)))

    def dates(self, first: date | None, last: date | None, most: int, *, latest: bool = False) -> list[date]:
        """The dates with P&L or a forecast, rising: the `most` earliest, or latest."""
        bound = self._bound(first, last) | {"most": most}
        found = {day for query in _DATES[latest] for day in self.connection.scalars(query, bound).all()}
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
