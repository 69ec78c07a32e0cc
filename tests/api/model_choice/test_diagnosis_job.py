import numpy as np
import pytest
from scipy import stats

from engine.arrays import stream
from tests.support.model_choice import days, normal, refusal, result, upload

N = 200
# Exact normal quantiles in a random order, so that a correct forecast passes by construction.
X = stream(1).permutation(stats.norm.ppf((np.arange(N) + 0.5) / N))
RETURNS = {"dates": days(N), "columns": {"x": X.tolist()}}
LAW = {"family": "normal", "covariance": [[1.0]]}


def diagnosis(client, **body):
    return result(client, "diagnosis", replications=2_000, **body)


def test_each_conclusion_is_reached_from_stored_pnl(any_client):
    cases = [
        # The sd of real P&L, that of the forecast, the candidates, and then the conclusion and which steps reject.
        (1, 1, [], "not rejected", [False]),
        (2, 1, ["wide"], "pricing", [True, False]),
        (1, 0.5, [], "factor distribution; pricing unknown", [True, True]),
        (1, 0.5, ["wide"], "factor distribution; pricing unknown", [True, True, True]),
        (1, 0.5, ["wide", "right"], "factor distribution; pricing not rejected", [True, True, True, False, False]),
        (2, 0.5, ["right", "wide"], "factor distribution and pricing", [True, True, False, True]),
    ]
    for i, (real, forecast, candidates, conclusion, rejections) in enumerate(cases):
        upload(any_client, f"p{i}", pnl=real * X, risk_theoretical_pnl=X, distribution=normal(forecast, N))
        for name in candidates:
            upload(any_client, f"p{i}", name, distribution=normal(1 if name == "right" else 3, N))
        found = diagnosis(any_client, portfolio=f"p{i}", candidates=candidates)
        assert (found["conclusion"], [step["reject"] for step in found["steps"]]) == (conclusion, rejections)
        assert found["passing_candidate"] == ("right" if "right" in candidates else None)
    assert found["lead"].startswith("Both halves are at fault")


def test_a_step_is_the_backtest_of_its_pnl(client):
    upload(client, "p", pnl=2 * X, risk_theoretical_pnl=1.1 * X, distribution=normal(1, N))
    for step, pnl in zip(diagnosis(client, portfolio="p")["steps"], ("actual", "risk_theoretical"), strict=True):
        rows = client.post("/v1/portfolios/p/backtests", json={"pnl": pnl, "replications": 2_000}).json()["results"]
        assert all(row | {"fitted": False} in rows for row in step["results"])


@pytest.mark.parametrize("unit", [1.0, 1e6])
def test_missing_gamma_is_a_fault_of_pricing(client, unit):
    pnl = unit * (X - 0.5 * X**2)
    text = "date,x,pnl\n" + "\n".join(map("{},{},{}".format, days(N), X.tolist(), pnl.tolist()))
    body = {"returns": text, "delta": {"x": unit}, "law": LAW, "scenarios": 2_000}
    assert diagnosis(client, **body)["conclusion"] == "pricing"
    found = diagnosis(client, **body, gamma={"x": -unit})
    assert (found["conclusion"], found["pseudo_pnl"]) == ("not rejected", "delta_gamma")


def test_a_candidate_law_is_tried_after_a_stored_model(client):
    upload(client, "p", pnl=3 * X, distribution=normal(1.5, N))
    candidates = [{"family": "student_t", "df": 30, "decay": 0.99}]
    found = diagnosis(client, portfolio="p", returns=RETURNS, delta={"x": 3}, candidates=candidates)
    assert (found["n"], found["conclusion"]) == (N - 30, "factor distribution; pricing not rejected")
    assert found["passing_candidate"] == "t(30) EWMA 0.99 (candidate 1)"


@pytest.mark.parametrize("forecasts", [{"law": LAW}, {"model": "default"}])
def test_the_2002_form_holds_the_last_day_fixed_over_the_factor_history(client, forecasts):
    delta = np.linspace(1, 5, 50)
    upload(client, "p", first=150, pnl=3 * delta * X[150:], distribution=normal(delta, 50))
    exposures = {"dates": days(N)[150:], "columns": {"x": delta.tolist()}}
    body = {"portfolio": "p", "returns": RETURNS, "delta": exposures, **forecasts}
    for form, tested in ((1999, X[150:]), (2002, X)):
        found = diagnosis(client, **body, form=form)
        pseudo, u = found["steps"][1], stats.norm.cdf(tested)
        kuiper = sum(stats.kstest(u, "uniform", alternative=side).statistic for side in ("less", "greater"))
        assert (pseudo["n"], pseudo["results"][2]["statistic"]) == (tested.size, pytest.approx(kuiper))
        assert any("valid only if" in warning for warning in found["warnings"]) == (form == 2002)


def test_bad_requests_are_refused(client):
    upload(client, "p", pnl=X, distribution=normal(1, N))
    upload(client, "var", pnl=X, risk_theoretical_pnl=X, var=[{"0.99": 2.3}] * N)
    upload(client, "flat", pnl=X, risk_theoretical_pnl=0 * X, distribution=normal(1, N))
    priced = {"portfolio": "p", "returns": RETURNS, "delta": {"x": 1}}
    two = priced | {"returns": {"dates": days(N), "columns": {"x": X.tolist(), "y": X.tolist()}}}
    for body, words in [
        ({}, "Give a portfolio"),
        ({"portfolio": "p"}, "no risk-theoretical P&L"),
        ({"portfolio": "var"}, "does not give the whole distribution"),
        ({"portfolio": "flat"}, "The pseudo P&L is constant"),
        ({"portfolio": "flat", "window": 10}, "too few common dates: 10"),
        ({"portfolio": "flat", "form": 2002}, "form: It needs factor returns"),
        ({"portfolio": "flat", "pnl": "risk_theoretical"}, "must be actual or hypothetical"),
        ({"portfolio": "flat", "replications": 100}, "at least 200"),
        (priced | {"portfolio": None, "law": LAW}, "a column pnl"),
        (priced | {"delta": None}, "need exposures"),
        (priced | {"delta": {"y": 1}}, "no returns of y"),
        (priced | {"returns": RETURNS | {"dates": days(9)}}, "200 values for 9 dates"),
        (priced | {"returns": "x\n1\n2\n"}, "a column named date"),
        (priced | {"law": LAW | {"family": "student_t"}}, "Give df"),
        (priced | {"candidates": [LAW | {"covariance": [[-1]]}]}, "candidates[0].covariance"),
        (two | {"law": LAW}, "2 rows of 2 values"),
        (two | {"law": LAW | {"covariance": [[1, 2], [2, 1]]}}, "negative variance"),
        (two | {"law": LAW | {"covariance": [[1, 0.5], [0, 1]]}}, "not symmetric"),
        (two | {"gamma": {"x*y": 1, "y*x": 1}}, "given twice"),
    ]:
        assert words in refusal(client, "diagnosis", **body)
