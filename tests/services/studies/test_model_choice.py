"""What all four kinds owe: the portfolio limit, frozen data, and one result in any order of chunks."""

from functools import partial

import pytest

from engine.arrays import stream
from engine.simulation.chunking import chunk_sizes
from files.uploads import Upload
from models.errors import Forbidden
from models.schemas.observations import Batch, Restatement
from reports.job_report import job_report
from services.access.actor import LOCAL, Actor
from services.job_kinds import ALL_KINDS, PUBLIC_KINDS
from services.jobs import leases, worker
from services.jobs.queue import submit
from services.jobs.status import get_job, is_unfinished
from services.observations.writing import store_observations
from tests.support.model_choice import days, normal

N = 120
X = stream(1).standard_t(4, N).tolist()
BODIES = {
    "comparison": {"replications": 5_000},
    "fit": {"families": ["normal", "student_t"], "replications": 30},
    "reference-models": {"models": ["garch"], "warm_up": 100, "refit_every": 5},
    "diagnosis": {
        "returns": {"dates": days(N), "columns": {"x": X}},
        "gamma": {"x": 1.0},
        "law": {"family": "normal", "covariance": [[1.0]]},
        "scenarios": 1_000,
        "replications": 500,
    },
}


def send(store, portfolio, pnl):
    for model, sd in (("a", 1.0), ("b", 1.4)):
        rows = [
            {"date": d, "pnl": x, "distribution": law} for d, x, law in zip(days(N), pnl, normal(sd, N), strict=True)
        ]
        upload = Upload(portfolio, Batch(model=model, observations=rows))
        store_observations(store, LOCAL, [upload], Restatement(restate=True, reason="A test"))


def start(store, name, portfolio, actor=LOCAL):
    kind = PUBLIC_KINDS[name]
    return submit(store, actor, kind, kind.request(portfolio=portfolio, **BODIES[name])).id


@pytest.mark.parametrize("name", BODIES)
def test_another_portfolios_key_learns_nothing(store, name):
    with pytest.raises(Forbidden):
        start(store, name, "absent", Actor("desk", "writer", frozenset(["mine"])))


@pytest.mark.parametrize("name", BODIES)
def test_neither_the_order_of_chunks_nor_a_later_restatement_changes_the_result(store, monkeypatch, name):
    for module in ("comparison.job", "fit", "reference_models"):
        monkeypatch.setattr(
            f"services.studies.model_choice.{module}.chunk_sizes", partial(chunk_sizes, chunk_values=50_000)
        )
    monkeypatch.setattr("services.studies.model_choice.diagnosis.job.CHUNK_VALUES", 100_000)
    send(store, "p", X)
    send(store, "q", X)
    first = start(store, name, "p")
    worker.run_to_end(store, ALL_KINDS, first)

    second, widest = start(store, name, "q"), 0
    send(store, "q", X[::-1])
    while is_unfinished(store, second):
        held = list(iter(partial(leases.claim, store, "long"), None))
        widest = max(widest, len(held))
        for lease in reversed(held):
            worker._attempt(store, ALL_KINDS, lease)
    assert widest > 1
    expected, found = get_job(store, LOCAL, first), get_job(store, LOCAL, second)
    assert found.result == expected.result | {"portfolio": "q"}
    assert "120 days of actual P&amp;L of portfolio q" in job_report(found)
