"""The stored data that these jobs read, and what they record of it."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, Literal

import numpy as np
import sqlalchemy as sa
from pydantic import BaseModel

from engine.arrays import Floats, as_dates
from engine.forecasts.daily import Forecasts
from engine.wording import counted, named
from models.errors import Invalid
from models.schemas.common import FIRST_DATE, LAST_DATE, PnlKind
from models.schemas.model_choice import Source
from models.schemas.observations import PNL_FIELDS
from models.settings import Settings
from models.tables.observations import forecasts
from services.access.actor import Actor
from services.jobs.payload import Payload, pack
from services.observations.records import Record, as_forecasts
from services.observations.rows import forecasts_at, grids_of, pnl_at
from services.portfolios.contents import chosen_model, in_force, model_names
from services.portfolios.settings import OWN, own_settings, settings_at
from services.portfolios.versions import version_at

# Days read at a time, which bounds the memory for days of 20,000 scenarios.
_SLICE_DAYS = 500


@dataclass(frozen=True)
class Stored:
    """A portfolio at one version, up to one date."""

    connection: sa.Connection
    portfolio: str
    version: int
    # The kind of P&L that was asked for, and every kind by rising date.
    kind: PnlKind
    kinds: dict[PnlKind, dict[date, float]]

    @classmethod
    def open(
        cls,
        connection: sa.Connection,
        actor: Actor,
        portfolio: str,
        kind: PnlKind | None,
        as_of: date | None = None,
        known_at: datetime | None = None,
    ) -> "Stored":
        actor.check(portfolio)
        version = version_at(connection, portfolio, known_at)
        kinds: dict[PnlKind, dict[date, float]] = {}
        for (each, day), value in sorted(
            pnl_at(connection, portfolio, version, FIRST_DATE, as_of or LAST_DATE).items()
        ):
            kinds.setdefault(each, {})[day] = value
        sent: list[PnlKind] = [each for each in PNL_FIELDS if each in kinds]
        kind = kind or (sent[0] if sent else "actual")
        if kind not in kinds:
            when = f" up to {as_of}" * bool(as_of) + " as known then" * bool(known_at)
            raise Invalid(f"Portfolio {portfolio} has no {kind.replace('_', '-')} P&L{when}.")
        return cls(connection, portfolio, version, kind, kinds)

    @property
    def pnl(self) -> dict[date, float]:
        return self.kinds[self.kind]

    @cached_property
    def models(self) -> list[str]:
        return model_names(self.connection, self.portfolio, self.version)

    @cached_property
    def _horizons(self) -> dict[str, tuple[int, bool]]:
        found = settings_at(self.connection, self.portfolio, self.version)
        return {model: (each["horizon"], each["overlapping"]) for model, each in found.items() if model != OWN}

    def overlap(self, models: Sequence[str] = ()) -> int:
        """The horizon if the P&L of successive dates overlaps, and otherwise 1: as these models have it, or any."""
        horizons = {model: self._horizons.get(model, (1, False)) for model in models} or self._horizons
        spans = {model: (days, days if overlapping else 1) for model, (days, overlapping) in horizons.items()}
        if models and (other := next((model for model in models if spans[model] != spans[models[0]]), None)):
            raise Invalid(
                f"Models {models[0]} and {other} differ in horizon or overlap, so they forecast different P&L."
            )
        return max((overlap for _, overlap in spans.values()), default=1)

    def model(self, wanted: str | None) -> str:
        wanted = wanted or own_settings(self.connection, self.portfolio, self.version).model
        return chosen_model(self.portfolio, self.models, wanted)

    def forecast_dates(self, model: str) -> set[date]:
        chosen_model(self.portfolio, self.models, model)
        dates = in_force(forecasts, forecasts.c.date).where(forecasts.c.model == model)
        return set(self.connection.scalars(dates, {"portfolio": self.portfolio, "version": self.version}))

    def forecasts(
        self, model: str, dates: Sequence[date], *, fixed: date | None = None
    ) -> Iterator[tuple[slice, list[Record], Forecasts]]:
        """Of these rising dates, in parts. With `fixed`, that date's forecast stands for them all."""
        for start in range(0, len(dates), _SLICE_DAYS):
            part = dates[start : start + _SLICE_DAYS]
            stored = forecasts_at(
                self.connection, self.portfolio, model, self.version, fixed or part[0], fixed or part[-1]
            )
            records = [stored[fixed or day] for day in part]
            grids = grids_of(self.connection, records)
            yield (
                slice(start, start + len(part)),
                records,
                as_forecasts(as_dates(part), records, grids).with_recognised_levels(),
            )


def values_on(by_date: dict[date, float], dates: Iterable[date]) -> Floats:
    return np.array([by_date[day] for day in dates], float)


def in_window(settings: Settings, dates: list[date], window: int | Literal["all"]) -> list[date]:
    chosen = dates if window == "all" else dates[-window:]
    check_days(settings, len(chosen))
    return chosen


def check_days(settings: Settings, n: int) -> None:
    if n > (limit := settings.max_backtest_days):
        raise Invalid(f"There are {n:,} days, and the limit is {limit:,} (TAILCHECK_MAX_BACKTEST_DAYS).")


def check_series(what: str, values: Floats, least: int) -> None:
    if values.size < least:
        raise Invalid(f"{what} has {counted(values.size, 'value')}, and at least {least:,} are needed.")
    if np.ptp(values) <= max(1e-12 * np.abs(values).max(), 1e-100):
        raise Invalid(f"{what} is constant: every value is {values[0]:g}. There is no distribution to model or test.")


def refuse_fields(request: BaseModel, fields: Sequence[str], reason: str) -> None:
    """A field that would have no effect is refused, not ignored."""
    for field in fields:
        if getattr(request, field) != type(request).model_fields[field].default:
            raise Invalid(f"{field}: {reason} Leave it out.")


def left_out(having: Iterable[date], used: Sequence[date], lacking: str) -> list[str]:
    """A warning of the dates that have P&L and were passed over, from the first that is used."""
    skipped = sorted({day for day in having if day > used[0]} - set(used))
    return [f"Left out for lack of {lacking}: {named(as_dates(skipped), 5)}."] if skipped else []


def source_of(numbers: Payload, n: int, dates: Sequence[date] | None, stored: Stored | None) -> dict[str, Any]:
    """The fields of `Source`, as JSON."""
    fields: dict[str, Any] = {"start": dates[0], "as_of": dates[-1]} if dates else {}
    if stored:
        fields |= {"portfolio": stored.portfolio, "pnl": stored.kind, "data_version": stored.version}
    return Source(n=n, input_sha256=hashlib.sha256(pack(numbers)).hexdigest(), **fields).model_dump(mode="json")


def by_confidence(levels: Iterable[float], figures: Iterable[float]) -> dict[str, float]:
    return {repr(level): float(figure) for level, figure in zip(levels, figures, strict=True)}
