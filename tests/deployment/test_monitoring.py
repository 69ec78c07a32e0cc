"""Readiness and logs of real processes on PostgreSQL and Redis."""

import json

import psycopg

from tests.support.flows import finished_job, submit_job
from tests.support.servers import wait_until


def test_readiness_follows_each_part_and_the_log_keeps_secrets(production, postgres, postgres_url, redis):
    production.environment |= {"TAILCHECK_LOG_LEVEL": "DEBUG", "TAILCHECK_RECOVERY_SECONDS": "0.5"}
    worker = production.start("worker", "--concurrency", 1)
    key, client = production.make_key(), production.client
    api = production.start_listening("api")

    def failing():
        response = client.get("/readyz")
        failed = {name for name, check in response.json()["checks"].items() if not check["ok"]}
        assert response.status_code == (503 if failed else 200)
        assert "127.0.0.1" not in response.text
        return failed

    def fails_only(*parts):
        wait_until(lambda: failing() == set(parts))

    fails_only()
    finished_job(client, submit_job(client))
    rows = {"observations": [{"date": "2024-01-02", "pnl": -7654321.5}]}
    posted = client.post("/v1/portfolios/rates/observations", json=rows)
    client.get("/v1/portfolios", params={"key": key, "pnl": 7654321.5})

    with redis.frozen():
        assert failing() == {"broker"}
    redis.stop()
    assert failing() == {"broker"}
    redis.start()
    fails_only()

    with psycopg.connect(postgres_url) as silent:
        silent.execute("LOCK TABLE workers")
        assert failing() == {"database", "workers"}
    postgres.stop()
    fails_only("database", "workers")
    assert client.get("/v1/portfolios").status_code == 503
    assert client.get("/healthz").status_code == 200
    postgres.start()
    fails_only()

    worker.terminate()
    assert worker.wait() == 0
    assert failing() == {"workers"}
    api.terminate()
    assert api.wait() == 0

    lines = [json.loads(line) for line in production.log.splitlines() if not line.startswith("Tailcheck is listening")]
    assert {api.pid, worker.pid} == {line["process"] for line in lines}
    (logged,) = (line for line in lines if line.get("request_id") == posted.headers["X-Request-ID"])
    assert (logged["actor"], logged["status"]) == ("tests", 200)
    assert key[4:] not in production.log
    assert "7654321.5" not in production.log
