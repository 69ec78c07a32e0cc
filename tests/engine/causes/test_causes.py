"""A fault gets its own cause and no other, with the right amount and direction."""

import numpy as np
import pytest
from scipy import special, stats

from benchmarks.calibration import books
from engine.backtest.inputs import History
from engine.forecasts.daily import Forecasts
from engine.forecasts.grid import Grid
from engine.forecasts.parametric import Parametric
from tests.support.backtests import IDEAL, NINE, dates, history_of, outcome_of, under_normal, verdict_of

N, U, DAY = IDEAL.size, special.ndtr(IDEAL), np.arange(IDEAL.size)
P = np.array(NINE)


def scaled_grid(scale, pnl, law=stats.norm):
    return history_of(Grid(P, scale[:, None] * law.ppf(P)), pnl)


def reported(var, pnl, level=0.99):
    return History(Forecasts(dates(N), var={level: np.broadcast_to(var, N).astype(float)}), {"actual": pnl})


def only_cause(history, **options):
    verdict = verdict_of(history, **options)
    (cause,), (finding,) = verdict.causes, verdict.findings
    assert cause.interval[0] <= cause.amount <= cause.interval[1]
    return cause, verdict.direction, finding


@pytest.mark.parametrize("cuts", [NINE, books.GRIDS["99"]], ids=["9", "99"])
@pytest.mark.parametrize(
    ("pnl", "kind", "amount", "direction", "words"),
    [
        (1.25 * IDEAL, "volatility", 1.25, "understated", "% too low"),
        (IDEAL / 1.4, "volatility", 1 / 1.4, "overstated", "% too high"),
        (IDEAL - 0.4, "bias", -0.4, "understated", "below its centre"),
        (IDEAL + 0.4, "bias", 0.4, "overstated", "above its centre"),
        (stats.t(4).ppf(U) / 2**0.5, "tails", None, None, "fatter tails"),
        ((8 - stats.gamma(8).isf(U)) / 8**0.5, "skew", None, "understated", "towards losses"),
    ],
    ids=["too narrow", "too wide", "too hopeful", "too gloomy", "t(4)", "gamma"],
)
def test_a_constant_fault(cuts, pnl, kind, amount, direction, words):
    cause, found, finding = only_cause(under_normal(pnl, cuts))
    assert (cause.kind, words in finding, direction in (None, found)) == (kind, True, True)
    # The sample is the law's own quantiles, so only whole days keep the amount from being exact.
    assert cause.amount == pytest.approx(amount, rel=0.015) if amount else cause.amount > 1


def test_amounts_are_in_money_for_a_fat_tailed_forecast():
    law = stats.t(4)
    wider, _, finding = only_cause(scaled_grid(np.ones(N), 4 * law.ppf(U), law))
    assert (wider.kind, wider.amount, "about 75% too low" in finding) == ("volatility", pytest.approx(4, 0.02), True)
    shifted, _, _ = only_cause(scaled_grid(np.ones(N), law.ppf(U) - 0.5 * law.std(), law))
    assert (shifted.kind, shifted.amount) == ("bias", pytest.approx(-0.5, rel=0.02))


def test_the_interval_of_a_volatility_is_close_to_that_of_the_whole_sample():
    cause, _, _ = only_cause(under_normal(1.3 * IDEAL, books.GRIDS["99"]))
    # The chi-squared interval of a normal's standard deviation, whose mean is known.
    exact = np.sqrt(N / stats.chi2(N).ppf([0.975, 0.025]))
    # The outer cells hold 7% of these days and hide how far out they lie, which can only widen it.
    assert 1 < np.ptp(np.log(cause.interval)) / np.ptp(np.log(exact)) < 1.1


def test_two_faults_are_both_named():
    assert {cause.kind for cause in verdict_of(under_normal(1.4 * IDEAL - 0.5)).causes} == {"volatility", "bias"}


@pytest.mark.parametrize("form", ["grid", "distribution"])
def test_one_huge_profit_is_no_fault_of_volatility(form):
    pnl = np.where(IDEAL.max() == IDEAL, 50.0, IDEAL)
    outcome = outcome_of(
        under_normal(pnl) if form == "grid" else history_of(Parametric([{"mean": 0, "sd": 1}] * N), pnl)
    )
    assert (outcome.verdict.reject, outcome.verdict.causes) == (False, [])
    assert any("far beyond the forecast" in text for text in outcome.warnings)


