"""The diagnosis job."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from models.schemas.backtests import Result, Window
from models.schemas.common import (
    DEFAULT_SEED,
    Amount,
    Confidence,
    Day,
    Label,
    Name,
    Number,
    Replications,
    Request,
    Seed,
    Significance,
    Whole,
)
from models.schemas.model_choice import DataRequest, Numbers, Source, checked_as, text_or

MOST_FACTORS = 100


class DailyTable(Request):
    dates: Annotated[list[Day], Field(fail_fast=True)]
    columns: dict[Label, Numbers]


Constants = dict[Label, Amount]


def _form_of(sent: Any) -> Any:
    if isinstance(sent, str):
        return str
    return DailyTable if isinstance(sent, dict) and "dates" in sent else Constants


Exposures = Annotated[Constants | DailyTable | str, checked_as(_form_of)]


class FactorLaw(Request):
    """The law of one day's factor returns. Its vectors follow the order of the columns of `returns`."""

    family: Literal["normal", "student_t"]
    df: Annotated[Number, Field(gt=2, le=1e12)] | None = None
    mean: Annotated[Numbers, Field(max_length=MOST_FACTORS)] | None = Field(None, description="Zero by default")
    covariance: Annotated[list[Numbers], Field(max_length=MOST_FACTORS)] | None = None
    decay: Annotated[Number, Field(gt=0, lt=1)] | None = Field(
        None, description="In place of `covariance`: take each day's as an EWMA of the earlier returns"
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.family == "student_t") != (self.df is not None):
            raise ValueError("Give df for the family student_t, and for no other")
        if (self.covariance is None) == (self.decay is None):
            raise ValueError("Give either covariance or decay")
        return self


Candidate = Annotated[Name | FactorLaw, checked_as(lambda sent: Name if isinstance(sent, str) else FactorLaw)]


class DiagnosisRequest(DataRequest):
    model_config = ConfigDict(json_schema_extra={"examples": [{"portfolio": "rates"}]})

    model: Name | None = Field(None, description="The stored model to diagnose: `default`, or the only one")
    window: Window = Field(250, description="How many of the last dates to test")
    returns: Annotated[DailyTable | str, text_or(DailyTable)] | None = Field(
        None, description="Factor returns by date, or CSV. Without a portfolio, its column `pnl` is the real P&L"
    )
    delta: Exposures | None = Field(None, description="P&L for a unit return, by factor: constants, a table or CSV")
    gamma: Exposures | None = Field(None, description="Second derivatives likewise, named `a`, or `a*b` for a pair")
    theta: Amount = Field(0.0, description="A day's P&L if no factor moves")
    law: FactorLaw | None = Field(None, description="In place of a stored model: forecast from this and the exposures")
    candidates: Annotated[list[Candidate], Field(max_length=10)] = Field(
        [], description="Other factor distributions to try in turn: laws, or stored models with the same pricing"
    )
    form: Literal[1999, 2002] = Field(1999, description="2002 holds the last day's exposures and forecast fixed")
    confidence: Confidence = Field(0.95, description="The level of the tail test")
    scenarios: Annotated[Whole, Field(ge=1_000, le=100_000)] = Field(10_000, description="In a delta-gamma forecast")
    significance: Significance = 0.05
    replications: Replications = Field(20_000, description="In the null table")
    seed: Seed = DEFAULT_SEED


class Step(BaseModel):
    model: str
    subject: Literal["full model", "factor distribution"] = Field(description="Tested on real and on pseudo P&L")
    n: int
    start: date
    as_of: date
    p_value: float = Field(description="Of the three tests together")
    reject: bool
    results: list[Result]


class Diagnosis(Source):
    model: str
    conclusion: Literal[
        "not rejected",
        "pricing",
        "factor distribution; pricing unknown",
        "factor distribution; pricing not rejected",
        "factor distribution and pricing",
    ]
    passing_candidate: str | None = Field(description="The first whose factor distribution was not rejected")
    form: int
    pseudo_pnl: Literal["risk_theoretical", "linear", "delta_gamma"]
    significance: float
    steps: list[Step] = Field(description="In the order in which they were taken")
    warnings: list[str]
