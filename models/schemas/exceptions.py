"""The exception register, and daily monitoring."""

from datetime import date as Date
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from models.schemas.common import Confidence, Day, Flag, Label, Name, Paging, PnlKind, Request, Text, Time
from models.schemas.observations import SeriesQuery


class NoteRequest(Request):
    """The newest note on a day is the one in force; earlier ones stay on record."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"explanation": "Rates moved 40 bp in an hour", "category": "market move"}]}
    )

    model: Name | None = None
    explanation: Text
    category: Label | None = None
    waived: Flag | None = Field(None, description="By default, as it stands")


class Note(BaseModel):
    explanation: str
    category: str | None
    waived: bool
    author: str
    recorded_at: datetime


class ExceptionEntry(BaseModel):
    date: Date
    model: str
    pnl: PnlKind
    confidence: float
    cause: Literal["loss", "missing_pnl", "missing_var"]
    loss: float | None
    var: float | None
    es: float | None
    excess: float | None = Field(description="Loss less VaR")
    loss_to_var: float | None
    loss_to_es: float | None
    pit: float | None
    waived: bool
    notes: list[Note] = Field(description="Oldest first")


class ExceptionQuery(SeriesQuery, Paging):
    pnl: PnlKind | None = Field(None, description="By default, actual and hypothetical")
    confidence: Confidence = 0.99


class EProcess(BaseModel):
    measure: Literal["var", "es"]
    confidence: float
    days: int
    value: float
    maximum: float
    alarm: bool = Field(description="It has reached 20")
    alarm_date: Date | None = Field(description="When it first did")


class MonitoringQuery(SeriesQuery):
    var_confidence: Confidence = 0.99
    es_confidence: Confidence = 0.975


class Monitoring(BaseModel):
    portfolio: str
    model: str
    pnl: PnlKind
    start: Date
    as_of: Date
    threshold: float
    e_processes: list[EProcess]


class DailyRecordQuery(Request):
    days: int = Field(500, ge=1, le=100_000)
    as_of: Day | None = Field(None, description="By default, the last date with P&L up to today")
    model: Name | None = None
    pnl: PnlKind | None = Field(None, description="The kind of P&L whose PIT is given")
    known_at: Time | None = None
