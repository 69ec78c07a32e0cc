"""Verdicts as users get them: by kind of P&L, with their direction, and on levels and dates as they really come."""

import numpy as np
import pytest

from cli.summary import summary
from models.schemas.backtests import Backtest
from tests.support.backtests import IDEAL, NINE, backtest, day, items, normal_grids, refusal, result, send, series
from tests.support.reports import Html

TWELVE = range(6, 250, 22)


def grids(pnl, **more):
    batch = normal_grids(len(pnl))
    for t, row in enumerate(batch["observations"]):
        row |= {"pnl": 1000 * pnl[t]} | {name: 1000 * values[t] for name, values in more.items()}
    return batch


def with_fees():
    """A desk in the red zone, whose actual P&L has a steady fee."""
    rows = series(250, TWELVE)
    return [row | {"hypothetical_pnl": row["pnl"], "pnl": row["pnl"] + 55} for row in rows]


def test_fees_do_not_hide_losses_anywhere(client):
    send(client, with_fees())
    found = backtest(client)
    verdicts = found["verdicts_by_pnl"]
    assert (found["verdict"], found["leading_pnl"]) == (verdicts["actual"], "hypothetical")
    assert [verdicts[kind]["reject"] for kind in ("actual", "hypothetical")] == [False, True]
    assert verdicts["hypothetical"] == backtest(client, pnl="hypothetical")["verdict"]
    assert client.post(f"/v1/backtests/{found['id']}/verify").json()["reproduced"]

    printed = summary(Backtest.model_validate(found)).splitlines()
    assert printed[1].startswith("  Verdict on hypothetical P&L: REJECTED, risk understated")
    assert printed[3].startswith("  Verdict on actual P&L: not rejected")
    report = Html(client.get(f"/v1/backtests/{found['id']}/report").text).text
    assert report.index("on hypothetical P&L, is rejected") < report.index("on actual P&L, is not rejected")

    swept = client.post("/v1/jobs/sweep?wait=200", json={"replications": 1000}).json()["result"]
    (row,) = swept["portfolios"]
    assert (swept["rejected"], row["direction"], row["q_value"]) == (["desk"], "understated", 2 * row["p_value"])
    (alert,) = items(client, "/v1/alerts", kind="verdict_change")
    assert "rejected on hypothetical P&L" in alert["message"]
    for page in ("/", "/portfolios/desk"):
        assert "rejected: risk understated" in client.get(page).text


def test_whoever_names_a_kind_of_pnl_reads_of_that_one_first(client):
    send(client, with_fees())
    found = backtest(client, pnl="actual")
    assert (found["leading_pnl"], list(found["verdicts_by_pnl"])) == ("actual", ["actual", "hypothetical"])


def test_a_prudent_model_and_a_dangerous_one_look_different(client):
    for name, factor in (("cautious", 0.6), ("dangerous", 1.2)):
        send(client, grids(factor * IDEAL), name)
    cautious, dangerous = (backtest(client, name) for name in ("cautious", "dangerous"))
    assert [each["verdict"]["direction"] for each in (cautious, dangerous)] == ["overstated", "understated"]
    assert cautious["verdict"]["understated_p_value"] > 0.9 > 0.05 > dangerous["verdict"]["understated_p_value"]
    assert "REJECTED, too cautious" in summary(Backtest.model_validate(cautious))
    assert 'class="verdict amber"' in client.get(f"/v1/backtests/{cautious['id']}/report").text
    assert 'class="verdict red"' in client.get(f"/v1/backtests/{dangerous['id']}/report").text
    page = client.get("/").text
    assert page.index("rejected: risk understated") < page.index("rejected: too cautious")


def test_a_var_in_the_wrong_units_is_shown_and_alerted_though_it_passes(client):
    send(client, [{"date": day(t), "pnl": x, "var": {"0.99": 2330}} for t, x in enumerate(IDEAL.tolist(), 1)])
    client.post("/v1/jobs/sweep?wait=200", json={"replications": 1000})
    (alert,) = items(client, "/v1/alerts", kind="verdict_change")
    assert (alert["details"]["reject"], "about 1,000 times" in alert["message"]) == (False, True)
    assert "check the units" in client.get("/").text


