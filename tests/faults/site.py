"""A deployment that suffers faults, beside a twin that is sent the same work and is left in peace."""

import itertools
import time
from collections import Counter

import sqlalchemy as sa

from models.tables.backtests import backtests, results
from models.tables.base import now
from models.tables.jobs import chunks, jobs
from models.tables.observations import forecasts, pnl
from models.tables.portfolios import changes, portfolios
from models.tables.schedules import schedules
from tests.support.deployment import has_ended, kill_with_children
from tests.support.flows import finished_job
from tests.support.nights import PROBABILITIES, QUANTILES, QUICK, calm, day
from tests.support.servers import wait_until

_DAYS = 65
_BATCH = {
    "probabilities": PROBABILITIES,
    "observations": [{"date": str(day(i)), "pnl": x, "quantiles": QUANTILES} for i, x in enumerate(calm(_DAYS))],
}
_STUDY = {"truth": {"family": "garch", "alpha": 0.1, "beta": 0.85}, "sample_sizes": [250], "replications": 10_000}
# What the twin must agree on, row for row. Ids and times are its own.
_COMPARED = {
    "portfolios": sa.select(portfolios.c.id, portfolios.c.version),
    "changes": sa.select(changes.c.portfolio, changes.c.version).where(changes.c.portfolio.is_not(None)),
    "pnl": pnl.select(),
    "forecasts": sa.select(forecasts.c.portfolio, forecasts.c.date, forecasts.c.version, forecasts.c.packed),
    "backtests": sa.select(*backtests.c["portfolio", "as_of", "p_value", "input_sha256"]),
    "results": sa.select(*results.c["portfolio", "as_of", "test", "confidence", "statistic", "p_value"]),
    "jobs": sa.select(*jobs.c["kind", "status"]).where(jobs.c.kind.in_(["sweep", "power"])),
    "chunks": sa.select(chunks.c.job),
}


def _without_ids(result):
    if "portfolios" not in result:
        return result
    return result | {"portfolios": [each | {"backtest": None} for each in result["portfolios"]]}


class Site:
    def __init__(self, deployment, store, traps, twin, twin_store, *, embedded):
        self.deployment, self.client, self.traps, self.embedded = deployment, deployment.client, traps, embedded
        self._store, self._twin, self._twin_store = store, twin, twin_store
        self._processes, self._accepted, self._numbers = {}, [], itertools.count(1)

    def start(self):
        """Start whatever is not running, as an init system would."""
        port = ("--port", self.deployment.port)
        production = {"api": port, "worker": ("--concurrency", 1), "scheduler": ()}
        for role, options in ({"serve": (*port, "--workers", 1)} if self.embedded else production).items():
            if role not in self._processes:
                self._processes[role] = self.deployment.start(role, *options)
        self.deployment.wait_for_api(self.process("api"))

    def process(self, role):
        if not self.embedded:
            return self._processes[role]
        server = self._processes["serve"]
        return wait_until(server.children)[0] if role == "worker" else server

    def kill(self, role):
        """SIGKILL. In embedded mode the API and the scheduler are one process, whose workers must follow it."""
        process = self.process(role)
        family = [process, *process.children()]
        process.kill()
        wait_until(lambda: all(map(has_ended, family)))
        self._processes = {name: each for name, each in self._processes.items() if each is not process}

    def kill_all(self):
        while self._processes:
            kill_with_children(self._processes.popitem()[1])

    def freeze_worker_in_a_new_job(self):
        """The worker runs only in short steps, so it cannot finish the job unobserved."""
        worker = self.process("worker")

        def frozen(condition):
            worker.resume()
            time.sleep(0.02)
            worker.suspend()
            wait_until(lambda: worker.status() == "stopped")
            return self.traps.is_writable() and condition()

        wait_until(lambda: frozen(lambda: True))
        held = sa.select(chunks.c.number).where(chunks.c.job == self.study(), chunks.c.lease.is_not(None))
        wait_until(lambda: frozen(lambda: self.rows(held)))

    def rows(self, query):
        with self._store.read() as connection:
            return connection.execute(query).all()

    def new_name(self):
        return f"desk-{next(self._numbers)}"

    def send(self, portfolio):
        """Post a batch. The twin gets it only if it was acknowledged."""
        address = f"/v1/portfolios/{portfolio}/observations"
        response = self.client.post(address, json=_BATCH)
        if response.is_success:
            assert response.json() == self._twin.post(address, json=_BATCH).json()
        return response

    def upload(self, portfolio=None):
        portfolio = portfolio or self.new_name()
        assert self.send(portfolio).json()["inserted"] == _DAYS
        return portfolio

    def _submit(self, kind, body):
        response = self.client.post(f"/v1/jobs/{kind}", json=body)
        assert response.status_code == 202, response.text
        job = response.json()["id"]
        self._accepted.append((lambda: job, kind, body))
        return job

    def study(self):
        return self._submit("power", _STUDY | {"seed": next(self._numbers)})

    def sweep(self, portfolio):
        return self._submit("sweep", QUICK | {"portfolios": [portfolio], "from": str(day(60)), "to": str(day(64))})

    def fire_schedule(self, portfolio):
        """Make a yearly schedule, and bring its next run forward to now."""
        body = {"cron": f"0 0 1 {(now().month + 5) % 12 + 1} *", "portfolios": [portfolio], "backtest": QUICK}
        schedule = self.client.post("/v1/schedules", json=body).json()["id"]
        with self._store.write() as connection:
            connection.execute(schedules.update().where(schedules.c.id == schedule).values(next_run_at=now()))

        def job_of_its_only_run():
            runs = self.client.get(f"/v1/schedules/{schedule}/runs").json()["items"]
            assert len(runs) <= 1
            return runs and runs[0]["status"] not in ("queued", "running") and runs[0]["job"]

        self._accepted.append((job_of_its_only_run, "sweep", QUICK | {"portfolios": [portfolio]}))

    def check(self):
        """Every accepted job ends as the twin's does, and the two hold the same rows: none lost, partial or double."""
        while self._accepted:
            job, kind, body = self._accepted.pop(0)
            undisturbed = finished_job(self._twin, self._twin.post(f"/v1/jobs/{kind}", json=body).json()["id"])
            disturbed = finished_job(self.client, wait_until(job))
            assert _without_ids(disturbed["result"]) == _without_ids(undisturbed["result"])
        with self._twin_store.read() as twin:
            for name, query in _COMPARED.items():
                assert Counter(self.rows(query)) == Counter(twin.execute(query).all()), name
        assert all(process.poll() is None for process in self._processes.values()), "a process ended by itself"
