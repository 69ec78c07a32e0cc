"""Pricing European options of one expiry under one model."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, Field, model_validator

from models.schemas.common import DEFAULT_SEED, Number, Positive, Request, Seed, Whole

LOWEST_RATE, HIGHEST_RATE = -0.5, 1.0
RATE_RULE = f"A rate or yield is a fraction between {LOWEST_RATE:g} and {HIGHEST_RATE:g}, as 0.024 for 2.4%"
LONGEST_DAYS = 20_000
# Paths times trading days. Half as many shocks are held in memory.
MOST_PATH_STEPS = 60_000_000


def _rate(value: float) -> float:
    if not LOWEST_RATE <= value <= HIGHEST_RATE:
        raise ValueError(f"{RATE_RULE}, not {value:g}")
    return value


Rate = Annotated[Number, AfterValidator(_rate)]
ModelName = Literal["black_scholes", "heston", "hull_white", "ngarch"]
OptionType = Literal["call", "put"]


class OptionTerms(Request):
    type: OptionType = "call"
    spot: Positive
    strike: list[Positive] = Field(min_length=1, max_length=1000, description="One or several")
    rate: Rate = Field(description="Continuously compounded")
    dividend_yield: Rate = 0.0

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if not all(1e-3 <= strike / self.spot <= 1e3 for strike in self.strike):
            raise ValueError("A strike must lie within a factor of 1,000 of the spot. Give both in one unit")
        return self


class InCalendarTime(OptionTerms):
    days: Number = Field(ge=0.01, le=LONGEST_DAYS, description="Calendar days to expiry, of 365 a year")


class BlackScholesTerms(InCalendarTime):
    volatility: Annotated[Number, Field(ge=1e-4, le=5)] | None = Field(None, description="A year, as 0.2 for 20%")
    price: list[Positive] | None = Field(None, description="In place of volatility: one for each strike, to imply it")

    @model_validator(mode="after")
    def _one_of_them(self) -> Self:
        if (self.volatility is None) == (self.price is None):
            raise ValueError("Give either volatility, or price to find the implied volatility")
        if self.price is not None and len(self.price) != len(self.strike):
            raise ValueError("Give one price for each strike")
        return self


class HestonTerms(InCalendarTime):
    variance: Number = Field(ge=0, le=25, description="Today's, a year: 0.04 for a volatility of 20%")
    kappa: Number = Field(ge=1e-4, le=1000, description="The speed of mean reversion; Hull and White's -b")
    theta: Number = Field(ge=1e-6, le=25, description="The long-run variance; their -a/b")
    xi: Number = Field(ge=0, le=100, description="The volatility of variance")
    rho: Number = Field(ge=-1, le=1, description="The correlation of the shocks to the asset and to its variance")


class NgarchTerms(OptionTerms):
    steps: Whole = Field(ge=1, le=10_000, description="Trading days to expiry, of 252 a year")
    variance: Number = Field(ge=1e-10, le=0.01, description="Of the first day's return: 0.0001 for 1% a day")
    alpha0: Number = Field(gt=0, le=0.01)
    alpha1: Number = Field(ge=0)
    beta1: Number = Field(ge=0)
    gamma: Number = Field(ge=-1000, le=1000, description="Under the pricing measure, so with the risk premium added")
    replications: Whole = Field(100_000, ge=1000, le=10**6, description="Paths")
    seed: Seed = DEFAULT_SEED

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if (persistence := self.alpha1 * (1 + self.gamma**2) + self.beta1) >= 1:
            raise ValueError(
                f"alpha1 (1 + gamma^2) + beta1 is {persistence:.6g}. It must be below 1, or the variance grows for ever"
            )
        if self.replications * self.steps > MOST_PATH_STEPS:
            raise ValueError(f"Ask for at most {MOST_PATH_STEPS // self.steps:,} replications with so many steps")
        return self


class Greeks(BaseModel):
    delta: float
    gamma: float
    theta: float = Field(description="Per year")
    vega: float = Field(description="Per unit of volatility")
    rho: float = Field(description="Per unit of rate")


class OptionPrice(BaseModel):
    strike: float
    price: float
    se: float | None = Field(description="The simulation's standard error")
    implied_volatility: float | None = Field(description="Null where the price does not determine one")
    within_bounds: bool = Field(description="Whether the price respects the arbitrage bounds")
    greeks: Greeks | None


class OptionPrices(BaseModel):
    prices: list[OptionPrice]
    warnings: list[str]
