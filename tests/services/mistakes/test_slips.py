"""Ordinary slips, each of which must end with the right light and the right alerts."""

from datetime import date, timedelta

import pytest

from models.tables.base import now
from services.job_kinds import ALL_KINDS
from services.jobs.worker import run_to_end
from services.nightly.schedules.running import tick
from tests.support.access import made, new_key
from tests.support.desk import Desk, calm_rows, row, weekday
from tests.support.nights import BREACH, QUANTILES, sweep

MISTYPED = date(2162, 3, 5)


@pytest.fixture
def desk(any_store):
    """A calm year to day 259, with a calendar of weekdays, and one night's run behind it."""
    desk = Desk(any_store, key=new_key(any_store, "operator"))
    desk.send(*calm_rows())
    desk.set(calendar={})
    desk.night(weekday(259))
    assert (desk.light, desk.told()) == (("green", 0), [])
    return desk


def test_a_row_with_a_mistyped_year_harms_nothing_and_can_be_retracted(desk):
    (warning,) = desk.send(row(MISTYPED))["warnings"]
    assert f"in the future on 1 day ({MISTYPED})" in warning
    desk.send(row(weekday(260), BREACH))
    assert desk.night(weekday(260))["portfolios"][0]["as_of"] == str(weekday(260))
    assert (desk.light, desk.told()) == (("green", 1), [("exception", weekday(260))])

    # Asked for by hand, the row is tested. That must not silence the nights to come.
    assert [entry["date"] for entry in desk.get("/exceptions")["items"]] == [str(weekday(260))]
    assert desk.api.get(f"{desk.path}/daily-record").text.splitlines()[-1].startswith(str(weekday(260)))
    misled, before = desk.backtest(), now()
    assert "is in the future" in misled["warnings"][0]
    assert (misled["as_of"], misled["regulatory"]["traffic_light"]["exceptions"]) == (str(MISTYPED), 249)
    sweep(desk.store, window=250, replications=20_000)
    assert desk.told() == []

    assert desk.retract(MISTYPED)["retracted"] == {"pnl": 1, "default.quantiles": 1}
    desk.send(row(weekday(261), BREACH))
    desk.night(weekday(261))
    assert (desk.light, desk.told("exception", "zone_change")) == (("green", 2), [("exception", weekday(261))])
    assert desk.backtest()["as_of"] == str(weekday(261))
    assert desk.backtest(known_at=before.isoformat())["regulatory"] == misled["regulatory"]
    verified = desk.verified(misled["id"])
    assert (verified["reproduced"], verified["superseded"]) == (True, True)


def test_the_scheduler_reads_no_date_after_that_of_its_run(desk):
    desk.send(row(MISTYPED))
    schedule = made(desk.api.post("/v1/schedules", json={"cron": "0 3 * * *", "backtest": {"tests": ["kupiec"]}}))
    tick(desk.store, now() + timedelta(1))
    (started,) = made(desk.api.get(f"/v1/schedules/{schedule['id']}/runs"))["items"]
    run_to_end(desk.store, ALL_KINDS, started["job"])
    (swept,) = made(desk.api.get(f"/v1/jobs/{started['job']}"))["result"]["portfolios"]
    assert (swept["as_of"], swept["zone"]) == (str(weekday(259)), "green")


def test_a_stray_kind_of_pnl_counts_its_exceptions_and_not_its_missing_days(desk):
    desk.send(row(weekday(260), hypothetical_pnl=BREACH))
    desk.night(weekday(260))
    assert (desk.light, desk.told()) == (("green", 1), [("exception", weekday(260))])
    assert any("Most days have no hypothetical P&L" in warning for warning in desk.standing["warnings"])

    desk.set(required_pnl=["actual", "hypothetical"])
    assert desk.light == ("red", 250)
    desk.set(required_pnl=[])
    desk.retract(weekday(260), fields=["hypothetical_pnl"], reason="Another desk's")
    desk.night(weekday(260))
    (gone,) = desk.news()
    assert (desk.light, desk.standing["warnings"], desk.get()["pnl"]) == (("green", 0), [], ["actual"])
    assert (gone["kind"], gone["date"]) == ("exception_removed", str(weekday(260)))
    assert (gone["details"]["author"], gone["details"]["reason"]) == ("operator", "Another desk's")


def test_a_new_model_goes_live(desk):
    desk.send(row(weekday(260), BREACH))
    desk.night(weekday(260))
    assert desk.told() == [("exception", weekday(260))]
    # It was run in parallel for a year, and is a third wider.
    wider = [4 / 3 * quantile for quantile in QUANTILES]
    desk.send(*(row(weekday(number), None, quantiles=wider) for number in range(262)), model="v2")
    desk.send(row(weekday(261), 2 * BREACH, quantiles=None))

    history = desk.set(model="v2")["model_history"]
    assert history == [{"model": "default", "since": None}, {"model": "v2", "since": str(weekday(261))}]
    swept = desk.night(weekday(261))["portfolios"][0]
    assert made(desk.api.get(f"/v1/backtests/{swept['backtest']}"))["model"] == desk.backtest()["model"] == "v2"
    assert [(alert["model"], alert["date"]) for alert in desk.news() if alert["kind"] == "exception"] == [
        ("v2", str(weekday(261)))
    ]
    assert (desk.standing["model"], desk.light) == ("v2", ("green", 1))

    # The loss of day 260 broke the VaR that was in use then, and not the new one.
    desk.set(follow_models=True)
    assert desk.light == ("green", 2)
    assert desk.verified(desk.backtest()["id"])["reproduced"]


