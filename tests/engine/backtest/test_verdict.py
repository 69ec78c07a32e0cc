"""The verdict, and what holds of every backtest."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from engine.backtest.inputs import History
from engine.battery.catalogue import CATALOGUE
from engine.battery.entry import Need
from engine.forecasts.daily import Forecasts
from engine.forecasts.grid import Grid
from engine.forecasts.parametric import Parametric
from engine.forecasts.scenarios import Scenarios
from tests.support.backtests import IDEAL, NINE, dates, history_of, outcome_of, under_normal

N = 250
P = np.array(NINE)


@pytest.mark.parametrize("floor", [0.0, -1.0], ids=["a flat book", "a long option"])
def test_a_correct_model_whose_var_is_a_point_mass_is_not_too_cautious(floor):
    scenarios = floor and np.maximum(special.ndtri(np.arange(1, 1000) / 1000), floor)
    outcome = outcome_of(history_of(Scenarios(np.ones((N, 999)) * scenarios), np.maximum(IDEAL, floor) * -floor))
    assert (outcome.verdict.reject, outcome.regulatory.traffic_light.exceptions) == (False, 0)
    assert any("VaR is a point mass" in text for text in outcome.warnings)


@pytest.mark.parametrize("probabilities", [[0.01, 0.99], [0.01, 0.5, 0.99], [0.01, 0.05, 0.95, 0.99]])
def test_a_grid_too_sparse_for_pits_does_not_reject_a_correct_model(probabilities):
    law, p = stats.t(4), np.array(probabilities)
    outcome = outcome_of(history_of(Grid(p, np.tile(law.ppf(p), (N, 1))), law.ppf(special.ndtr(IDEAL))))
    assert not outcome.verdict.reject
    assert "kupiec@0.99" in outcome.verdict.tests
    assert "kuiper" not in outcome.verdict.tests
    assert any("grid is coarse" in text for text in outcome.warnings)


def test_a_mass_that_the_grid_cannot_show_is_flagged():
    warnings = outcome_of(under_normal(np.where(np.abs(IDEAL) < 0.4, 0.0, IDEAL))).warnings
    assert any("points to a point mass" in text for text in warnings)


def test_a_sound_model_passes():
    verdict = outcome_of(under_normal(IDEAL)).verdict
    assert not verdict.reject
    assert "no evidence" in verdict.findings[0]


def test_exact_tests_carry_the_verdict_past_the_end_of_the_table():
    verdict = outcome_of(under_normal(2.5 * IDEAL)).verdict
    assert (verdict.p_value < 1e-20, verdict.upper_bound) == (True, True)


def test_too_few_replications_are_not_taken_for_a_pass():
    # The ordinary days are in order of size, which no exact test sees.
    pnl, ordinary = IDEAL.copy(), np.abs(IDEAL) < 1.5
    pnl[ordinary] = np.sort(pnl[ordinary])
    verdict = outcome_of(under_normal(pnl), replications=20).verdict
    assert (verdict.reject, "inconclusive" in verdict.findings[0]) == (False, True)


def test_asking_for_fewer_tests_changes_no_figure():
    history = under_normal(1.15 * IDEAL)
    whole, few = outcome_of(history), outcome_of(history, tests=("nolde_ziegel", "cusum"))
    assert few.verdict == whole.verdict
    assert few.results == [result for result in whole.results if result.test in ("nolde_ziegel", "cusum")]


def test_a_grid_of_the_loss_side_runs_what_it_reaches():
    whole, side = (outcome_of(under_normal(1.2 * IDEAL, p)).results for p in (P, P[:3]))
    for full, result in zip(whole, side, strict=True):
        if CATALOGUE[result.test].needs in (Need.PITS, Need.SORTED_PITS):
            assert "the whole distribution" in result.reason
        elif CATALOGUE[result.test].needs is not Need.CELLS:
            assert result.statistic == pytest.approx(full.statistic, rel=1e-4)


def test_a_grid_that_reaches_no_level_of_the_verdict_is_refused():
    with pytest.raises(ValueError, match="gives VaR at 90%"):
        outcome_of(under_normal(IDEAL, P[:2]), levels=(0.9,))


def test_a_sup_distance_that_hangs_on_a_fitted_tail_is_flagged():
    history = under_normal(np.append(IDEAL[1:], -6.0))
    assert any("fajardo_ornelas_farias comes from" in text for text in outcome_of(history).warnings)
    assert not any("comes from" in text for text in outcome_of(history, randomized_tails=True).warnings)


def test_under_overlap_p_values_come_from_the_overlapping_null():
    daily = np.random.default_rng(0).standard_normal(N + 9)
    pnl = np.convolve(daily, np.ones(10), "valid") / 10**0.5
    assert outcome_of(under_normal(pnl)).verdict.reject
    outcome = outcome_of(under_normal(pnl, horizon=10, overlapping=True))
    assert not outcome.verdict.reject
    for result in outcome.results:
        if CATALOGUE[result.test].distribution_free:
            assert result.reason or (result.p.method, result.asymptotic_p_value) == ("simulated", None)
        else:
            assert "overlap" in result.reason
    light = outcome.regulatory.traffic_light
    # Open Source Risk Engine: the last green count is 8, and the last amber 24 give or take 1.
    assert (light.amber_from - 1, light.red_from - 1, light.plus_factor) == (8, pytest.approx(24, abs=1), None)


def in_unit(form, unit, seed):
    rng = np.random.default_rng(seed)
    scale = unit * np.exp(0.3 * rng.standard_normal(N))
    pnl = 1.3 * scale * rng.standard_t(5, N)
    if form == "reported":
        var = {0.975: 2.6 * scale, 0.99: 3.4 * scale}
        return History(
            Forecasts(dates(N), var=var, es={0.975: 3.5 * scale}), {"actual": pnl, "hypothetical": 0.9 * pnl}
        )
    forms = {
        "grid": lambda: Grid(P, scale[:, None] * stats.t(5).ppf(P)),
        "scenarios": lambda: Scenarios(scale[:, None] * rng.standard_t(5, (N, 200))),
        "t": lambda: Parametric([{"df": 5, "mean": 0.1 * s, "sd": s} for s in scale]),
        "nig": lambda: Parametric([{"alpha": 1 / s, "beta": -0.2 / s, "delta": s, "mu": 0.1 * s} for s in scale]),
    }
    return history_of(forms[form](), pnl)


@pytest.mark.parametrize("form", ["grid", "scenarios", "t", "nig", "reported"])
@settings(max_examples=6, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6))
def test_the_currency_unit_changes_no_statistic(form, seed):
    base = outcome_of(in_unit(form, 1.0, seed))
    for unit in (1e-6, 1e6):
        scaled = outcome_of(in_unit(form, unit, seed))
        beyond = base.verdict.beyond_grid
        beyond = beyond and replace(beyond, p_value=pytest.approx(beyond.p_value, rel=1e-7))
        assert scaled.verdict == replace(base.verdict, beyond_grid=beyond)
        assert scaled.regulatory.traffic_light == base.regulatory.traffic_light
        for ours, theirs in zip(scaled.results, base.results, strict=True):
            assert ours.reason == theirs.reason
            if theirs.p:
                assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-8, abs=1e-9), ours.test
                assert ours.p.value == pytest.approx(theirs.p.value, rel=1e-7), ours.test


amounts = st.one_of(
    st.sampled_from([0.0, 1.0, -1.0, 1e100, -1e100, 5e-324]), st.floats(-1e100, 1e100), st.floats(-3, 3)
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from([1, 2, 5, 14, 32]), st.data())
def test_no_finite_input_gives_a_figure_that_is_not_finite(n, data):
    pnl = data.draw(st.lists(amounts, min_size=n, max_size=n))
    rows = data.draw(st.lists(st.lists(amounts, min_size=9, max_size=9).map(sorted), min_size=1, max_size=2))
    values = np.array([rows[t % len(rows)] for t in range(n)])
    form = Grid(P, values) if data.draw(st.booleans()) else Scenarios(np.tile(values, 12))
    outcome = outcome_of(history_of(form, pnl), replications=100)
    assert 0 < outcome.verdict.p_value <= 1
    assert np.isfinite([(cause.amount, *cause.interval) for cause in outcome.verdict.causes]).all()
    for result in outcome.results:
        assert result.reason or (np.isfinite(result.statistic) and 0 < result.p.value <= 1), result
        assert result.asymptotic_p_value is None or 0 < result.asymptotic_p_value <= 1, result
