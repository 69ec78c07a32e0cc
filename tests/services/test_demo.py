import importlib
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from services import demo
from tests.support.cases import case

PORTFOLIOS = ["sp500", "nasdaq", "wti-oil"]


@pytest.fixture(scope="module")
def portfolios():
    return demo.demo_portfolios()


def forecasts(body):
    return np.array([row.get("quantiles") or row["scenarios"] for row in body["observations"]])


@pytest.mark.parametrize(("market", "column"), [("sp500", "Adj Close"), ("nasdaq", "Adj Close"), ("wti", "DCOILWTICO")])
def test_prices_are_those_that_arch_itself_loads(market, column):
    expected = importlib.import_module(f"arch.data.{market}").load()[column].dropna()
    prices = demo.read_prices(market, column)
    assert list(prices) == list(expected.index.strftime("%Y-%m-%d"))
    assert_allclose(list(prices.values()), expected, rtol=1e-14)


@pytest.mark.parametrize(("portfolio", "width"), list(zip(PORTFOLIOS, [99, 9, 250], strict=True)))
def test_each_body_is_plain_json_with_750_days(portfolios, portfolio, width):
    body = portfolios[portfolio]
    assert json.loads(json.dumps(body, allow_nan=False)) == body
    assert body["model"] == "default"
    assert forecasts(body).shape == (750, width)
    dates = [row["date"] for row in body["observations"]]
    assert dates == sorted(set(dates))
    if "probabilities" in body:
        assert len(body["probabilities"]) == width
        assert (np.diff(forecasts(body)) > 0).all()


@pytest.mark.parametrize("portfolio", PORTFOLIOS)
@pytest.mark.parametrize("day", [0, 400, 748])
def test_a_crash_moves_no_forecast_until_the_day_after(portfolios, monkeypatch, portfolio, day):
    before, read_prices = portfolios[portfolio], demo.read_prices
    crash = before["observations"][day]["date"]

    def crashed_prices(market, column):
        return {date: price / 2 if date >= crash else price for date, price in read_prices(market, column).items()}

    monkeypatch.setattr(demo, "read_prices", crashed_prices)
    after = demo.demo_portfolios()[portfolio]
    assert after["observations"][day]["pnl"] < -400_000
    assert np.array_equal(forecasts(after)[: day + 1], forecasts(before)[: day + 1])
    assert forecasts(after)[day + 1].min() < forecasts(before)[day + 1].min()


def test_the_t_model_is_twice_the_recursive_form_of_ewma(portfolios):
    body, series = portfolios["nasdaq"], case("nasdaq_2015_2018_ewma_t5")
    assert [row["date"] for row in body["observations"]] == list(series["date"][-750:])
    assert_allclose([row["pnl"] for row in body["observations"]], series["pnl"][-750:], rtol=0, atol=0.011)
    # The demo rounds to cents, and drops days whose weights add up to 2e-7.
    assert_allclose(-forecasts(body)[:, 0], 2 * series["var_99"][-750:], rtol=1e-5)


def test_the_normal_grid_stands_at_its_probabilities(portfolios):
    body = portfolios["sp500"]
    scores, grid = stats.norm.ppf(body["probabilities"]), forecasts(body)
    assert_allclose(grid, np.outer(grid[:, 0] / scores[0], scores), rtol=0, atol=0.011)
