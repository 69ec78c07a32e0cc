"""The list of portfolios, worst first: 10,000 portfolios, and whether a longer history slows it."""

import tempfile
from datetime import timedelta
from pathlib import Path

from benchmarks.measure import cpu_seconds, report
from models.tables.backtests import backtests
from models.tables.base import now
from models.tables.portfolios import portfolios
from tests.support.access import client_of, store_in
from tests.support.reports import backtested, batch

PORTFOLIOS = 10_000


def add_nights(store, template, nights):
    with store.write() as connection:
        for night in nights:
            rows = [
                template
                | {"id": f"{i}-{night}", "portfolio": f"p{i}", "as_of": template["as_of"] + timedelta(night)}
                | {"p_value": (i * 7919 % PORTFOLIOS + 1) / PORTFOLIOS}
                for i in range(PORTFOLIOS)
            ]
            connection.execute(backtests.insert(), rows)


def main():
    with tempfile.TemporaryDirectory() as folder, store_in(Path(folder)) as store:
        client = client_of(store)
        backtested(client, batch("var"))
        with store.write() as connection:
            template = dict(connection.execute(backtests.select()).mappings().one())
            rows = [{"id": f"p{i}", "version": 0, "created_at": now()} for i in range(PORTFOLIOS)]
            connection.execute(portfolios.insert(), rows)
        seconds = []
        for nights in (range(1), range(1, 20)):
            add_nights(store, template, nights)
            seconds.append(cpu_seconds(lambda: client.get("/").raise_for_status()))
    report("The page of 10,000 portfolios on SQLite, ms", 1000 * seconds[0])
    report("Its time with 20 backtests each over that with 1", seconds[1] / seconds[0], at_most=2)


if __name__ == "__main__":
    main()