def test_a_desk_that_has_closed_is_read_but_not_swept(desk):
    Desk(desk.store, "open", new_key(desk.store, "other")).send(*calm_rows(270))
    desk.set(archived=True)
    for number in (268, 269):
        assert [each["portfolio"] for each in desk.night(weekday(number))["portfolios"]] == ["open"]
    named = desk.night(weekday(269), portfolios=["rates"])
    assert (named["portfolios"], desk.told(), desk.light) == ([], [], ("green", 0))
    assert named["warnings"] == ["Archived, and so not swept: rates."]
    assert desk.backtest()["as_of"] == str(weekday(259))

    desk.set(archived=False)
    desk.night(weekday(269))
    assert desk.told() == [("stale_data", weekday(259))]


def test_a_what_if_leaves_the_standing_alone(desk):
    desk.send(*(row(weekday(number), BREACH) for number in range(-30, 0)))
    standing, page = desk.standing, desk.api.get("/").text
    tried = desk.backtest(window=500, regulatory_days=500)
    assert (tried["regulatory"]["traffic_light"]["zone"], tried["verdict"]["reject"]) == ("red", True)
    sweep(desk.store, window=500, regulatory_days=500, known_at=now())
    assert (desk.standing, desk.api.get("/").text) == (standing, page)
    assert (desk.light, standing["verdict"]["reject"], desk.told()) == (("green", 0), False, [])


def test_a_late_var_that_removes_an_exception_is_a_restatement(desk):
    desk.send(row(weekday(260), BREACH))
    earlier = desk.night(weekday(260))["portfolios"][0]["backtest"]
    assert desk.told() == [("exception", weekday(260))]

    receipt = desk.send({"date": str(weekday(260)), "var": {"0.99": 3.5}})
    assert (receipt["inserted"], receipt["restated"]) == (0, 1)
    assert "logged as a restatement" in receipt["warnings"][-1]
    (change,) = made(desk.api.get("/v1/changes", params={"action": "observations.restate"}))["items"]
    desk.night(weekday(260))
    (gone,) = desk.news()
    assert (gone["kind"], gone["date"], desk.light) == ("exception_removed", str(weekday(260)), ("green", 0))
    assert (gone["details"]["author"], gone["details"]["version"]) == ("operator", change["version"])
    verified = desk.verified(earlier)
    assert (verified["reproduced"], verified["superseded"]) == (True, True)

    # A client of release 1.0.0 would fail on this kind.
    def kinds(**params):
        return [alert["kind"] for alert in made(desk.api.get("/v1/alerts", params=params))["items"]]

    assert (kinds(), kinds(kind="exception_removed")) == (["exception"], ["exception_removed"])
    assert "is gone" in desk.api.get("/alerts").text

    # One that says what the grid said changes nothing.
    assert desk.send({"date": str(weekday(259)), "var": {"0.99": -QUANTILES[0]}})["restated"] == 0


def test_a_dead_var_feed_makes_an_exception_of_every_day(desk):
    told = []
    for number in range(260, 266):
        desk.send(row(weekday(number), quantiles=None))
        desk.night(weekday(number))
        told += desk.news()

    def dates(kind):
        return [alert["date"] for alert in told if alert["kind"] == kind]

    assert dates("exception") == [str(weekday(number)) for number in range(260, 266)]
    assert {alert["details"]["cause"] for alert in told if alert["kind"] == "exception"} == {"missing_var"}
    assert (dates("zone_change"), desk.light) == ([str(weekday(264))], ("amber", 6))

    desk.send(*(row(weekday(number), None) for number in range(260, 266)))
    desk.night(weekday(265))
    assert (desk.light, sorted(kind for kind, _ in desk.told())) == (("green", 0), ["exception_removed", "zone_change"])


def test_a_holiday_is_not_stale_and_a_dead_feed_is_reported_again(desk):
    desk.set(calendar={"holidays": [str(weekday(260))]})
    desk.night(weekday(260))
    desk.night(weekday(261), hour=3)
    assert desk.told() == []
    nights = []
    for number in range(261, 272):
        desk.night(weekday(number))
        nights += [(number, alert["kind"], alert["details"]["business_days"]) for alert in desk.news()]
    assert nights == [(261, "stale_data", 1), (266, "stale_data", 6), (271, "stale_data", 11)]


@pytest.mark.parametrize("exchange", ["XSHG", "XBOM", "XSES", "XDFM"])
def test_rows_past_the_end_of_an_exchanges_calendar_get_a_result(any_store, exchange, monkeypatch):
    monkeypatch.setattr("models.tables.base.now", lambda: now().replace(year=2028, day=1))
    desk = Desk(any_store)
    desk.set(calendar={"exchange": exchange})
    days = [weekday(number) for number in range(520, 795)]
    assert days[-1] == date(2027, 1, 15)
    desk.send(*(each | {"date": str(day)} for each, day in zip(calm_rows(275), days, strict=True)))
    desk.send(row(date(2027, 1, 18), BREACH))
    assert desk.night(date(2027, 1, 18))["succeeded"] == 1
    assert any(f"{exchange} are unknown after 2026-12-31" in warning for warning in desk.standing["warnings"])
    assert (desk.light, desk.told()) == (("green", 1), [("exception", date(2027, 1, 18))])
