"""A sweep, from SQL to SQL, against `vetted.validate_risk_model` on the same data in memory. One core each."""

import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median

import numpy as np
from scipy import stats

import migrations
from benchmarks.measure import report
from files.uploads import Upload
from models.schemas.observations import Batch
from models.schemas.sweeps import SweepRequest
from models.settings import Settings
from services.access.actor import LOCAL
from services.job_kinds import ALL_KINDS
from services.jobs.queue import submit
from services.jobs.status import get_job
from services.jobs.worker import run_to_end
from services.nightly.sweeps.job import SWEEP
from services.observations.writing import store_observations
from services.store import Store

DAYS, LONG_DAYS = 250, 2_500
ROUNDS, PORTFOLIOS, PEER_PORTFOLIOS = 3, 100, 20
PROBABILITIES = [percent / 100 for percent in range(1, 100)]
_SCORES = stats.norm.ppf(PROBABILITIES)


def market(number, days):
    """One portfolio's P&L and forecast volatility. Every tenth model understates the volatility by a fifth."""
    rng = np.random.default_rng(number)
    sd = 10_000 * np.exp(0.3 * np.sin(np.arange(days) / 40 + number))
    return sd * rng.standard_normal(days) * (1.25 if number % 10 == 9 else 1.0), sd


def observations(number, days, first=0):
    """Rows of the API for that portfolio, from the day numbered `first`."""
    pnl, sd = (values[first:] for values in market(number, days))
    dates = np.busday_offset("2015-01-05", np.arange(first, days)).astype(str).tolist()
    grids = np.outer(sd, _SCORES).round(2).tolist()
    return [{"date": d, "pnl": x, "quantiles": q} for d, x, q in zip(dates, pnl.round(2).tolist(), grids, strict=True)]


@contextmanager
def migrated(settings):
    with closing(Store(settings)) as store:
        migrations.upgrade(store.engine)
        yield store


def sweep_seconds(store, numbers, days):
    """Load new portfolios, and give the processor time of sweeping each, from the request to the merged result."""
    for number in numbers:
        batch = Batch.model_validate({"probabilities": PROBABILITIES, "observations": observations(number, days)})
        store_observations(store, LOCAL, [Upload(f"desk-{number}", batch)])
    request = SweepRequest.model_validate({"portfolios": [f"desk-{number}" for number in numbers]})
    started = time.process_time()
    job = submit(store, LOCAL, SWEEP, request).id
    run_to_end(store, ALL_KINDS, job)
    result = get_job(store, LOCAL, job).result
    seconds = time.process_time() - started
    assert result["succeeded"] == len(numbers), result
    return seconds / len(numbers)


def peer_seconds(numbers):
    """It is handed the VaR, ES and PITs, which the sweep works out from the grids."""
    from vetted import validate_risk_model

    z99, z975 = stats.norm.ppf([0.99, 0.975])
    given = [
        (pnl, z99 * sd, z975 * sd, stats.norm.pdf(z975) / 0.025 * sd, stats.norm.cdf(pnl / sd))
        for pnl, sd in (market(number, DAYS) for number in numbers)
    ]
    started = time.process_time()
    for *figures, pit in given:
        validate_risk_model(*figures, pit=pit)
    return (time.process_time() - started) / len(numbers)


def main():
    with tempfile.TemporaryDirectory() as folder, migrated(Settings(data_dir=Path(folder))) as store:
        # This simulates the null table, which every portfolio shares from then on, and warms both sides up.
        sweep_seconds(store, range(10), DAYS)
        peer_seconds(range(2))
        ours, theirs = [], []
        for first in range(PORTFOLIOS, (ROUNDS + 1) * PORTFOLIOS, PORTFOLIOS):
            ours.append(sweep_seconds(store, range(first, first + PORTFOLIOS), DAYS))
            theirs.append(peer_seconds(range(first, first + PEER_PORTFOLIOS)))
        long = sweep_seconds(store, range(10, 30), LONG_DAYS)

    report(
        "Sweep of 250-day, 99-point grids on SQLite, times as fast as vetted in memory",
        median(theirs) / median(ours),
        at_least=5,
        detail=f"{1000 * median(ours):.1f} ms a portfolio against {1000 * median(theirs):.0f} ms",
    )
    report(f"Sweep with {LONG_DAYS:,} days of history for the e-processes, ms a portfolio", 1000 * long)


if __name__ == "__main__":
    main()
