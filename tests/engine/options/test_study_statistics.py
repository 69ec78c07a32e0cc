from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from engine.arrays import stream
from engine.options import ngarch
from engine.options.study import day_bootstrap, pricing_errors


@pytest.mark.parametrize("failures", [0, 4, 11])
def test_with_one_contract_a_day_the_rate_test_is_the_exact_binomial(failures):
    found = day_bootstrap.failure_rate_test(np.arange(100), np.arange(100) < failures, 0.05, stream(1))
    sides = [stats.binomtest(failures, 100, 0.05, side).pvalue for side in ("less", "greater")]
    assert found.p_value == pytest.approx(2 * min(sides), rel=0.02, abs=0.004)
    assert (found.lower, found.upper) == pytest.approx(stats.binomtest(failures, 100).proportion_ci(), abs=0.002)


def test_copies_of_a_contract_add_no_evidence():
    day, pit = np.arange(30), stream(2).random(30) ** 2

    def p_values(copies):
        days, pits = np.repeat(day, copies), np.repeat(pit, copies)
        rate = day_bootstrap.failure_rate_test(days, pits < 0.05, 0.05, stream(1))
        return rate.p_value, day_bootstrap.kuiper_test(days, pits, stream(1))

    assert p_values(50) == pytest.approx(p_values(1))


def rejection_rates(spread, runs):
    """Over 20 days of calls and puts, whose P&L is mostly the day's move of the underlying."""
    rng, day, p_values = stream(3), np.repeat(np.arange(20), 20), []
    for _ in range(runs):
        common = rng.standard_normal(20)[day] * np.resize([1, -1], day.size)
        pit = stats.norm.cdf(spread * (0.96 * common + 0.28 * rng.standard_normal(day.size)))
        rate = day_bootstrap.failure_rate_test(day, pit < 0.05, 0.05, rng)
        p_values.append((day_bootstrap.kuiper_test(day, pit, rng), rate.p_value))
    return np.mean(np.array(p_values) <= 0.05, axis=0)


def test_whole_day_tests_keep_their_size_and_have_power(monkeypatch):
    monkeypatch.setattr(day_bootstrap, "RESAMPLES", 199)
    kuiper, rate = rejection_rates(1.0, 1000)
    # Three standard errors of 1,000 runs are 0.021.
    assert kuiper == pytest.approx(0.05, abs=0.021)
    assert rate <= 0.05
    assert (rejection_rates(3.0, 100) > 0.8).all()


def test_kuiper_by_days_needs_enough_of_them():
    assert day_bootstrap.kuiper_test(np.arange(9), np.full(9, 0.01), stream(1)) is None


def test_the_regression_is_statsmodels():
    from statsmodels.api import OLS

    rng = stream(4)
    years, moneyness, call, day = rng.random(300), rng.normal(0, 0.05, 300), rng.random(300) < 0.5, np.arange(300) // 25
    arpe = 0.2 - 0.1 * years - moneyness + rng.normal(0, 0.05, 12)[day] + rng.normal(0, 0.05, 300)
    found = pricing_errors.regression(SimpleNamespace(years=years, moneyness=moneyness, call=call, day=day), arpe)
    model = OLS(arpe, np.column_stack([np.ones(300), years, moneyness, call]))
    plain, clustered = model.fit(), model.fit(cov_type="cluster", cov_kwds={"groups": day})
    expected = np.column_stack([plain.params, plain.tvalues, clustered.tvalues])
    assert np.array([(term.coefficient, term.t, term.t_by_day) for term in found.terms]) == pytest.approx(expected)
    assert (found.r_squared, found.f) == pytest.approx((plain.rsquared, plain.fvalue))

    only_calls = SimpleNamespace(years=years, moneyness=moneyness, call=np.ones(300, bool), day=day)
    names = [term.name for term in pricing_errors.regression(only_calls, arpe).terms]
    assert names == ["intercept", "maturity", "moneyness"]


def test_the_variance_after_a_gap_is_near_its_mean_given_the_move():
    model, rng = ngarch.Ngarch(2e-6, 0.06, 0.85, 1.0), stream(5)
    variance, move = np.full(400_000, 1e-4), np.zeros(400_000)
    for shock in rng.standard_normal((3, move.size)):
        move += np.sqrt(variance) * shock - variance / 2
        variance = model.next_variance(variance, shock)
    for seen in (-0.02, 0.0, 0.02):
        found = ngarch.filtered(model, 1e-4, np.array([seen]), np.array([3]))[1]
        assert found == pytest.approx(variance[np.abs(move - seen) < 5e-4].mean(), rel=0.02)
