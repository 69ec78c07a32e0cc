"""The fit job."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from models.schemas.backtests import Window
from models.schemas.common import DEFAULT_SEED, ConfidenceLevels, Label, Seed, Significance, Whole, distinct
from models.schemas.files import Family
from models.schemas.model_choice import DataRequest, Numbers, Source, text_or


class FitRequest(DataRequest):
    model_config = ConfigDict(json_schema_extra={"examples": [{"portfolio": "rates", "families": ["normal", "nig"]}]})

    window: Window = Field("all", description="How many of the last values to fit")
    values: Annotated[Numbers | str, text_or(Numbers)] | None = Field(
        None, description="In place of a portfolio: P&L or returns, as a list or as CSV"
    )
    column: Label | None = Field(None, description="The CSV's column; by default its only one, or `pnl`")
    families: Annotated[list[Family], Field(min_length=1, fail_fast=True), AfterValidator(distinct)] = [
        "normal",
        "student_t",
        "nig",
        "gh",
    ]
    confidence_levels: ConfidenceLevels = Field([0.95, 0.975, 0.99], description="For VaR and ES")
    significance: Significance = 0.05
    replications: Annotated[Whole, Field(ge=1, le=10**6)] = Field(1_000, description="Samples to draw and fit again")
    seed: Seed = DEFAULT_SEED


class Distance(BaseModel):
    test: str
    statistic: float
    p_value: float | None = Field(description="From the bootstrap, which allows for estimation; null if no refit held")
    p_value_se: float | None
    known_parameter_p_value: float = Field(description="As Fajardo, Ornelas and Farias have it, and too high")
    reject: bool | None


class RiskFigures(BaseModel):
    """By confidence, and positive for a loss."""

    var: dict[str, float] = {}
    es: dict[str, float] = {}


class FittedFamily(RiskFigures):
    family: Family
    converged: bool = Field(description="If not, it has no figures and no rank")
    parameters: dict[str, float] | None = Field(None, description="With `family`, a forecast's `distribution`")
    at_bounds: list[str] = Field([], description="The parameters that are at an end of their range")
    log_likelihood: float | None = None
    aic: float | None = None
    rank: int | None = Field(None, description="By AIC")
    tail_rank: int | None = Field(None, description="By the Fajardo-Ornelas-Farias distance")
    p_value: float | None = Field(None, description="Of the seven distances together")
    reject: bool | None = None
    failed_refits: int = Field(0, description="Replications whose fit did not converge; the p-values use the rest")
    results: list[Distance] = []


class Fits(Source):
    significance: float
    replications: int
    fits: list[FittedFamily] = Field(description="In the order asked for")
    sample: RiskFigures = Field(description="Of the values themselves, at the levels that they reach")
    warnings: list[str]
