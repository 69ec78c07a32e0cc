"""The evidence pack. Packs that exist must keep verifying, so add to these only what has a default."""

from datetime import date as Date
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from models.schemas.backtests import Backtest, Selection
from models.schemas.common import Confidence, DateRange, Day, Name, PnlKind, Request, Time
from models.schemas.portfolios import Change

FORMAT, FORMAT_VERSION = "tailcheck-evidence-pack", 1

Version = Annotated[int, Field(ge=1, lt=2**31)]


class PackQuery(DateRange):
    portfolio: list[Name] = Field([], max_length=500, description="Repeat it for several. With no `tag` either, all")
    tag: Name | None = Field(None, description="The portfolios with this tag, besides those that are named")
    confidence: Confidence = Field(0.99, description="Of the exceptions that are listed")
    reports: Literal["monthly", "all", "none"] = Field(
        "monthly", description="`monthly` is that of the last backtest of each month and model"
    )


class PackedPortfolio(BaseModel):
    id: str
    folder: str
    version: Version
    # Why its exceptions cannot be told, if they cannot.
    unreadable: str | None = None


class Manifest(BaseModel):
    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    tailcheck: str
    author: str
    choice: PackQuery
    known_at: Time
    head: str | None
    portfolios: list[PackedPortfolio] = Field(min_length=1)
    # The SHA-256 of every other file.
    files: dict[str, str]


class PackedBacktest(BaseModel):
    backtest: Backtest
    selection: Selection
    # The figures by which the service lists and filters it.
    summary: dict[str, Any]


class PackedChange(Change):
    # Of the lines of the inputs that have its version.
    inputs_sha256: str | None


class InputRow(Request):
    version: Version


class PnlRow(InputRow):
    date: Day
    kind: PnlKind
    value: float | None = None


class _ModelDay(InputRow):
    date: Day
    model: str


class ForecastRow(_ModelDay):
    probabilities: list[float] | None = None
    quantiles: list[float] | None = None
    scenarios: list[float] | None = None
    distribution: dict[str, Any] | None = None
    pit: float | None = None
    var: dict[str, Any] | None = None
    es: dict[str, Any] | None = None


class NoteRow(_ModelDay):
    explanation: str
    category: str | None = None
    waived: bool


class SignOffRow(_ModelDay):
    comment: str | None = None


class Sessions(Request):
    """An exchange's calendar over the period, as its departures from the weekdays."""

    holidays: list[Date]
    extra_days: list[Date]


class SettingsRow(InputRow):
    # None for the portfolio's own.
    model: str | None = None
    settings: dict[str, Any]
    sessions: Sessions | None = None


class CountedRow(InputRow):
    """The latest day that any backtest of this version counted, in the period or not."""

    as_of: Day
