"""What a retraction takes away, what it leaves on record, and what it refuses."""

import pytest

from models.tables.base import now
from tests.support.desk import Desk, calm_rows, row, weekday
from tests.support.nights import BREACH

DAY = weekday(3)


@pytest.fixture
def desk(any_store):
    desk = Desk(any_store)
    desk.send(*calm_rows(3), row(DAY, BREACH, hypothetical_pnl=-1.0, var={"0.99": 2.5}))
    desk.send(row(DAY, None), model="v2")
    return desk


def held(desk, model="default", **params):
    days = desk.get("/observations", model=model, **params)["items"]
    found = next((day for day in days if day["date"] == str(DAY)), {})
    # Any other VaR is the grid's.
    reported = {"var"} if (found.get("var") or {}).get("0.99") == 2.5 else set()
    return reported | {name for name in ("pnl", "hypothetical_pnl", "quantiles") if found.get(name) is not None}


@pytest.mark.parametrize(
    ("choice", "left", "models"),
    [
        ({}, set(), ["default"]),
        ({"fields": ["var"]}, {"pnl", "hypothetical_pnl", "quantiles"}, ["default", "v2"]),
        ({"fields": ["quantiles", "pnl"]}, {"hypothetical_pnl", "var"}, ["default", "v2"]),
        ({"model": "default"}, {"pnl", "hypothetical_pnl"}, ["default", "v2"]),
        ({"model": "v2"}, {"pnl", "hypothetical_pnl", "quantiles", "var"}, ["default"]),
    ],
)
def test_it_takes_what_is_named_and_the_past_stays(desk, choice, left, models):
    whole, before = held(desk), now().isoformat()
    done = desk.retract(DAY, **choice)
    portfolio = desk.get()
    assert (held(desk), [model["id"] for model in portfolio["models"]]) == (left, models)
    assert (held(desk, known_at=before), done["version"]) == (whole, portfolio["version"])

    # The day is free again, and needs no restatement.
    if not left:
        assert desk.send(row(DAY, 1.0))["inserted"] == 1


def test_the_revisions_and_the_log_say_who_and_why(desk):
    desk.retract(DAY, fields=["hypothetical_pnl", "var"], reason="=Another desk's <b>file</b>")
    revisions = desk.get(f"/observations/{DAY}/revisions")["items"]
    assert [(each["retracted"], each["reason"]) for each in revisions if each["retracted"]] == [
        (["hypothetical_pnl", "default.var"], "=Another desk's <b>file</b>")
    ]
    (change,) = desk.api.get("/v1/changes", params={"action": "observations.retract"}).json()["items"]
    assert change["details"]["retracted"] == {"hypothetical_pnl": 1, "default.var": 1}


@pytest.mark.parametrize(
    ("dates", "choice", "cause"),
    [
        ([DAY, weekday(9)], {}, f"{weekday(9)}: There is no data on this date"),
        ([DAY, weekday(2)], {"fields": ["pnl", "var"]}, f"{weekday(2)}: There is no var on this date"),
        ([DAY, weekday(2)], {"model": "v2"}, "no forecast of model v2"),
        ([DAY], {"model": "v3"}, "has no model v3. Set model to one of: default, v2"),
        ([DAY], {"model": "v3", "fields": ["pnl"]}, "has no model v3"),
        ([DAY], {"fields": ["profit"]}, "fields"),
        ([DAY], {"reason": " "}, "needs a reason"),
        ([DAY, DAY], {}, "dates"),
        ([], {}, "dates"),
    ],
)
def test_a_refusal_names_its_cause_and_retracts_nothing(desk, dates, choice, cause):
    before = desk.get(), held(desk)
    refused = desk.retraction(*dates, **choice)
    assert (refused.status_code, cause in refused.json()["detail"]) == (422, True), refused.text
    assert (desk.get(), held(desk)) == before


def test_twice_is_refused_and_so_is_an_unknown_portfolio_or_model(desk):
    desk.retract(DAY)
    assert desk.retraction(DAY).status_code == 422
    assert Desk(desk.store, "absent").retraction(DAY).status_code == 404
    refused = desk.api.patch(desk.path, json={"name": "Rates", "model": "v2"})
    assert (refused.status_code, "has no model v2" in refused.text, desk.get()["name"]) == (422, True, None)


def test_the_model_in_use_cannot_vanish_unnoticed(desk):
    desk.set(model="v2")
    desk.retract(DAY, model="v2")
    assert "has no model v2" in desk.standing["error"]
    assert desk.set(model=None)["standing"]["model"] == "default"


def test_the_form_on_the_page(desk):
    form = {"dates": f"{weekday(2)}, {DAY}", "reason": "<i>Sent twice</i>"}
    page = desk.api.post("/portfolios/rates/retractions", data=form)
    assert (page.status_code, "<i>" in page.text, held(desk)) == (200, False, set())
    again = desk.api.post("/portfolios/rates/retractions", data=form)
    assert (again.status_code, "no data on this date" in again.text) == (422, True)
