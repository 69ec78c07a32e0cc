from datetime import date, timedelta

from models.tables.backtests import backtests
from services.access.actor import LOCAL, Actor
from services.backtests.overview import PAGE_SIZE, OverviewQuery, overview
from services.portfolios.versions import lock_portfolio
from tests.support.access import client_of, made
from tests.support.reports import backtested, batch


def test_worst_first_by_the_latest_backtest_of_each_model(any_store):
    api = client_of(any_store)
    backtested(api, batch("var"), "seed")
    made(api.patch("/v1/portfolios/b_red", json={"name": "Old name"}))
    made(api.patch("/v1/portfolios/b_red", json={"name": "Red desk", "tags": ["rates"]}))
    with any_store.write() as connection:
        template = dict(connection.execute(backtests.select()).mappings().one())

        def add(portfolio, zone, p, day=2, later=0, model="default"):
            lock_portfolio(connection, portfolio)
            row = {"id": f"{portfolio} {model} {day} {later}", "portfolio": portfolio, "model": model, "zone": zone}
            row |= {"p_value": p, "reject": p <= 0.05, "as_of": date(2025, 1, day)}
            row |= {"leading_p_value": p, "leading_reject": p <= 0.05}
            row["created_at"] = template["created_at"] + timedelta(seconds=later)
            connection.execute(backtests.insert(), template | row)

        add("a_mended", "red", 0.001, day=1, later=9)
        add("a_mended", "red", 0.001)
        add("a_mended", "green", 0.9, later=1)
        add("b_red", "red", 0.04)
        add("b_red", "green", 0.5, later=1, model="challenger")
        add("c_amber", "amber", 0.3)
        add("d_rejected", None, 0.0001)
        add("e_both", "amber", 0.01)
        for number in range(PAGE_SIZE):
            lock_portfolio(connection, f"new{number:02}")

    def listed(actor=LOCAL, **query):
        found = overview(any_store, actor, OverviewQuery(**query))
        return [each.backtest.id if each.backtest else each.portfolio for each in found.standings]

    assert listed(search="_") == [
        "b_red default 2 0",
        "e_both default 2 0",
        "d_rejected default 2 0",
        "c_amber default 2 0",
        "b_red challenger 2 1",
        "a_mended default 2 1",
    ]
    assert listed(page=2) == [f"new{number}" for number in range(PAGE_SIZE - 7, PAGE_SIZE)]
    assert listed(tag="rates") == ["b_red default 2 0", "b_red challenger 2 1"]
    assert listed(Actor("desk", "reader", frozenset({"c_amber"}))) == ["c_amber default 2 0"]

    found = overview(any_store, LOCAL, OverviewQuery(search="_"))
    assert (found.total, found.red, found.amber, found.rejected, found.untested) == (5, 1, 2, 3, 0)
    assert found.standings[0].name == "Red desk"
