"""The list of portfolios, worst first, with 10,000 standings and with a tenth of them."""

import tempfile
from pathlib import Path

from benchmarks.measure import cpu_seconds, report
from models.tables.base import now
from models.tables.portfolios import portfolios
from models.tables.standings import standings
from tests.support.access import store_in
from tests.support.desk import Desk, calm_rows

PORTFOLIOS = 10_000


def add_copies(store, template, numbers):
    with store.write() as connection:
        rows = [{"id": f"p{i}", "version": template["version"], "created_at": now()} for i in numbers]
        connection.execute(portfolios.insert(), rows)
        p_values = {f"p{i}": (i * 7919 % PORTFOLIOS + 1) / PORTFOLIOS for i in numbers}
        connection.execute(standings.insert(), [template | {"portfolio": k, "p_value": p} for k, p in p_values.items()])


def main():
    with tempfile.TemporaryDirectory() as folder, store_in(Path(folder)) as store:
        desk = Desk(store)
        desk.send(*calm_rows())
        assert desk.standing
        with store.read() as connection:
            template = dict(connection.execute(standings.select()).mappings().one())
        seconds = []
        for numbers in (range(PORTFOLIOS // 10), range(PORTFOLIOS // 10, PORTFOLIOS)):
            add_copies(store, template, numbers)
            seconds.append(cpu_seconds(lambda: desk.api.get("/").raise_for_status()))
    report("The page of 10,000 portfolios on SQLite, ms", 1000 * seconds[1])
    report("Its time over that of 1,000", seconds[1] / seconds[0], at_most=10)


if __name__ == "__main__":
    main()
