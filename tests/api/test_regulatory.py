"""The regulatory box, portfolio settings, the exception register, monitoring and the daily record."""

import csv
import io

import numpy as np
import pytest

from tests.support.backtests import backtest, day, items, normal_grids, refusal, send, series

DESK = "/v1/portfolios/desk"


def box(client, portfolio="desk", **fields):
    return backtest(client, portfolio, **{"window": 10, "tests": ["kupiec"]} | fields)["regulatory"]


def test_the_basel_and_frtb_tables(client):
    table = {4: ("green", 0, 1.5), 5: ("amber", 0.4, 1.7), 6: ("amber", 0.5, 1.76), 7: ("amber", 0.65, 1.83)}
    table |= {8: ("amber", 0.75, 1.88), 9: ("amber", 0.85, 1.92), 10: ("red", 1, 2), 11: ("red", 1, 2)}
    # As the year moves on it drops one exception each day.
    send(client, series(257, range(1, 12)))
    for count, expected in table.items():
        light = box(client, as_of=day(261 - count))["traffic_light"]
        assert (light["exceptions"], light["zone"], light["plus_factor"], light["frtb_multiplier"]) == (
            count,
            *expected,
        )


def test_the_larger_count_is_taken_not_the_union(client):
    rows = series(250, [1, 2, 3])
    for t, row in enumerate(rows, 1):
        row["hypothetical_pnl"] = -150 if t in (3, 4, 5, 6) else 0
    send(client, rows)
    light = box(client)["traffic_light"]
    assert [light[field] for field in ("actual", "hypothetical", "exceptions", "zone")] == [3, 4, 4, "green"]


def test_missing_days_count_and_absent_ones_need_a_calendar(client):
    weekdays = [str(each) for each in np.busday_offset("2024-06-24", np.arange(12))]
    rows = [row | {"date": date} for row, date in zip(series(12, []), weekdays, strict=True)]
    del rows[1]["pnl"], rows[2]["var"]
    send(client, [row for row in rows if row["date"] not in ("2024-07-02", "2024-07-04")])
    assert box(client)["traffic_light"]["missing_days"] == 2

    for calendar, missing in (({}, 4), ({"exchange": "XNYS"}, 3), ({"holidays": ["2024-07-02", "2024-07-04"]}, 2)):
        assert client.patch(DESK, json={"calendar": calendar}).status_code == 200
        light = box(client)["traffic_light"]
        assert (light["exceptions"], light["missing_days"], light["days"], light["plus_factor"]) == (
            missing,
            missing,
            8 + missing,
            None,
        )
        assert len(items(client, f"{DESK}/exceptions")) == missing
    assert "XNYS" in refusal(client.patch(DESK, json={"calendar": {"exchange": "Wall Street"}}))


@pytest.mark.parametrize(("at_99", "at_975", "eligible"), [(12, 30, True), (13, 13, False), (0, 31, False)])
def test_desk_eligibility(client, at_99, at_975, eligible):
    pnl = [-150] * at_99 + [-90] * (at_975 - at_99) + [0] * (250 - at_975)
    send(client, [{"date": day(t), "pnl": x, "var": {"0.975": 80, "0.99": 100}} for t, x in enumerate(pnl, 1)])
    desk = box(client)["desk"]
    assert (desk["exceptions_99"], desk["exceptions_975"], desk["eligible"]) == (at_99, at_975, eligible)


def test_a_clearing_house_gets_its_own_level(client):
    send(client, series(250, [1, 2, 3], "0.995"))
    found = box(client)
    assert [found["traffic_light"][field] for field in ("confidence", "zone", "plus_factor")] == [0.995, "amber", None]
    assert found["desk"] is None


def test_attribution_and_the_es_light(client):
    batch = normal_grids(250, sd=2)
    for row in batch["observations"]:
        row |= {"hypothetical_pnl": row["pnl"], "risk_theoretical_pnl": row["pnl"] + 1}
    send(client, batch)
    found = box(client)
    assert (found["attribution"]["zone"], found["desk"]["eligible"]) == ("green", False)
    assert not found["attribution"]["may_return_to_green"]
    pits = np.array([row["pit"] for row in items(client, f"{DESK}/observations")])
    assert found["es_traffic_light"]["statistic"] == pytest.approx(np.maximum(1 - pits / 0.025, 0).sum())
    assert found["es_traffic_light"]["zone"] == "red"


def test_settings_are_merged_or_replaced_and_tags_select(any_client):
    any_client.put(DESK, json={"name": "Rates", "currency": "EUR", "tags": ["emea"]})
    any_client.put("/v1/portfolios/other", json={})
    assert any_client.patch(DESK, json={"tags": ["g10"]}).json()["name"] == "Rates"
    assert [[each["id"] for each in items(any_client, "/v1/portfolios", tag=tag)] for tag in ("emea", "g10")] == [
        [],
        ["desk"],
    ]
    assert any_client.put(DESK, json={"currency": "USD"}).json()["name"] is None
    assert "overlapping" in refusal(any_client.put(f"{DESK}/models/default", json={"horizon": 10}))


