"""docs/reference/sql.md: its queries give what the API gives, and its tables are as it says."""

import re
from datetime import UTC, datetime

import pytest
import sqlalchemy as sa

from tests.support.access import client_of, made, run
from tests.support.backtests import QUICK, items, send
from tests.support.deployment import ROOT

PAGE = (ROOT / "docs/reference/sql.md").read_text()
QUERIES = dict(re.findall(r"^## ([^\n]+)\n\n```sql\n(.*?)```", PAGE, re.MULTILINE | re.DOTALL))
ROWS = re.findall(r"^\| `(\w+)` \| .* \| (.*) \|$", PAGE, re.MULTILINE)
COLUMNS = {table: set(re.findall(r"`(\w+)`", columns)) for table, columns in ROWS}


def test_queries_agree_with_the_api(any_store):
    client = client_of(any_store)
    rows = [{"date": f"2024-01-{d:02}", "pnl": -150 if d < 6 else d, "var": {"0.99": 100}} for d in range(1, 31)]

    def backtest(portfolio):
        return run(client, f"/v1/portfolios/{portfolio}/backtests", QUICK)

    first = {}
    for portfolio in ("credit", "fx", "rates"):
        send(client, rows, portfolio)
        first[portfolio] = backtest(portfolio)
    send(client, [{"date": "2024-02-09", "pnl": 7}], "rates")
    made(client.post("/v1/portfolios/rates/retractions", json={"dates": ["2024-02-09"], "reason": "Misdated"}))
    then = datetime.now(UTC)
    send(client, [{"date": "2024-01-09", "pnl": -170}], "rates", restate=True, reason="Late trade")
    send(client, [{"date": "2024-01-09", "var": {"0.99": 90}}], "fx", restate=True, reason="Stale curve")
    backtest("rates")
    for portfolio in ("credit", "rates"):
        send(client, [{"date": "2024-01-31", "pnl": 1}], portfolio)

    unasked = dict(QUERIES)
    assert len(unasked) == PAGE.count("```sql")

    def ask(title):
        query = unasked.pop(title).replace("2024-03-05 18:00:00", f"{then:%Y-%m-%d %H:%M:%S.%f}")
        with any_store.read() as connection:
            if any_store.engine.name == "postgresql":
                connection.exec_driver_sql("SET TIME ZONE 'UTC'")
            return connection.exec_driver_sql(query).all()

    known = items(client, "/v1/portfolios/rates/observations", known_at=then.isoformat())
    stood = [(str(day), value) for day, value in ask("The data as it stood at a time")]
    assert stood == [(row["date"], row["pnl"]) for row in known] == [(row["date"], row["pnl"]) for row in rows]

    retracted, restated = ask("Restated and retracted P&L")
    assert (retracted.earlier, retracted.value, retracted.reason) == (7, None, "Misdated")
    assert (restated.portfolio, restated.earlier, restated.value, restated.reason) == ("rates", 9, -170, "Late trade")

    superseded = {row["backtest"] for row in items(client, "/v1/results", superseded=True)}
    assert {row.id for row in ask("Superseded backtests")} == superseded == {first["fx"], first["rates"]}

    on_record = [(each, made(client.get(f"/v1/backtests/{each}"))["verdict"]["p_value"]) for each in first.values()]
    assert [(row.id, row.p_value) for row in ask("The verdicts on record at a time")] == on_record

    rejections = [(r["backtest"], r["test"]) for r in items(client, "/v1/results", portfolio="rates", reject=True)]
    assert [(row.backtest, row.test) for row in ask("Rejections in a period")] == rejections != []
    assert not unasked

    for table in COLUMNS.keys() - {"grids", "settings", "exception_notes", "sign_offs", "alerts"}:
        with pytest.raises(sa.exc.DBAPIError, match="append-only"), any_store.write() as connection:
            connection.exec_driver_sql(f"DELETE FROM {table}")


def test_the_promised_columns_exist(any_store):
    assert len(COLUMNS) == 10
    for table, columns in COLUMNS.items():
        assert columns <= {column["name"] for column in sa.inspect(any_store.engine).get_columns(table)}


@pytest.mark.parametrize("any_store", ["postgresql"], indirect=True)
def test_the_grant_is_enough_for_every_query(any_store):
    # Rolled back at the end, with the role.
    with any_store.read() as connection:
        connection.exec_driver_sql("CREATE ROLE auditor")
        connection.exec_driver_sql(re.search(r"GRANT [^;]*;", PAGE)[0])
        connection.exec_driver_sql("SET LOCAL ROLE auditor")
        for query in (*QUERIES.values(), *(f"SELECT * FROM {table}" for table in COLUMNS)):
            assert connection.exec_driver_sql(query).all() == []
        with pytest.raises(sa.exc.DBAPIError, match="permission denied"):
            connection.exec_driver_sql("SELECT * FROM api_keys")
