"""Portfolios, their settings, and the log of changes."""

from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, Field, model_validator

from models.schemas.common import Day, Flag, Label, Name, Paging, PnlKind, Request, Time, Whole, distinct


class Calendar(Request):
    """Business days: an exchange's sessions or, with none, weekdays; less the holidays."""

    exchange: Label | None = Field(None, description="An ISO 10383 code", examples=["XNYS"])
    holidays: list[Day] = Field([], max_length=10_000)


class PortfolioSettings(Request):
    name: Label | None = Field(None, examples=["Euro rates desk"])
    currency: Annotated[str, Field(pattern="^[A-Z]{3}$")] | None = Field(None, examples=["EUR"])
    tags: Annotated[list[Name], Field(max_length=50), AfterValidator(distinct)] = []
    calendar: Calendar | None = Field(None, description="With one, a business day with no data counts as an exception")


class ModelSettings(Request):
    horizon: Annotated[Whole, Field(ge=1, le=260)] = Field(1, description="The days that one P&L spans")
    overlapping: Flag | None = Field(
        None, description="Whether it is observed daily; required if the horizon is over 1"
    )

    @model_validator(mode="after")
    def _overlap_stated(self) -> Self:
        if self.horizon > 1 and self.overlapping is None:
            raise ValueError("With a horizon over 1 day, say whether observations overlap: set overlapping")
        self.overlapping = bool(self.overlapping) and self.horizon > 1
        return self


class Model(BaseModel):
    id: str
    horizon: int
    overlapping: bool
    days: int
    first_date: date | None
    last_date: date | None


class Portfolio(BaseModel):
    id: str
    name: str | None = None
    currency: str | None = None
    tags: list[str] = []
    calendar: Calendar | None = None
    version: int = Field(description="Rises by one with every change")
    created_at: datetime
    pnl: list[PnlKind] = Field(description="The kinds of P&L that it has sent")
    models: list[Model]


class PortfolioQuery(Paging):
    tag: Name | None = None


class Change(BaseModel):
    id: int
    recorded_at: datetime
    author: str
    action: str
    portfolio: str | None
    version: int | None
    reason: str | None
    details: dict[str, Any]


class ChangeQuery(Paging):
    portfolio: Name | None = None
    author: Label | None = None
    action: Label | None = None
    since: Time | None = None
    until: Time | None = None
