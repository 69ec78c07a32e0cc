"""Whole jobs on real workers under `tailcheck serve`: scaling, memory, and short work behind long."""

import tempfile
import time
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

import psutil

from benchmarks.measure import report
from tests.support.deployment import Deployment
from tests.support.flows import understated_grids


@contextmanager
def service(workers):
    with tempfile.TemporaryDirectory() as folder, closing(Deployment(Path(folder) / "service")) as deployment:
        server = deployment.start_listening("serve", "--workers", workers)
        # Until every worker has started and has loaded its kernels.
        time.sleep(8)
        seconds(deployment.client, replications=200_000)
        yield deployment.client, [child for child in server.children() if "worker" in child.cmdline()]
        (Path(folder) / "service" / "log").unlink()


def start(client, **fields):
    return client.post("/v1/jobs/critical-values", json={"n": 250} | fields).raise_for_status().json()


def seconds(client, **fields):
    """A job of every distribution-free test, from when it was accepted to when it ended."""
    job = start(client, **fields)
    while job["status"] in ("queued", "running"):
        job = client.get(f"/v1/jobs/{job['id']}", params={"wait": 2}).json()
    assert job["status"] == "succeeded", job
    return (datetime.fromisoformat(job["finished_at"]) - datetime.fromisoformat(job["created_at"])).total_seconds()


def peak_megabytes(workers):
    """Linux keeps each process's high-water mark."""
    statuses = (Path(f"/proc/{worker.pid}/status").read_text() for worker in workers)
    return max(int(status.split("VmHWM:")[1].split()[0]) for status in statuses) * 1024 / 1e6


def main():
    with service(1) as (client, _):
        one = seconds(client, replications=1_000_000)
    with service(2) as (client, workers):
        two = seconds(client, replications=1_000_000)
        report("Two workers, times one", one / two, at_least=1.7, detail=f"{two:.1f} s against {one:.1f} s")

        tenfold = seconds(client, replications=10_000_000)
        report("Time for ten times the replications", tenfold / two, at_most=11, detail=f"{tenfold:.0f} s")
        if psutil.LINUX:
            report("A worker's peak MB on 10,000,000 replications", peak_megabytes(workers), at_most=500)
            long_samples = seconds(client, n=100_000, replications=2_000)
            report(
                "And after n = 100,000", peak_megabytes(workers), at_most=500, detail=f"2,000 in {long_samples:.0f} s"
            )

        long_job = start(client, replications=100_000_000)
        client.post("/v1/portfolios/rates/observations", json=understated_grids()).raise_for_status()
        time.sleep(3)
        asked = time.perf_counter()
        answer = client.post("/v1/portfolios/rates/backtests", json={})
        waited = time.perf_counter() - asked
        assert (answer.status_code, client.get(f"/v1/jobs/{long_job['id']}").json()["status"]) == (201, "running")
        report("Seconds for a backtest that needs a new table, behind a long job", waited, at_most=30)


if __name__ == "__main__":
    main()
