"""Sweeps: backtests of many portfolios at once."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, Field, model_validator

from models.schemas.backtests import BacktestRequest, Direction
from models.schemas.common import Day, Name, Request, Zone, distinct

_Ids = Annotated[list[Name], Field(min_length=1, max_length=10_000, fail_fast=True), AfterValidator(distinct)]
_Tags = Annotated[list[Name], Field(min_length=1, max_length=50), AfterValidator(distinct)]


class PortfolioChoice(Request):
    portfolios: _Ids | None = Field(None, description="By id. With neither this nor `tags`, all")
    tags: _Tags | None = Field(None, description="Adds every portfolio that has one of these")


class SweepRequest(BacktestRequest, PortfolioChoice):
    first: Day | None = Field(None, alias="from", description="Fill in history: a backtest for each date from this one")
    last: Day | None = Field(None, alias="to", description="The last date to fill in; by default the last with data")

    @model_validator(mode="after")
    def _one_date_or_a_range(self) -> Self:
        if self.last and not self.first:
            raise ValueError("A range needs from. For a single date, use as_of in place of to")
        if self.first and self.as_of:
            raise ValueError("Give as_of for a single date, or from and to for a range, but not both")
        if self.first and self.last and self.first > self.last:
            raise ValueError(f"from ({self.first}) is after to ({self.last}). Swap them")
        return self

    def backtest(self, as_of: date | None) -> BacktestRequest:
        return BacktestRequest(
            **{name: getattr(self, name) for name in BacktestRequest.model_fields} | {"as_of": as_of}
        )


class SweptPortfolio(BaseModel):
    """One portfolio's outcome. In a range of dates, the figures are those of its last backtest."""

    portfolio: str
    status: Literal["succeeded", "stale", "failed"]
    backtest: str | None = Field(None, description="For a stale portfolio, the earlier one that still stands")
    as_of: date | None = None
    zone: Zone | None = None
    p_value: float | None = Field(None, description="The leading verdict's")
    direction: Direction | None = Field(None, description="The leading verdict's")
    q_value: float | None = Field(None, description="The p-value adjusted for the whole sweep (Benjamini-Hochberg)")
    error: str | None = None


class SweepCounts(BaseModel):
    succeeded: int = Field(description="Portfolios with a new backtest")
    failed: int
    stale: int = Field(description="Portfolios in which nothing that the backtest reads is new")
    backtests: int = Field(description="How many this sweep stored")


class Sweep(SweepCounts):
    rejected_alone: int = Field(description="Portfolios whose own verdict is a rejection")
    rejected: list[str] = Field(description="Those that stay rejected after false-discovery control, worst first")
    warnings: list[str]
    portfolios: list[SweptPortfolio] = Field(description="By id")
