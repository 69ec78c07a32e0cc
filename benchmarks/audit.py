"""`audit verify` on a store and on one with ten times its rows, on SQLite and on PostgreSQL."""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path

import sqlalchemy as sa

import migrations
from benchmarks.measure import peak_megabytes, report
from benchmarks.sweep import DAYS, PROBABILITIES, observations
from files.uploads import Upload
from models.schemas.observations import Batch
from models.settings import Settings
from models.tables.backtests import backtests, results
from services.access.actor import LOCAL
from services.audit.seals import head, verify_store
from services.backtests.storing import Computed, insert_backtests
from services.observations.writing import store_observations
from services.store import Store
from tests.support.access import client_of, run
from tests.support.servers import Postgres

# Each has a year of 99-point grids sent at once, and then nights of one row and one backtest with every test.
PORTFOLIOS, NIGHTS = 40, 10


def grow(store, numbers):
    rows = observations(0, DAYS + NIGHTS)
    for part in (rows[:DAYS], *([row] for row in rows[DAYS:])):
        batch = Batch.model_validate({"probabilities": PROBABILITIES, "observations": part})
        store_observations(store, LOCAL, [Upload(f"desk-{number}", batch) for number in numbers])
    template = run(client_of(store), f"/v1/portfolios/desk-{numbers[0]}/backtests", {})
    with store.write() as connection:
        row = dict(connection.execute(backtests.select().where(backtests.c.id == template)).mappings().one())
        own = [column for column in results.c if column.name not in ("id", "backtest", "portfolio")]
        tests = [dict(each) for each in connection.execute(sa.select(*own).filter_by(backtest=template)).mappings()]
        copies = [
            {"id": f"{number}-{night}", "portfolio": f"desk-{number}"} for number in numbers for night in range(NIGHTS)
        ]
        insert_backtests(connection, [Computed(row | copy, tests) for copy in copies])


def verifying(settings):
    """The least elapsed time of three, since the database does part of the work, and this process's peak memory."""
    with closing(Store(settings)) as store:
        kept, seconds = head(store), []
        for _ in range(3):
            started = time.perf_counter()
            assert verify_store(store, kept).difference is None
            seconds.append(time.perf_counter() - started)
    return min(seconds), peak_megabytes()


def measure(name, settings):
    figures = []
    with closing(Store(settings)) as store:
        migrations.upgrade(store.engine)
        for numbers in (range(PORTFOLIOS), range(PORTFOLIOS, 10 * PORTFOLIOS)):
            grow(store, numbers)
            with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
                figures.append(pool.submit(verifying, settings).result())
    (small, least), (large, most) = figures
    report(f"{name}: ten times the rows, over the time", large / small, at_most=11, detail=f"{large:.1f} s")
    report(f"{name}: and over the peak memory", most / least, at_most=1.1, detail=f"{most:.0f} MB")


def main():
    # Started while this process is small, since a child's peak memory begins at its parent's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        pool.submit(int).result()
    with tempfile.TemporaryDirectory() as folder:
        measure("SQLite", Settings(data_dir=Path(folder)))
    with closing(Postgres()) as postgres:
        postgres.start()
        with postgres.database() as url:
            measure("PostgreSQL", Settings(database_url=url))


if __name__ == "__main__":
    main()