def test_a_models_horizon_applies_from_when_it_was_set(client):
    send(client, series(30, [1, 2, 3]))
    before = backtest(client)
    client.put(f"{DESK}/models/default", json={"horizon": 10, "overlapping": True})
    after = backtest(client)
    assert [each["regulatory"]["traffic_light"]["zone"] for each in (before, after)] == ["amber", "amber"]
    assert after["regulatory"]["traffic_light"]["red_from"] > before["regulatory"]["traffic_light"]["red_from"]
    assert after["verdict"]["p_value"] > before["verdict"]["p_value"]
    assert client.post(f"/v1/backtests/{before['id']}/verify").json()["reproduced"]
    assert backtest(client, known_at=before["created_at"])["verdict"] == before["verdict"]


def test_the_register_and_its_waivers(any_client):
    send(any_client, series(250, range(10, 60, 10), es={"0.99": 120}))
    before = backtest(any_client, window=10)
    for note in ({"explanation": "Looking into it"}, {"explanation": "Bad price", "category": "data", "waived": True}):
        assert any_client.post(f"{DESK}/exceptions/{day(20)}/notes", json=note).status_code == 201
    register = items(any_client, f"{DESK}/exceptions", limit=2)
    assert [entry["waived"] for entry in register] == [False, True, False, False, False]
    assert [register[1][field] for field in ("loss", "excess", "loss_to_var", "loss_to_es")] == [150, 50, 1.5, 1.25]
    assert [note["explanation"] for note in register[1]["notes"]] == ["Looking into it", "Bad price"]

    light = box(any_client)["traffic_light"]
    assert (light["zone"], light["with_waivers"]["zone"], light["with_waivers"]["exceptions"]) == ("amber", "green", 4)
    assert any_client.post(f"/v1/backtests/{before['id']}/verify").json()["reproduced"]
    assert "no data" in refusal(any_client.post(f"{DESK}/exceptions/{day(999)}/notes", json={"explanation": "?"}))
    assert "no VaR at 90%" in refusal(any_client.get(f"{DESK}/exceptions", params={"confidence": 0.9}))


def test_an_alarm_keeps_the_date_on_which_it_was_first_raised(client):
    send(client, normal_grids(1200, sd=1.5))
    processes = client.get(f"{DESK}/monitoring").json()["e_processes"]
    assert [(each["measure"], each["days"], each["alarm"]) for each in processes] == [
        ("var", 1200, True),
        ("es", 1200, True),
    ]
    raised = np.datetime64(processes[0]["alarm_date"])
    then, before = (client.get(f"{DESK}/monitoring", params={"to": str(to)}).json() for to in (raised, raised - 1))
    assert then["e_processes"][0]["value"] >= 20 > before["e_processes"][0]["maximum"]


def test_the_daily_record_has_the_last_500_days(client):
    send(client, normal_grids(600))
    rows = list(csv.DictReader(io.StringIO(client.get(f"{DESK}/daily-record").text)))
    last = client.get(f"{DESK}/observations", params={"from": day(600)}).json()["items"][0]
    assert (len(rows), rows[0]["date"]) == (500, day(101))
    assert [float(rows[-1][name]) for name in ("pnl", "pit", "var_99")] == [
        last["pnl"],
        last["pit"],
        last["var"]["0.99"],
    ]


def test_pits_alone_count_actual_exceptions_and_say_nothing_of_hypothetical_pnl(client):
    send(client, [{"date": day(t), "pit": 0.005 if t == 3 else 0.5, "hypothetical_pnl": -5} for t in range(1, 21)])
    light = box(client)["traffic_light"]
    assert (light["actual"], light["hypothetical"]) == (1, None)
    assert [entry["date"] for entry in items(client, f"{DESK}/exceptions")] == [day(3)]


def test_pnl_first_sent_after_the_backtests_date_does_not_reach_back(client):
    send(client, [*series(30, [3]), {"date": day(31), "hypothetical_pnl": 5}])
    assert (box(client)["traffic_light"]["exceptions"], len(items(client, f"{DESK}/exceptions"))) == (1, 1)


def test_the_counts_are_the_same_whichever_pnl_is_tested_and_missing_days_are_named(client):
    send(client, series(30, [3, 4]))
    send(client, [{"date": day(t), "hypothetical_pnl": 5} for t in range(21, 31)])
    client.patch(DESK, json={"required_pnl": ["hypothetical"]})
    actual, hypothetical = (backtest(client, pnl=kind) for kind in ("actual", "hypothetical"))
    assert (hypothetical["regulatory"], hypothetical["n"]) == (actual["regulatory"], 10)
    assert any("take 20 days" in text and "lack of hypothetical P&L" in text for text in actual["warnings"])


def test_the_register_lists_the_absent_days_that_a_later_date_counts(client):
    send(client, series(3, [2]))
    client.patch(DESK, json={"calendar": {}})
    assert (
        box(client, as_of=day(8))["traffic_light"]["exceptions"]
        == len(items(client, f"{DESK}/exceptions", to=day(8)))
        == 4
    )


def test_a_note_that_only_adds_words_keeps_a_waiver(client):
    send(client, series(3, [2]))
    notes = ({"waived": True}, {}, {"waived": False})
    posted = [client.post(f"{DESK}/exceptions/{day(2)}/notes", json={"explanation": "x"} | note) for note in notes]
    assert [response.json()["waived"] for response in posted] == [True, True, False]
