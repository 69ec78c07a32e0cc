"""A full queue, and clients that wait on it."""

import select
from contextlib import ExitStack, closing
from http.client import HTTPConnection

from tests.support.flows import submit_job, understated_grids

JOB = {"tests": ["kupiec"], "n": 100, "confidence_levels": [0.95], "replications": 2000}


def test_waiting_clients_starve_nobody(service):
    """The server has 40 threads and 45 connections. If a wait held one, nothing here would be answered in time."""
    job = submit_job(service.client)
    with ExitStack() as stack:
        waiters = [stack.enter_context(closing(HTTPConnection("127.0.0.1", service.port))) for _ in range(300)]
        for waiter in waiters:
            waiter.request("GET", f"/v1/jobs/{job}?wait=3600")
        for portfolio in range(5):
            posted = service.client.post(f"/v1/portfolios/desk-{portfolio}/observations", json=understated_grids())
            assert posted.json()["inserted"] == 250
        answered = select.poll()
        for waiter in waiters:
            answered.register(waiter.sock, select.POLLIN)
        assert not answered.poll(0)

        assert service.client.post(f"/v1/jobs/{job}/cancel").is_success
        assert all(b'"cancelled"' in waiter.getresponse().read() for waiter in waiters)
    assert service.peak_megabytes() < 400


def test_a_full_queue_refuses_jobs_until_one_ends(service):
    jobs = [submit_job(service.client, seed=seed) for seed in range(1000)]
    refused = service.client.post("/v1/jobs/critical-values", json=JOB)
    assert (refused.status_code, "Retry-After" in refused.headers) == (429, True)
    assert "the limit is 1,000" in refused.json()["detail"]
    assert service.client.post(f"/v1/jobs/{jobs[0]}/cancel").is_success
    assert service.client.post("/v1/jobs/critical-values", json=JOB).status_code == 202
    assert service.peak_megabytes() < 400