def test_trust_in_the_tails_is_recorded_only_where_it_is_given(client):
    send(client, grids(np.where(IDEAL < -2.4, IDEAL - 6, IDEAL)))
    doubted, trusted = backtest(client), backtest(client, trust_tails=True)
    assert [each["verdict"]["reject"] for each in (doubted, trusted)] == [False, True]
    assert [each["parameters"].get("trust_tails") for each in (doubted, trusted)] == [None, True]
    assert "Losses beyond the grid: 2 days" in summary(Backtest.model_validate(doubted))
    assert [result(doubted, test)["fitted"] for test in ("cell_scale", "kuiper")] == [False, True]
    assert client.post(f"/v1/backtests/{trusted['id']}/verify").json()["reproduced"]

    made = client.post("/v1/schedules", json={"cron": "0 2 * * *", "backtest": {"trust_tails": True}}).json()
    changes = [{"seed": 2}, {"trust_tails": False}]
    after = [
        client.patch(f"/v1/schedules/{made['id']}", json={"backtest": each}).json()["backtest"] for each in changes
    ]
    assert [each.get("trust_tails") for each in after] == [True, None]


@pytest.mark.parametrize("form", ["computed", "single precision", "both spellings"])
def test_a_level_is_recognised(client, form):
    single = repr(float(np.float32(0.99)))
    rows = series(250, TWELVE, single)
    if form == "computed":
        rows = [{"date": row["date"], "pnl": row["pnl"], "quantiles": [-100, -70, 0, 70]} for row in rows]
    if form == "both spellings":
        rows[100:] = series(250, TWELVE)[100:]
    send(client, {"probabilities": [1 - 0.99, 0.05, 0.5, 0.95], "observations": rows})
    for asked in ({}, {"confidence_levels": [float(single)]}):
        light = backtest(client, **asked)["regulatory"]["traffic_light"]
        assert [light[name] for name in ("confidence", "exceptions", "zone", "plus_factor")] == [0.99, 12, "red", 1.0]
    for level in ("0.99", single):
        assert len(items(client, "/v1/portfolios/desk/exceptions", confidence=level)) == 12
        watched = client.get("/v1/portfolios/desk/monitoring", params={"var_confidence": level}).json()
        assert watched["e_processes"][0]["days"] == 250


def test_monthly_rows_get_no_factor(client):
    ends = (np.datetime64("2000-02") + np.arange(250)).astype("datetime64[D]") - 1
    rows = series(250, [3, 50, 90, 140, 200, 230])
    send(client, [row | {"date": str(end)} for row, end in zip(rows, ends, strict=True)])
    found = backtest(client)
    light = found["regulatory"]["traffic_light"]
    assert (light["zone"], light["plus_factor"], light["frtb_multiplier"]) == ("amber", None, None)
    assert found["regulatory"]["desk"] is None
    assert [text.partition(",")[0] for text in found["warnings"]] == ["The rows are not daily"]


@pytest.mark.parametrize(("days", "whole"), [(12, False), (250, True)])
def test_only_a_whole_year_returns_a_desk_to_green(client, days, whole):
    pnl = IDEAL[:days]
    send(client, grids(pnl, hypothetical_pnl=pnl, risk_theoretical_pnl=pnl))
    found = backtest(client)
    assert found["regulatory"]["attribution"]["may_return_to_green"] == whole
    assert ("eligible so far, on only 12 days" in summary(Backtest.model_validate(found))) != whole


@pytest.mark.parametrize(("missing", "warned"), [(42, True), (7, False)])
def test_weeks_missing_from_a_portfolio_with_no_calendar_are_warned_of(client, missing, warned):
    rows = series(292, [10])
    send(client, rows[:100] + rows[100 + missing :])
    gap = f"no data between {day(100)} and {day(101 + missing)} (30 weekdays)"
    assert any(gap[: None if warned else 15] in text for text in backtest(client)["warnings"]) == warned


def power(client, **body):
    body = {"truth": {"family": "student_t", "df": 4, "mean": 0, "sd": 1}, "replications": 2000} | body
    return client.post("/v1/jobs/power?wait=200", json=body)


def test_the_power_of_the_verdict_depends_on_the_grid(client):
    def found(**body):
        return {row["test"]: row["power"] for row in power(client, **body).json()["result"]["power"]}

    nine, three = found(probabilities=NINE), found(probabilities=[1 - 0.99, 0.5, 0.99])
    # The method's prototype gave 83%. Four standard errors of the two simulations are 4.3 points.
    assert nine["verdict"] == pytest.approx(0.83, abs=0.043)
    assert three["verdict"] < 0.3
    assert ("kuiper" in nine, "kuiper" in three) == (True, False)
    assert found(probabilities=[0.01, 0.5, 0.99], trust_tails=True, tests=["verdict"])["verdict"] > 0.5


def test_a_power_study_refuses_a_grid_that_cannot_be(client):
    assert "probabilities: 0.01 follows 0.5" in refusal(power(client, probabilities=[0.5, 0.01]))
    assert "too sparse for kuiper" in refusal(power(client, probabilities=[0.01, 0.5, 0.99], tests=["kuiper"]))
