"""Switches of model, and slips that are a step away from the usual ones."""

from datetime import date

import pytest

from tests.support.access import new_key
from tests.support.desk import Desk, calm_rows, row, weekday
from tests.support.nights import BREACH, QUANTILES, sweep

BREACHED = [weekday(number) for number in range(100, 200, 20)]


def amber(store, model="default", days=260, **more):
    desk = Desk(store, **more)
    rows = [each | {"pnl": BREACH} if each["date"] in map(str, BREACHED) else each for each in calm_rows(days)]
    desk.send(*rows, model=model)
    desk.night(weekday(days - 1))
    desk.news()
    return desk


def test_a_row_under_the_wrong_model_is_warned_of_and_alerted_on(store):
    desk = amber(store, "prod")
    (warning,) = desk.send(row(weekday(260)))["warnings"]
    assert "now go by model default. Until now they tested prod" in warning
    desk.night(weekday(260))
    assert desk.told("zone_change") == [("zone_change", weekday(260))]


def test_going_live_with_tomorrows_forecast_loses_no_exception_and_repeats_none(store):
    desk = amber(store)
    desk.send(row(weekday(260), None), model="v2")
    desk.set(model="v2", follow_models=True)
    assert (desk.standing["model"], desk.light) == ("default", ("amber", 5))

    desk.send(row(weekday(260), BREACH, quantiles=None))
    desk.send({"date": str(BREACHED[0]), "pnl": 0.1}, restate=True, reason="Late trade")
    desk.night(weekday(260))
    assert desk.told("exception", "exception_removed", "zone_change", "failed_run") == [
        ("exception", weekday(260)),
        ("exception_removed", BREACHED[0]),
    ]
    assert (desk.standing["model"], desk.light) == ("v2", ("amber", 5))
    assert len(desk.api.get(f"{desk.path}/daily-record").text.splitlines()) == 1 + 261


def test_a_switch_cannot_be_dated_before_the_one_before_it(store):
    desk = amber(store)
    for model in ("v2", "v3"):
        desk.send(row(weekday(250), None), model=model)
    desk.set(model="v2", model_from=str(weekday(250)))
    refused = desk.api.patch(desk.path, json={"model": "v3", "model_from": "2014-12-16"})
    assert (refused.status_code, "when model v2 came into use" in refused.text) == (422, True)


def test_a_removal_names_who_removed_it_and_not_who_came_last(store):
    alice, bob = amber(store, key=new_key(store, "alice")), Desk(store, key=new_key(store, "bob"))
    alice.send({"date": str(BREACHED[1]), "pnl": 0.1}, restate=True, reason="Booked twice")
    bob.send({"date": str(BREACHED[1]), "var": {"0.9": 1.3}})
    bob.set(name="Rates")
    # A what-if in between must not use up the night's alert.
    sweep(store, regulatory_days=60)
    alice.night(weekday(259))
    (gone,) = (alert["details"] for alert in alice.news() if alert["kind"] == "exception_removed")
    assert (gone["author"], gone["reason"]) == ("alice", "Booked twice")


def test_retracting_a_young_desks_first_day_is_no_ageing(store):
    desk = Desk(store)
    desk.send(row(weekday(-1), BREACH), *calm_rows(20))
    desk.night(weekday(19))
    desk.retract(weekday(-1))
    desk.night(weekday(19))
    assert desk.told("exception_removed") == [("exception_removed", weekday(-1))]


def test_late_pnl_that_outranks_another_models_pit_is_a_restatement(store):
    desk = Desk(store)
    desk.send({"date": str(weekday(0)), "pit": 0.001, "var": {"0.99": 2.3}}, model="m")
    assert desk.send({"date": str(weekday(0)), "pnl": 0.5})["restated"] == 1


@pytest.mark.parametrize(("day", "warned"), [(date(2004, 3, 25), True), (weekday(-1), False)])
def test_a_year_mistyped_into_the_past_is_warned_of(store, day, warned):
    desk = Desk(store)
    assert desk.send(*calm_rows(20))["warnings"] == []
    assert ["long before the rest" in warning for warning in desk.send(row(day))["warnings"]] == [True] * warned


def test_a_ledgers_zero_on_a_closed_day_is_no_business(store):
    desk = Desk(store)
    desk.set(calendar={})
    desk.send(*calm_rows(20), {"date": "2024-01-06", "pnl": 0}, row("2024-01-07", 0, quantiles=QUANTILES))
    light = desk.standing["traffic_light"]
    assert (light["days"], light["exceptions"]) == (20, 0)
