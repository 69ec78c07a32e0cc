"""A history of scenarios that is too large for memory, scaled down with the bounds on that memory."""

import tracemalloc
from datetime import date, timedelta

import numpy as np

from models.schemas.backtests import BacktestRequest
from services.access.actor import LOCAL
from services.backtests.inputs import pin
from services.observations import history, large_scenarios
from tests.support.access import client_of, made, run

DAYS, SCENARIOS = 600, 2000
REQUEST = {"window": "all", "replications": 500}


def test_it_is_backtested_in_parts_with_the_same_results(any_store, monkeypatch):
    draws, client = np.random.default_rng(1), client_of(any_store)
    rows = [
        {"date": str(date(2020, 1, 1) + timedelta(day)), "pnl": draws.normal(0, 60), "scenarios": values}
        for day, values in enumerate(draws.integers(-99, 99, (DAYS, SCENARIOS)).tolist())
    ]
    made(client.post("/v1/portfolios/rates/observations", json={"observations": rows}))
    with monkeypatch.context() as patch:
        patch.setattr(history, "_SLICE_DAYS", DAYS)
        at_once = run(client, "/v1/portfolios/rates/backtests", REQUEST)

    monkeypatch.setattr(history, "_SLICE_DAYS", 7)
    monkeypatch.setattr(large_scenarios, "MOST_BYTES", 200_000)
    monkeypatch.setattr(large_scenarios, "_PART_BYTES", 200_000)
    verified = made(client.post(f"/v1/backtests/{at_once}/verify"))
    assert (verified["inputs_intact"], verified["differences"]) == (True, [])

    tracemalloc.start()
    try:
        pin(any_store, LOCAL, "rates", BacktestRequest(**REQUEST))
        assert tracemalloc.get_traced_memory()[1] < 8 * DAYS * SCENARIOS / 3
    finally:
        tracemalloc.stop()
