"""A calibrated model put to work on later days."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, stream
from engine.options.study.market import Contracts, Underlying
from engine.options.study.models import Model, pricing
from engine.options.study.revaluation import Revaluation, forecast

# Positions times scenarios held in memory at once.
_BATCH_VALUES = 5_000_000
SHOCKS, SCENARIOS, RESAMPLING = range(3)


@dataclass(frozen=True)
class Outcomes:
    """A row for each contract. The PIT and the VaRs are NaN for one that has no next-day price."""

    prices: Floats
    pit: Floats
    var: Floats
    interpolation_error: float


def outcomes(
    model: Model, point: Floats, contracts: Contracts, underlying: Underlying, tails: Floats, scenarios: int, seed: int
) -> Outcomes:
    """`underlying` begins where the calibration window did. A day's random numbers are the same for every model."""
    prices, variances = pricing(model, contracts, underlying)(point), model.variances(point, underlying)
    pit, var, errors = np.full(prices.size, np.nan), np.full((prices.size, tails.size), np.nan), [0.0]
    held, batch = ~np.isnan(contracts.next_price), max(_BATCH_VALUES // scenarios, 1)
    for day in np.unique(contracts.day[held]).tolist():
        variance = float(variances[day - underlying.first])
        drawn = model.scenarios(point, variance, stream(seed, SCENARIOS, day), scenarios)
        today = np.flatnonzero(held & (contracts.day == day))
        for some in np.split(today, range(batch, today.size, batch)):
            found = forecast(Revaluation(model, point, contracts[some], *drawn), prices[some], tails)
            pit[some], var[some] = found.pit, found.var
            errors.append(found.interpolation_error)
    return Outcomes(prices, pit, var, float(np.max(errors)))
