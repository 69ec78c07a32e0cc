"""Withdrawing values that should never have been sent."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from models.schemas.common import Day, Name, Request, Text, distinct

Retractable = Literal[
    "pnl", "hypothetical_pnl", "risk_theoretical_pnl", "quantiles", "scenarios", "distribution", "pit", "var", "es"
]


class RetractionRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"dates": ["2062-03-05"], "reason": "Meant 2026"}]})

    dates: Annotated[list[Day], Field(min_length=1, max_length=10_000, fail_fast=True), AfterValidator(distinct)]
    reason: Text = Field(description="Why, for the audit trail")
    fields: Annotated[list[Retractable], Field(min_length=1), AfterValidator(distinct)] | None = Field(
        None, description="Such as `hypothetical_pnl` or `var`. By default all of the day, or all of `model`'s forecast"
    )
    model: Name | None = Field(None, description="Whose forecast. With `fields`, by default the one in use")


class Retraction(BaseModel):
    version: int = Field(description="The portfolio's, from which the values are gone")
    days: int
    retracted: dict[str, int] = Field(description="Days by field. A forecast's field is written `model.field`")
    warnings: list[str]
