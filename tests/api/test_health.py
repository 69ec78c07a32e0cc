"""/readyz and /metrics."""

import re
import threading
from datetime import timedelta

from prometheus_client.parser import text_string_to_metric_families

from models.tables.base import now
from models.tables.jobs import jobs
from models.tables.workers import workers
from services.health import readiness
from services.health.workers import report_alive, report_stopped
from tests.support.access import client_of, made, run
from tests.support.backtests import QUICK, send, series
from tests.support.deployment import ROOT
from tests.support.flows import submit_job


def failing(client):
    response = client.get("/readyz")
    failed = {name: check["detail"] for name, check in response.json()["checks"].items() if not check["ok"]}
    assert (response.status_code, response.json()["status"]) == ((503, "unavailable") if failed else (200, "ok"))
    return failed


def scraped(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = (sample for family in families for sample in family.samples)
    return {(sample.name.removeprefix("tailcheck_"), *sample.labels.values()): sample.value for sample in samples}


def test_ready_only_with_a_live_worker_for_long_work(any_store):
    client = client_of(any_store)
    assert "None is alive" in failing(client)["workers"]
    report_alive(any_store, "a", "short")
    assert "only short" in failing(client)["workers"]
    report_alive(any_store, "b", "long")
    assert not failing(client)

    with any_store.write() as connection:
        connection.execute(workers.update().values(expires_at=now()))
    assert "None is alive" in failing(client)["workers"]
    report_alive(any_store, "b", "long")
    assert not failing(client)
    report_stopped(any_store, "b")
    assert "None is alive" in failing(client)["workers"]


def test_a_check_that_hangs_holds_one_thread_and_no_request(store, monkeypatch):
    monkeypatch.setattr(readiness, "PATIENCE_SECONDS", 0.1)
    client, thaw, asked = client_of(store), threading.Event(), []
    client.app.state.probes.watch_broker(lambda: asked.append(True) or thaw.wait())
    for _ in range(3):
        assert "No answer" in failing(client)["broker"]
    assert len(asked) == 1
    thaw.set()
    monkeypatch.undo()
    assert "broker" not in failing(client)


def test_metrics_follow_the_queue_and_the_sweeps(any_store):
    client = client_of(any_store)
    before = scraped(client)
    assert before["last_sweep_timestamp_seconds",] == before["oldest_job_age_seconds", "long"] == 0

    send(client, series(30, [3]))
    started = now().timestamp()
    run(client, "/v1/jobs/sweep", QUICK)
    old, _ = submit_job(client), submit_job(client, seed=2)
    with any_store.write() as connection:
        connection.execute(jobs.update().where(jobs.c.id == old).values(created_at=now() - timedelta(hours=1)))
        lane, chunks = connection.execute(
            jobs.select().where(jobs.c.id == old).with_only_columns(jobs.c.lane, jobs.c.chunks)
        ).one()
    report_alive(any_store, "a", "long")

    after = scraped(client)
    assert started <= after["last_sweep_timestamp_seconds",] <= now().timestamp()
    assert {key: value for key, value in after.items() if key[0] == "queue_depth" and value} == {
        ("queue_depth", lane, "queued"): 2
    }
    assert after["unfinished_chunks", lane] == 2 * chunks
    assert 3600 <= after["oldest_job_age_seconds", lane] < 4000
    assert (after["workers", "long"], after["workers", "short"]) == (1, 0)

    made(client.post(f"/v1/jobs/{old}/cancel"))
    assert scraped(client)["oldest_job_age_seconds", lane] < 400


def test_labels_hold_nothing_of_a_users(store):
    client = client_of(store)
    for name in ("hush1", "hush2"):
        client.get(f"/v1/schedules/{name}")
        client.request(name.upper(), f"/{name}")
    text, found = client.get("/metrics").text, scraped(client)
    assert "hush" not in text.lower()
    assert found["http_requests_total", "GET", "/v1/schedules/{id}", "404"] == 2
    assert found["http_requests_total", "other", "unmatched", "404"] == 2

    documented = set(re.findall(r"tailcheck_\w+", (ROOT / "docs/reference/monitoring.md").read_text()))
    assert documented == set(re.findall(r"# TYPE (tailcheck_\w+)(?<!_created) ", text))
