"""The regulatory figures of a backtest."""

from pydantic import BaseModel, Field

from models.schemas.common import Zone


class Standing(BaseModel):
    exceptions: int
    zone: Zone
    plus_factor: float | None = Field(description="Basel 1996; only for 250 one-day observations at 99%")
    frtb_multiplier: float | None = Field(description="MAR32; only for 250 one-day observations at 99%")


class TrafficLight(Standing):
    confidence: float
    days: int
    cumulative_probability: float = Field(description="Of this many exceptions or fewer, under a correct model")
    amber_from: int
    red_from: int
    actual: int | None = Field(description="The count on actual P&L, missing days included")
    hypothetical: int | None
    missing_days: int = Field(description="Those of `exceptions` that are days with no P&L or no VaR")
    with_waivers: Standing


class Desk(BaseModel):
    days: int
    provisional: bool = Field(description="There are fewer than 250 days, so an eligible desk may yet fail")
    exceptions_99: int | None
    exceptions_975: int | None
    eligible: bool | None = Field(description="Null where one level is unknown and the other does not decide")
    exceptions_99_with_waivers: int | None
    exceptions_975_with_waivers: int | None
    eligible_with_waivers: bool | None


class Attribution(BaseModel):
    days: int
    spearman: float | None = Field(description="With midranks for ties; null if a series is constant")
    kolmogorov: float
    zone: Zone
    may_return_to_green: bool = Field(description="The zone is green over a year and the desk passes its backtest")


class ShortfallLight(BaseModel):
    confidence: float
    days: int
    statistic: float = Field(description="The sum of cumulative violations")
    cumulative_probability: float
    amber_from: float
    red_from: float
    zone: Zone


class Regulatory(BaseModel):
    """A part is null where the data does not give it."""

    traffic_light: TrafficLight | None
    by_level: list[TrafficLight] = Field(description="The traffic light at each level of the backtest")
    desk: Desk | None
    attribution: Attribution | None
    es_traffic_light: ShortfallLight | None
