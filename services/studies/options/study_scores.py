"""One model's prices and forecasts, summed up."""

from dataclasses import asdict

import numpy as np

from engine.arrays import Floats, stream, tail_of
from engine.battery import coverage, distances, limits
from engine.battery.samples import Samples
from engine.options.chain import breaks_bounds
from engine.options.study import day_bootstrap, pricing_errors
from engine.options.study.market import Contracts
from engine.options.study.out_of_sample import RESAMPLING, Outcomes
from models.schemas.option_prices import ModelName
from models.schemas.option_study import (
    ArpeRegression,
    ErrorClass,
    FailureRate,
    KuiperTest,
    OptionStudyRequest,
    PricingScore,
    RiskScore,
    Spread,
)


def _spread(errors: Floats) -> Spread:
    return Spread(median=np.median(errors), mean=errors.mean(), sd=errors.std(ddof=1) if errors.size > 1 else None)


def pricing_score(model: ModelName, contracts: Contracts, prices: Floats) -> PricingScore:
    rpe = prices / contracts.price - 1.0
    arpe = np.abs(rpe)
    regression = pricing_errors.regression(contracts, arpe)
    return PricingScore(
        model=model,
        quotes=rpe.size,
        rpe=_spread(rpe),
        arpe=_spread(arpe),
        outside_bounds=breaks_bounds(prices, contracts.asset, contracts.cash, contracts.call).sum(),
        classes=[
            ErrorClass(
                moneyness_from=moneyness[0],
                moneyness_to=moneyness[1],
                years_from=years[0],
                years_to=years[1],
                quotes=chosen.sum(),
                median_rpe=np.median(rpe[chosen]),
                median_arpe=np.median(arpe[chosen]),
            )
            for moneyness, years, chosen in pricing_errors.groups(contracts)
        ],
        regression=ArpeRegression(**asdict(regression)) if regression else None,
    )


def risk_score(
    request: OptionStudyRequest, model: ModelName, contracts: Contracts, found: Outcomes
) -> RiskScore | None:
    held = ~np.isnan(contracts.next_price)
    if not held.any():
        return None
    day, pit, losses = contracts.day[held], found.pit[held], (contracts.next_price - contracts.price)[held]
    pooled, rates = Samples(pit.size, u=pit[None, :]), []
    for confidence, var in zip(request.confidence_levels, found.var[held].T, strict=True):
        failed, tail = losses > var, tail_of(confidence)
        kupiec = coverage.kupiec_ratio(int(failed.sum()), pit.size, tail)
        rates.append(
            FailureRate(
                confidence=confidence,
                failures=failed.sum(),
                rate=failed.mean(),
                kupiec=kupiec,
                pooled_p_value=limits.chi2(1).p_values(np.array([kupiec]), pooled, tail)[0],
                **asdict(day_bootstrap.failure_rate_test(day, failed, tail, stream(request.seed, RESAMPLING))),
            )
        )
    kuiper = distances.kuiper(pooled, 0.0)
    return RiskScore(
        model=model,
        positions=pit.size,
        days=np.unique(day).size,
        failure_rates=rates,
        kuiper=KuiperTest(
            statistic=kuiper[0],
            p_value=day_bootstrap.kuiper_test(day, pit, stream(request.seed, RESAMPLING)),
            pooled_p_value=limits.KUIPER.p_values(kuiper, pooled, 0.0)[0],
        ),
        pit_histogram=np.histogram(pit, 100, (0.0, 1.0))[0].tolist(),
        interpolation_error=found.interpolation_error,
    )
