"""What the comparison, fit, reference-models and diagnosis jobs share."""

from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, Field, TypeAdapter, WrapValidator

from models.schemas.common import Amount, Day, Name, PnlKind, Request, Time
from models.schemas.files import DateOrder, DecimalMark, Delimiter

Numbers = Annotated[list[Amount], Field(fail_fast=True)]


def checked_as(pick: Any) -> WrapValidator:
    """Check a value as the one member of a union that `pick(value)` names, so that an error speaks of that alone."""
    return WrapValidator(lambda value, _: TypeAdapter(pick(value)).validate_python(value))


def text_or(structure: Any) -> WrapValidator:
    return checked_as(lambda value: str if isinstance(value, str) else structure)


class DataRequest(Request):
    """Which of a portfolio's data a job reads, and how it reads a field that is sent as CSV."""

    portfolio: Name | None = Field(None, description="The portfolio to read")
    pnl: PnlKind | None = Field(None, description="`actual`, or the only kind")
    as_of: Day | None = Field(None, description="The last date to use")
    known_at: Time | None = Field(None, description="Use the portfolio's data as it stood then")
    delimiter: Delimiter | None = Field(None, description="Of CSV, if the text does not show it")
    decimal: DecimalMark | None = Field(None, description="Of CSV, if the text does not show it")
    date_order: DateOrder | None = Field(None, description="Of CSV, if the text does not show it")


class Source(BaseModel):
    """The data that a result rests on."""

    n: int
    portfolio: str | None = None
    pnl: PnlKind | None = None
    start: date | None = None
    as_of: date | None = None
    data_version: int | None = Field(None, description="The version of the portfolio that was read")
    input_sha256: str = Field(description="Of the numbers that the job froze when it was accepted")
