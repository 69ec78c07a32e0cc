from services.access.actor import LOCAL, Actor
from services.backtests import overview as listing
from services.backtests.overview import OverviewQuery, overview
from services.backtests.standings import _MOST_A_LIST
from tests.support.desk import Desk, calm_rows
from tests.support.nights import BREACH


def year(scale=1.0, breaches=0):
    rows = [each | {"pnl": scale * each["pnl"]} for each in calm_rows(250)]
    for number in range(breaches):
        rows[10 + 23 * number]["pnl"] = -2.4 if breaches < 10 else BREACH
    return rows


def test_the_worst_standing_comes_first(any_store, monkeypatch):
    books = {
        "a_sound": year(),
        "b_cautious": year(0.5),
        "c_amber": year(0.99, breaches=5),
        "d_red": year(breaches=10),
        "e_closed": year(breaches=10),
    }
    for name, rows in books.items():
        Desk(any_store, name).send(*rows)
    Desk(any_store, "d_red").set(name="Old name")
    Desk(any_store, "d_red").set(name="Red desk", tags=["rates"])
    Desk(any_store, "e_closed").set(archived=True)
    Desk(any_store, "new").set(name="No data yet")

    def listed(actor=LOCAL, **query):
        return [desk.portfolio for desk in overview(any_store, actor, OverviewQuery(**query)).desks]

    assert listed() == ["d_red", "c_amber", "b_cautious", "a_sound", "new", "e_closed"]
    assert listed(search="_s") == ["a_sound"]
    assert listed(tag="rates") == ["d_red"]
    assert listed(Actor("desk", "reader", frozenset({"c_amber"}))) == ["c_amber"]

    found = overview(any_store, LOCAL, OverviewQuery())
    assert (found.total, found.red, found.amber, found.rejected, found.too_cautious, found.untested) == (
        6,
        1,
        1,
        2,
        1,
        1,
    )
    assert (found.desks[0].name, sum(day < -100 for day in found.desks[0].year)) == ("Red desk", 10)
    monkeypatch.setattr(listing, "PAGE_SIZE", 4)
    assert listed(page=2) == ["new", "e_closed"]


def test_a_long_list_says_which_standings_are_out_of_date(store):
    for number in range(_MOST_A_LIST + 2):
        Desk(store, f"desk{number:02}").send(*calm_rows(20))
    assert [overview(store, LOCAL, OverviewQuery()).out_of_date for _ in range(2)] == [2, 0]
