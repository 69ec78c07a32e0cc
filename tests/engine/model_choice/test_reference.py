import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from hypothesis import example, given, settings
from hypothesis import strategies as st

from engine.model_choice.reference import (
    Garch,
    Recipe,
    Schedule,
    coverage_factors,
    fit_garch,
    historical_scenarios,
    volatilities,
)
from tests.support.model_choice import log_returns

PNL = 1e6 * log_returns()["2008":].to_numpy()[:220]
SCHEDULE, LEVELS = Schedule(100, 60, 40), [0.9, 0.95]
NAMES = ["ma-20", "ewma-0.94", "garch", "hs-50", "ma-80-calibrated", "ewma-0.9-calibrated", "garch-calibrated"]


def forecasts(pnl):
    """By model and day, everything that would be stored."""
    fits = {period.start: fit_garch(pnl[: period.start]) for period in SCHEDULE.periods(Recipe("garch"), pnl.size)}
    found = {}
    for name in NAMES:
        if (recipe := Recipe.named(name)).method == "hs":
            days, *figures = historical_scenarios(pnl, recipe, SCHEDULE)
        else:
            days, *figures = volatilities(pnl, recipe, SCHEDULE, fits, LEVELS)
        found |= {(name, day): [each[i].tolist() for each in figures] for i, day in enumerate(days)}
    return found


@pytest.fixture(scope="module")
def original():
    return forecasts(PNL)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(day=st.integers(99, PNL.size - 1), change=st.floats(1e3, 1e7) | st.floats(-1e7, -1e3))
# The days around the first forecast, and around each new estimate.
@example(day=99, change=-1e6)
@example(day=100, change=-1e6)
@example(day=120, change=-1e6)
@example(day=160, change=-1e6)
@example(day=180, change=-1e6)
def test_a_days_pnl_changes_no_forecast_up_to_that_day(original, day, change):
    changed = forecasts(PNL + change * (np.arange(PNL.size) == day))
    assert {k: v for k, v in changed.items() if k[1] <= day} == {k: v for k, v in original.items() if k[1] <= day}
    assert all(changed[key] != original[key] for key in original if key[1] == day + 1)


@pytest.mark.parametrize("n", [121, 160, 161, 200])
def test_more_days_change_no_earlier_forecast(original, n):
    assert forecasts(PNL[:n]) == {key: value for key, value in original.items() if key[1] < n}


def test_the_forecasts_are_those_of_pandas_and_arch(original):
    def sd(name):
        return [original[name, day][0] for day in range(160, 220)]

    squares = pd.Series(PNL**2)
    assert sd("ma-20") == pytest.approx(np.sqrt(squares.rolling(20).mean().shift())[160:].tolist())
    # Both others start their recursions differently, which has all but died away by then.
    assert sd("ewma-0.94") == pytest.approx(np.sqrt(squares.ewm(alpha=0.06).mean().shift())[160:].tolist(), rel=1e-4)
    fitted = arch_model(PNL / 1e4, mean="Zero").fit(last_obs=160, disp="off")
    assert sd("garch") == pytest.approx(
        1e4 * np.sqrt(fitted.forecast(start=159).variance["h.1"].to_numpy()[:-1]), rel=5e-3
    )
    assert original["hs-50", 130] == [PNL[80:130].tolist()]


def test_no_forecast_depends_on_the_unit(original):
    for key, (sd, *_) in forecasts(PNL * 1e-6).items():
        assert np.multiply(sd, 1e6) == pytest.approx(original[key][0], rel=1e-9)


def test_the_coverage_factor_is_the_least_that_covers():
    # Of 1 to 50, five exceed 45 and two exceed 48. The worst two and a half average (50 + 49 + 24) / 2.5.
    assert coverage_factors(np.arange(1.0, 51), LEVELS).tolist() == [[45, 48], [48, 49.2]]


def test_a_failed_garch_fit_leaves_the_last_one_in_force():
    fit, garch = Garch(1e6, 0.1, 0.85), Recipe("garch")
    kept, same = (volatilities(PNL, garch, SCHEDULE, {100: fit, 160: then}, LEVELS) for then in (None, fit))
    assert kept.sd.tolist() == same.sd.tolist()
    assert volatilities(PNL, garch, SCHEDULE, {100: None, 160: fit}, LEVELS).days[0] == 160
