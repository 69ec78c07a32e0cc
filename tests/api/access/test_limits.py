"""A key that is limited to one portfolio gets all of that portfolio, and nothing of any other."""

import csv

import pytest

from tests.support.access import OTHER, SECRET, client_of, made, new_key, run
from tests.support.backtests import QUICK, items, refusal, send, series


@pytest.mark.parametrize("path", ["/v1/results", "/v1/changes", "/v1/alerts"])
def test_lists(bank, path):
    everything = items(bank.admin, path)
    assert {SECRET, OTHER} <= {row["portfolio"] for row in everything}
    assert items(bank.other, path, limit=20) == [row for row in everything if row["portfolio"] == OTHER]
    refusal(bank.other.get(path, params={"portfolio": SECRET}), 403)


def test_filters_do_not_widen_a_list(bank):
    for path, query in [
        ("/v1/results", {"backtest": bank.backtests[SECRET]}),
        ("/v1/changes", {"action": "key.create"}),
        ("/v1/alerts", {"job": bank.sweeps["both"]}),
        ("/v1/portfolios", {"tag": "trading"}),
    ]:
        assert len(items(bank.other, path, **query)) < len(items(bank.admin, path, **query))
        assert SECRET not in bank.other.get(path, params=query).text
    assert [portfolio["id"] for portfolio in items(bank.other, "/v1/portfolios")] == [OTHER]


def test_csv(bank):
    def exported(client):
        return list(csv.DictReader(client.get("/v1/results", params={"format": "csv"}).text.splitlines()))

    everything = exported(bank.admin)
    assert {row["portfolio"] for row in everything} == {SECRET, OTHER}
    assert exported(bank.other) == [row for row in everything if row["portfolio"] == OTHER]
    refusal(bank.other.get("/v1/results", params={"format": "csv", "portfolio": SECRET}), 403)


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/schedules"])
def test_jobs_and_schedules(bank, path):
    ids = bank.sweeps if path == "/v1/jobs" else bank.schedules
    assert {each["id"] for each in items(bank.other, path)} & set(ids.values()) == {ids[OTHER]}
    made(bank.other.get(f"{path}/{ids[OTHER]}"))
    refusal(bank.other.get(f"{path}/{ids['both']}"), 404)


def test_a_refusal_does_not_tell_whether_a_portfolio_exists(bank):
    there, absent = (refusal(bank.other.get(f"/v1/portfolios/{name}"), 403) for name in (SECRET, "absent"))
    assert there.replace(SECRET, "absent") == absent


def test_its_sweep_of_everything_is_of_its_own_portfolios(any_store):
    admin, other = (client_of(any_store, new_key(any_store, *key)) for key in (["a"], ["b", "writer", [OTHER]]))
    for portfolio in (SECRET, OTHER):
        send(admin, series(30, [3]), portfolio)
        made(admin.patch(f"/v1/portfolios/{portfolio}", json={"tags": ["trading"]}))
    theirs = made(admin.post("/v1/jobs/sweep", json={"portfolios": [SECRET]}, headers={"Idempotency-Key": "night"}))
    made(admin.post(f"/v1/jobs/{theirs['id']}/cancel"))

    own = [run(other, "/v1/jobs/sweep", QUICK | choice) for choice in ({}, {"tags": ["trading"]})]
    for sweep in own:
        assert [row["portfolio"] for row in made(other.get(f"/v1/jobs/{sweep}"))["result"]["portfolios"]] == [OTHER]
    assert {job["id"] for job in items(other, "/v1/jobs")} == set(own)
    assert {row["portfolio"] for row in items(admin, "/v1/results")} == {OTHER}
    # Another key's Idempotency-Key does not fetch that key's job.
    refusal(other.post("/v1/jobs/sweep", json={"portfolios": [SECRET]}, headers={"Idempotency-Key": "night"}), 403)