def test_a_break_is_dated():
    cause, direction, finding = only_cause(under_normal(IDEAL * np.where(DAY < 150, 1, 2.2)))
    assert (cause.kind, direction, str(cause.date) in finding) == ("break", "understated", True)
    assert abs(np.datetime64(cause.date) - dates(N)[150]).astype(int) <= 10
    assert cause.interval[0] < 2.2 < cause.interval[1]


def test_volatility_that_comes_in_spells_is_a_slow_model_and_not_a_prudent_one():
    verdict = verdict_of(under_normal(IDEAL * np.where(DAY // 25 % 2, 1.35, 0.4)))
    # Steps as sudden as these are also fat tails to any forecast that reacts afterwards.
    assert [cause.kind for cause in verdict.causes if cause.kind != "tails"] == ["slow"]
    assert verdict.direction != "overstated"


def test_a_slow_model_does_not_hide_that_it_is_twice_too_wide():
    causes = verdict_of(under_normal(IDEAL * np.where(DAY // 25 % 2, 1.35, 0.4) / 2)).causes
    assert {cause.kind for cause in causes} == {"slow", "volatility"}


def test_autocorrelation():
    z = np.convolve(np.random.default_rng(0).standard_normal(N + 1), [0.5**0.5] * 2, "valid")
    cause, _, _ = only_cause(under_normal(IDEAL[np.argsort(IDEAL)][stats.rankdata(z).astype(int) - 1]))
    assert (cause.kind, cause.interval[0] < 0.5 < cause.interval[1]) == ("autocorrelation", True)


@pytest.mark.parametrize(("rows", "words"), [(1, "a day late"), (-1, "a day early")])
def test_forecasts_on_the_wrong_day(rows, words):
    scale = np.exp(0.5 * np.random.default_rng(1).standard_normal(N))
    cause, _, finding = only_cause(scaled_grid(np.roll(scale, rows), scale * IDEAL))
    assert (cause.kind, cause.amount, words in finding) == ("misaligned", rows, True)


def ewma(pnl):
    """Before each day, and after the last."""
    variances = [1.0]
    for x in pnl:
        variances.append(0.94 * variances[-1] + 0.06 * x * x)
    return np.sqrt(variances)


def test_a_model_that_reacts_to_today_is_not_said_to_be_a_day_late():
    cause, _, _ = only_cause(scaled_grid(ewma(IDEAL)[:-1] / 1.3, IDEAL))
    assert cause.kind == "volatility"


def test_a_forecast_that_has_seen_its_outcome_is_noticed_though_it_passes():
    honest, peeking = (outcome_of(scaled_grid(ewma(IDEAL)[part], IDEAL)) for part in (slice(-1), slice(1, None)))
    assert [any("a day early" in text for text in each.warnings) for each in (honest, peeking)] == [False, True]
    assert not peeking.verdict.reject


@pytest.mark.parametrize("factor", [1e6, 1000, 100, 0.01, 0.001])
def test_a_slip_of_units_is_named_whether_or_not_it_is_rejected(factor):
    for history in (reported(2.33 * factor, IDEAL), scaled_grid(np.full(N, factor), IDEAL)):
        cause, direction, finding = only_cause(history)
        assert (cause.kind, cause.amount, cause.date) == ("units", pytest.approx(factor, rel=0.02), None)
        assert (direction, "too large" in finding) == (("overstated", True) if factor > 1 else ("understated", False))
    assert verdict_of(reported(2.33 * factor, IDEAL)).reject == (factor < 1)


def test_a_slip_of_units_from_a_date():
    cause, _, _ = only_cause(reported(np.where(DAY < 200, 2.33, 2330), IDEAL))
    assert (cause.kind, cause.date) == ("units", dates(N)[200].item())


def test_a_book_of_rare_jumps_is_not_in_the_wrong_units():
    assert verdict_of(reported(1000, np.where(DAY % 100 == 50, -990.0, 1 + 0.1 * IDEAL))).causes == []


def test_exceptions_alone_give_coverage():
    cause, direction, finding = only_cause(reported(100, np.where(DAY % 22 == 5, -150.0, 10.0)))
    assert (cause.kind, cause.confidence, direction) == ("coverage", 0.99, "understated")
    assert finding == "Too many exceptions: 12 at 99%, against 2.5 expected."
    assert cause.interval == pytest.approx(np.divide(stats.binomtest(12, N).proportion_ci(), 0.01), rel=1e-3)


def test_exceptions_alone_give_clustering():
    cause, _, finding = only_cause(reported(100, np.where((DAY >= 100) & (DAY < 112), -150.0, 10.0), 0.95))
    assert (cause.kind, "Exceptions cluster" in finding) == ("slow", True)


def test_a_wrong_reported_var_is_not_blamed_on_a_grid_that_is_right():
    grid = under_normal(IDEAL).forecasts
    cause, _, _ = only_cause(History(Forecasts(grid.dates, grid.forms, var={0.99: np.full(N, 1.5)}), {"actual": IDEAL}))
    assert cause.kind == "coverage"


@pytest.mark.parametrize("pnl", [IDEAL / 2, IDEAL + 1, np.where(IDEAL > 0, 3 * IDEAL, IDEAL)])
def test_no_prudent_model_has_a_small_one_sided_p_value(pnl):
    verdict = verdict_of(under_normal(pnl))
    assert (verdict.reject, verdict.understated_p_value > 0.5) == (True, True)


@pytest.mark.parametrize(("first", "last"), [(0, 99), (101, 159), (0, 248)])
def test_a_slip_of_units_that_has_ended(first, last):
    cause, _, finding = only_cause(reported(np.where((first <= DAY) & (last >= DAY), 2330, 2.33), IDEAL))
    since, until = (dates(N)[first].item() if first else None), (dates(N)[last].item() if last < 240 else None)
    assert (cause.kind, cause.date, cause.until) == ("units", since, until)
    assert ("rare, large losses" in finding) == (until is None)


def test_a_slip_of_units_at_one_level():
    forecasts = Forecasts(dates(N), var={0.95: np.full(N, 1.645), 0.99: np.full(N, 2326.0)})
    cause, _, _ = only_cause(History(forecasts, {"actual": IDEAL}))
    assert (cause.kind, cause.confidence) == ("units", 0.99)


def test_too_many_exceptions_are_named_beside_a_fault_that_points_the_other_way():
    wide = scaled_grid(np.full(N, 1.4), IDEAL).forecasts
    beside_a_grid = History(Forecasts(wide.dates, wide.forms, var={0.99: np.full(N, 1.3)}), {"actual": IDEAL})
    assert [cause.kind for cause in verdict_of(beside_a_grid).causes] == ["coverage", "volatility"]
    after_a_slip = reported(np.where(DAY < 60, 2330, 1.1), IDEAL)
    assert [cause.kind for cause in verdict_of(after_a_slip).causes] == ["units", "coverage"]


@pytest.mark.parametrize(("pnl", "kind", "true"), [(IDEAL - 20, "bias", -20), (IDEAL / 20, "volatility", 1 / 20)])
def test_days_that_all_lie_in_one_cell_give_only_a_least_amount(pnl, kind, true):
    cause, _, finding = only_cause(under_normal(pnl))
    assert (cause.kind, cause.at_least, "at least" in finding) == (kind, True, True)
    assert cause.interval[0] < true < cause.interval[1]


def test_a_grid_of_the_loss_side_off_the_usual_levels_gives_coverage():
    cause, _, _ = only_cause(under_normal(2 * IDEAL, [0.004, 0.02, 0.04, 0.1]))
    assert (cause.kind, cause.amount > 1) == ("coverage", True)


def test_two_kinds_of_day_are_not_hindsight():
    quiet = DAY % 2 == 1
    history = reported(np.where(quiet, 0.5, 2.326), np.where(quiet, 0.01 * IDEAL - 0.5 * (DAY % 100 == 1), IDEAL))
    assert not any("a day early" in text for text in outcome_of(history).warnings)
