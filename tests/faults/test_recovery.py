"""Real processes and servers are killed, restarted and frozen. `Site.check` holds what must be true afterwards.

An upload inserts its forecasts after its P&L; a sweep's chunk, its results after its backtests; and the scheduler, a
job's portfolios after the job and before it marks the run as started. A trap at those tables finds each half done.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx2
import pytest

from tests.support.servers import wait_until

in_both_modes = pytest.mark.parametrize("mode", ["production", "embedded"], scope="module")
in_production = pytest.mark.parametrize("mode", ["production"], scope="module")


@pytest.fixture
def background():
    pool = ThreadPoolExecutor(100)
    yield pool.submit
    pool.shutdown(wait=False)


def is_told_to_retry(response):
    return (response.status_code, response.headers.get("Retry-After")) == (503, "5")


@in_both_modes
def test_a_worker_is_killed_as_it_stores_a_chunk(site):
    with site.traps.at("results") as caught:
        site.sweep(site.upload())
        wait_until(caught)
        site.kill("worker")
    # In embedded mode this starts nothing: `serve` must replace its worker.
    site.start()
    site.check()


@in_both_modes
def test_the_api_is_killed_in_an_upload(site, background):
    site.upload()
    portfolio = site.new_name()
    with site.traps.at("forecasts") as caught:
        upload = background(site.send, portfolio)
        wait_until(caught)
        site.kill("api")
    assert isinstance(upload.exception(), httpx2.TransportError)
    site.start()
    site.check()
    site.upload(portfolio)


@in_both_modes
def test_the_scheduler_is_killed_as_it_fires(site):
    with site.traps.at("job_portfolios") as caught:
        site.fire_schedule(site.upload())
        wait_until(caught)
        site.kill("scheduler")
    site.start()
    site.check()


@in_both_modes
def test_all_are_killed_at_once(site, background):
    portfolio = site.upload()
    site.freeze_worker_in_a_new_job()
    site.sweep(portfolio)
    with ExitStack() as traps:
        # SQLite has one writer, so only one transaction can be caught there.
        if not site.embedded:
            firing = traps.enter_context(site.traps.at("job_portfolios"))
            site.fire_schedule(site.upload())
            wait_until(firing)
        uploading = traps.enter_context(site.traps.at("forecasts"))
        upload = background(site.send, site.new_name())
        wait_until(uploading)
        site.kill_all()
    assert isinstance(upload.exception(), httpx2.TransportError)
    site.start()
    site.check()


def work_without_the_broker(site):
    portfolio = site.upload()
    assert len(site.client.get(f"/v1/portfolios/{portfolio}/observations", params={"limit": 9}).json()["items"]) == 9
    site.sweep(portfolio)
    site.fire_schedule(site.upload())
    assert not site.client.get("/readyz").json()["checks"]["broker"]["ok"]


@in_production
def test_redis_restarts_empty(site, broker):
    with site.traps.at("results") as caught:
        site.sweep(site.upload())
        wait_until(caught)
        # The worker is busy, so this job's messages are lost with Redis.
        site.study()
        broker.stop()
    work_without_the_broker(site)
    broker.start()
    site.check()


@in_production
def test_redis_freezes(site, broker):
    with broker.frozen():
        work_without_the_broker(site)
    site.check()


@in_production
def test_postgresql_restarts_as_often_as_a_chunk_has_attempts(site, postgres, background):
    portfolio = site.upload()
    with site.traps.at("results") as storing, site.traps.at("forecasts") as uploading:
        site.sweep(portfolio)
        for how in ("fast", "immediate"):
            upload = background(site.send, site.new_name())
            wait_until(lambda: storing() and uploading(), seconds=60)
            postgres.stop(how)
            try:
                assert is_told_to_retry(upload.result())
                assert is_told_to_retry(site.client.get("/v1/portfolios", timeout=5))
            finally:
                postgres.start()
    site.check()


@in_production
def test_postgresql_freezes(site, postgres, background):
    portfolio = site.upload()
    with site.traps.at("results") as storing, site.traps.at("forecasts") as uploading:
        job = site.sweep(portfolio)
        upload = background(site.send, site.new_name())
        wait_until(lambda: storing() and uploading())
        # A server that is only slow is waited for, past the time at which a silent one is asked after.
        time.sleep(2.5)
        assert not upload.done()
        with postgres.frozen():
            # More than the API has threads. If each waited its turn for a timeout, the last would wait too long.
            reads = [background(site.client.get, f"/v1/jobs/{job}?wait=60", timeout=30) for _ in range(60)]
            assert site.client.get("/healthz").is_success
            assert all(is_told_to_retry(request.result()) for request in (*reads, upload))
    wait_until(lambda: site.client.get("/v1/portfolios").is_success)
    site.check()
