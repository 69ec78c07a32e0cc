"""P-values that are simulated for the backtest at hand."""

import numpy as np
import pytest
from scipy import stats

from engine.backtest.forecast_tests import forecast_results
from engine.backtest.inputs import History, Options
from engine.backtest.preparation import prepare
from engine.battery.catalogue import CATALOGUE
from engine.battery.entry import Column
from engine.forecasts.daily import Forecasts
from tests.support import plain
from tests.support.backtests import dates


def result_of(test, pnl, var, es, replications):
    n = pnl.size
    forecasts = Forecasts(dates(n), var={0.975: var * np.ones(n)}, es={0.975: es * np.ones(n)})
    prepared = prepare(History(forecasts, {"actual": pnl}), Options(window=None, replications=replications))
    return forecast_results(prepared, [Column(CATALOGUE[test], 0.975)])[0]


def var_and_es(law):
    return -law.ppf(0.025), -law.expect(lambda x: x, ub=law.ppf(0.025), conditional=True)


@pytest.mark.parametrize(
    ("n", "law", "printed", "rounding", "level"),
    [
        (1966, stats.norm(), -0.346, 0.0005, 0.01),
        (1966, stats.t(3), -0.430, 0.0005, 0.01),
        (250, stats.norm(), -0.70, 0.005, 0.05),
    ],
    ids=["MATLAB esbacktest, normal", "MATLAB esbacktest, t3", "Acerbi and Szekely"],
)
def test_z2_at_a_published_critical_value_has_that_p_value(n, law, printed, rounding, level):
    var, es = var_and_es(law)

    def p_value(z2):
        count = int((1 - z2) * n * 0.025)
        pnl = -(1 - z2) * n * 0.025 * es / count * (np.arange(n) < count)
        found = result_of("acerbi_szekely_z2", pnl, var, es, 200_000)
        assert found.statistic == pytest.approx(z2)
        return found.p

    low, high = p_value(printed - rounding), p_value(printed + rounding)
    assert low.value - 3 * low.se <= level <= high.value + 3 * high.se


@pytest.mark.parametrize("test", ["dynamic_quantile", "acerbi_szekely_z1", "acerbi_szekely_ridge", "nolde_ziegel"])
def test_p_values_against_a_plain_simulation_of_every_day(test):
    rng, law, n, draws = np.random.default_rng(0), stats.t(5), 200, 2000
    scale = np.exp(0.3 * rng.standard_normal(n))
    var, es = (figure * scale for figure in var_and_es(law))

    def statistic(pnl):
        arguments = (-pnl > var, var) if test == "dynamic_quantile" else (pnl, var, es)
        return getattr(plain, test)(*arguments, 0.025) * (-1 if test.startswith("acerbi") else 1)

    pnl = 1.1 * scale * rng.standard_t(5, n)
    expected = np.mean([statistic(scale * rng.standard_t(5, n)) >= statistic(pnl) for _ in range(draws)])
    found = result_of(test, pnl, var, es, 100_000).p
    assert found.value == pytest.approx(
        expected, abs=3.5 * np.hypot(found.se, (expected * (1 - expected) / draws) ** 0.5)
    )


def test_mcneil_frey_against_scipys_bootstrap():
    losses = 100 + np.random.default_rng(0).exponential(30, 25)
    found = result_of("mcneil_frey", np.append(-losses, np.zeros(200)), 100, 125, 100_000)

    def t_ratio(x, axis):
        return stats.ttest_1samp(x, 0, axis=axis).statistic

    resampled = stats.bootstrap((losses.mean() - losses,), t_ratio, n_resamples=50_000, method="percentile", rng=0)
    assert found.p.value == pytest.approx(
        (resampled.bootstrap_distribution <= found.statistic).mean(), abs=3.5 * found.p.se
    )
