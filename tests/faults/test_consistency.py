"""A backtest sees one state of the data, whatever is restated while it reads."""

import itertools
import threading
from contextlib import closing

import sqlalchemy as sa

from files.uploads import Upload
from models.schemas.observations import Batch, Restatement
from services.access.actor import LOCAL
from services.observations.writing import store_observations
from services.store import Store
from tests.support.nights import PROBABILITIES, QUANTILES, QUICK, calm, day

# Each state differs from the others in every P&L and every forecast.
STATES = 3


def put_state(store, state):
    quantiles = [quantile * (1 + state) for quantile in QUANTILES]
    rows = [{"date": day(i), "pnl": x - state, "quantiles": quantiles} for i, x in enumerate(calm())]
    batch = Batch.model_validate({"probabilities": PROBABILITIES, "observations": rows})
    store_observations(store, LOCAL, [Upload("rates", batch)], Restatement(restate=True, reason="A new run"))


def backtest(client):
    response = client.post("/v1/portfolios/rates/backtests", params={"wait": 60}, json=QUICK)
    assert response.status_code == 201, response.text
    return response.json()


def figures(backtest):
    return backtest["provenance"]["input_sha256"], backtest["results"], backtest["verdict"], backtest["regulatory"]


def test_the_whole_series_is_restated_between_any_two_reads_of_a_backtest(any_client, any_store, settings):
    states, turn = itertools.cycle(range(STATES)), threading.Lock()
    with closing(Store(settings)) as rival:

        def restate(connection, cursor, statement, *_):
            about_the_data = any(f"FROM {table}" in statement for table in ("portfolios", "pnl", "forecasts"))
            # In a SQLite transaction that writes, a rival could only wait.
            if about_the_data and not connection.get_execution_options().get("writing"):
                with turn:
                    put_state(rival, next(states))

        put_state(rival, next(states))
        sa.event.listen(any_store.engine, "after_cursor_execute", restate)
        # The first waits for its null table and is finished by a worker. The others are computed in the request.
        raced = [backtest(any_client) for _ in range(3)]
        sa.event.remove(any_store.engine, "after_cursor_execute", restate)

        at_rest = []
        for state in range(STATES):
            put_state(rival, state)
            at_rest.append(figures(backtest(any_client)))

    assert len({sha256 for sha256, *_ in at_rest}) == STATES
    versions = [each["provenance"]["data_version"] for each in raced]
    assert all(later - earlier >= 3 for earlier, later in itertools.pairwise(versions)), "nothing raced"
    assert [figures(each) for each in raced] == [at_rest[(version - 1) % STATES] for version in versions]
