"""Portfolios that receive data night by night, and sweeps of them, with no worker but the test itself."""

from datetime import date, timedelta
from statistics import NormalDist

import numpy as np

from files.uploads import Upload
from models.schemas.alerts import AlertQuery
from models.schemas.observations import Batch, Restatement
from models.schemas.sweeps import SweepRequest
from services.access.actor import LOCAL
from services.job_kinds import ALL_KINDS
from services.jobs.queue import submit
from services.jobs.status import get_job
from services.jobs.worker import run_to_end
from services.nightly.alerts.feed import list_alerts
from services.nightly.sweeps.job import SWEEP
from services.observations.writing import store_observations

PROBABILITIES = [0.01, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.99]
QUANTILES = [NormalDist().inv_cdf(probability) for probability in PROBABILITIES]
# Few days and replications, so that a table takes no time.
QUICK = {"window": 60, "replications": 1000, "tests": ["kupiec", "berkowitz"]}
# Beyond the 99% VaR of 2.33.
BREACH = -3.0


def day(number):
    return date(2020, 1, 1) + timedelta(number)


def calm(days=60):
    """P&L that fits the standard normal forecast, with no loss beyond its 99% VaR: each 20 days hold its quantiles."""
    rng, twenty = np.random.default_rng(0), [NormalDist().inv_cdf((i + 0.5) / 20) for i in range(20)]
    return np.concatenate([rng.permutation(twenty) for _ in range(days // 20 + 1)])[:days].tolist()


def send(store, portfolio, pnl, first=0, *, restate=False, model="default"):
    """A standard normal forecast, and this P&L, for each day from number `first`."""
    rows = [{"date": day(first + i), "pnl": x, "quantiles": QUANTILES} for i, x in enumerate(pnl)]
    batch = Batch.model_validate({"model": model, "probabilities": PROBABILITIES, "observations": rows})
    store_observations(store, LOCAL, [Upload(portfolio, batch)], Restatement(restate=restate, reason="A late trade"))


def start_sweep(store, actor=LOCAL, **fields):
    return submit(store, actor, SWEEP, SweepRequest.model_validate(QUICK | fields)).id


def result_of(store, job):
    run_to_end(store, ALL_KINDS, job)
    ended = get_job(store, LOCAL, job)
    assert ended.status == "succeeded", ended.error
    return ended.result


def sweep(store, actor=LOCAL, **fields):
    return result_of(store, start_sweep(store, actor, **fields))


def counts(result):
    return result["succeeded"], result["failed"], result["stale"]


class Feed:
    """Follows the alerts by cursor."""

    def __init__(self, store, actor=LOCAL):
        self.store, self.actor, self.cursor = store, actor, None

    def news(self, *kinds):
        page = list_alerts(self.store, self.actor, AlertQuery(cursor=self.cursor, limit=10_000))
        self.cursor = page.resume
        return [alert for alert in page.items if not kinds or alert.kind in kinds]
