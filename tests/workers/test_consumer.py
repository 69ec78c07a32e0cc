"""A real worker process on PostgreSQL and Redis."""

from tests.support.flows import finished_job, submit_job
from tests.support.servers import wait_until


def test_a_worker_outlives_its_servers_and_finds_a_job_that_woke_nobody(production, postgres, redis):
    production.environment["TAILCHECK_RECOVERY_SECONDS"] = "0.5"
    worker = production.start("worker", "--concurrency", 1)
    production.start_listening("api")
    client = production.client
    finished_job(client, submit_job(client, seed=1))

    postgres.stop()
    wait_until(lambda: "The recovery sweep failed" in production.log)
    postgres.start()

    redis.stop()
    job = submit_job(client, seed=2)
    wait_until(lambda: "Cannot reach the broker" in production.log)
    redis.start()

    finished_job(client, job)
    assert worker.poll() is None
