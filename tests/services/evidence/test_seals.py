"""Whatever is done to a sealed table behind the service's back is found."""

import sqlite3
import subprocess
from contextlib import closing, contextmanager
from datetime import date, datetime, timedelta
from types import SimpleNamespace

import pytest
import sqlalchemy as sa
from typer.testing import CliRunner

from cli.main import app
from models.sealing import SUBJECTS
from models.settings import Settings
from models.tables.base import metadata
from services.audit.seals import head, verify_store
from services.store import Store
from services.store.record import sealer
from tests.release.record import postgres_program
from tests.support.access import made, store_in
from tests.support.bank import BREACHED, explain, signing, staffed
from tests.support.desk import Desk, calm_rows, row, weekday

SEALED = ["seals", *SUBJECTS, *(part for subject in SUBJECTS.values() for part in subject.parts)]


def with_everything(store):
    staff = staffed(store, four_eyes=True)
    explain(staff.writer, BREACHED[0])
    made(signing(staff.approver, BREACHED[0]))
    proposal = made(staff.writer.api.patch("/v1/portfolios/rates?propose=Closed", json={"archived": True}))
    made(staff.approver.api.post(f"/v1/proposals/{proposal['id']}/reject"))
    made(staff.admin.api.post("/v1/keys/feed/revoke"))
    staff.reader.night(weekday(259))
    return staff


@contextmanager
def owner(store):
    """The database as its owner has it, with no triggers or foreign keys in the way."""
    with store.engine.connect() as connection:
        if store.engine.name == "sqlite":
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            for name in (
                connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = 'trigger'").scalars().all()
            ):
                connection.exec_driver_sql(f"DROP TRIGGER {name}")
        else:
            connection.exec_driver_sql("SET session_replication_role = replica")
            connection.commit()
        yield connection


def found_after(connection, kept, *statements):
    """What `verify_store` finds within a transaction that is then rolled back."""

    @contextmanager
    def read():
        yield connection

    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("BEGIN")
    for statement in statements:
        assert connection.execute(statement).rowcount
    try:
        return verify_store(SimpleNamespace(read=read), kept).difference
    finally:
        connection.rollback()


def another(column, value):
    kind = getattr(column.type, "impl_instance", column.type)
    if isinstance(kind, sa.JSON):
        return {"was": value}
    if isinstance(kind, sa.Boolean):
        return not value
    if isinstance(kind, sa.Integer):
        return (value or 0) + 10_000
    if isinstance(kind, sa.Float):
        return (value or 1.0) * (1 + 2**-52)
    if isinstance(kind, sa.DateTime):
        return (value or datetime.fromisoformat("2030-01-01T00:00Z")) + timedelta(microseconds=1)
    if isinstance(kind, sa.Date):
        return (value or date(2030, 1, 1)) + timedelta(10_000)
    return (value or b"") + b"\0" if isinstance(kind, sa.LargeBinary) else f"{value} "


def tamperings(connection, table):
    key, unique = (
        list(table.primary_key),
        [c for each in table.constraints if isinstance(each, sa.UniqueConstraint) for c in each],
    )
    for order in (key, [column.desc() for column in key]):
        found = connection.execute(table.select().order_by(*order).limit(1)).mappings().one()
        it = sa.and_(*(column == found[column.name] for column in key))
        yield "delete", table.delete().where(it)
    for column in table.c:
        changed = {column.name: another(column, found[column.name])}
        yield f"edit {column.name}", table.update().where(it).values(changed)
        if column.nullable and found[column.name] is not None:
            yield f"empty {column.name}", table.update().where(it).values({column.name: sa.null()})
        # A copy that differs in this column, and elsewhere only as far as the keys demand.
        apart = {each.name: another(each, found[each.name]) for each in (*unique, *key[-1:] * (not column.primary_key))}
        yield f"insert {column.name}", table.insert().values({**found, **apart, **changed})


def test_every_edit_deletion_and_insertion_is_found(any_store):
    with_everything(any_store)
    kept, tried = head(any_store), 0
    with owner(any_store) as connection:
        for table in (metadata.tables[name] for name in SEALED):
            for what, statement in list(tamperings(connection, table)):
                assert found_after(connection, kept, statement), f"{table.name}: {what}"
                tried += 1
        assert found_after(connection, kept) is None
    assert tried > 2 * sum(len(metadata.tables[name].c) for name in SEALED)


def test_every_append_only_table_is_sealed_but_the_simulated_ones(store):
    with store.read() as connection:
        guarded = set(connection.exec_driver_sql("SELECT tbl_name FROM sqlite_master WHERE type = 'trigger'").scalars())
    assert guarded - {"null_tables"} == set(SEALED)


@pytest.mark.parametrize(
    ("statements", "told"),
    [
        (["UPDATE pnl SET value = 0 WHERE date = '2024-05-20'"], "table pnl has been altered, among the 259 rows of"),
        (["UPDATE changes SET reason = 'x' WHERE action = 'exception.note'"], "action exception.note, portfolio rates"),
        (["DELETE FROM results"], "results has 0 rows where 3 were sealed, for backtests with id"),
        (["UPDATE pnl SET date = 'May' WHERE date = '2024-05-20'"], "table pnl has been altered"),
        (["INSERT INTO pnl VALUES ('rates', '2024-05-20', 'actual', 99, 0)"], "no seal covers: portfolio rates"),
        (["UPDATE portfolios SET version = 1"], "differs from its log of changes in its version"),
        (["UPDATE portfolios SET four_eyes = 0"], "in its four_eyes"),
        (["UPDATE exception_notes SET waived = 0.5"], "table exception_notes has been altered"),
        (["UPDATE portfolios SET four_eyes = 2"], "in its four_eyes"),
        (["DELETE FROM portfolio_tags"], "in its tags"),
        (["DELETE FROM portfolios"], "Portfolio rates has been removed"),
        (
            ["DELETE FROM results", "DELETE FROM backtests", "DELETE FROM seals WHERE subject = 'backtests'"],
            "is gone, with",
        ),
        (["DELETE FROM alerts", "DELETE FROM seals WHERE subject = 'alerts'"], "never had this head"),
    ],
)
def test_the_first_difference_is_named(shared, statements, told):
    with owner(shared) as connection:
        assert told in found_after(connection, head(shared), *map(sa.text, statements))


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with store_in(tmp_path_factory.mktemp("sealed")) as store:
        with_everything(store)
        yield store


def test_a_forger_who_seals_anew_is_found_by_the_head_alone(store):
    Desk(store).send(*calm_rows(5))
    kept = head(store)
    with owner(store) as connection:
        connection.exec_driver_sql("UPDATE pnl SET value = 0")
        connection.exec_driver_sql("DELETE FROM seals")
        sealer("sqlite").seal_all(connection)
    assert verify_store(store, None).difference is None
    assert "never had this head" in verify_store(store, kept).difference


def test_the_format_is_fixed(store):
    """Worked out with sha256sum from the format that docs/reference/evidence.md gives."""
    Desk(store).api.post(
        "/v1/portfolios/a/observations",
        json={"probabilities": [0.01, 0.05, 0.5], "observations": [row(weekday(0), quantiles=[-2, -1, 0])]},
    )
    with store.read() as connection:
        first = connection.exec_driver_sql("SELECT * FROM seals ORDER BY id").mappings().first()
    assert first["parts"] == '{"grids":[1,"edef80ff2d857e2320e890444aad49191ae689e9f50b0b3813621031bdff218d"]}'
    assert first["digest"] == "fe4f5ae16ff28cdb1bf0e990e5279518d59153511f1a4696908a8c5397307c3a"


def test_the_commands_on_a_backup_and_on_a_later_head(store, settings, tmp_path):
    def audit(*arguments, folder=settings.data_dir):
        done = CliRunner().invoke(app, ["audit", *arguments, "--data-dir", str(folder)], catch_exceptions=False)
        return done.exit_code, done.stdout

    empty, desk = audit("head")[1].strip(), Desk(store)
    desk.send(*calm_rows(5))
    first = audit("head")[1].strip()
    (backup := tmp_path / "backup").mkdir()
    with closing(sqlite3.connect(settings.database_file)) as live:
        live.execute("VACUUM INTO ?", [str(backup / settings.database_file.name)])
    desk.retract(weekday(4))

    code, printed = audit("verify", "--head", first.upper())
    later = printed.split()[-1]
    assert (code, later) == (0, audit("head")[1].strip())
    assert [audit("verify", "--head", each)[0] for each in (empty, later)] == [0, 0]
    assert [audit("verify", "--head", each, folder=backup)[0] for each in (first, later)] == [0, 1]


@pytest.mark.parametrize("any_store", ["postgresql"], indirect=True)
def test_a_dump_of_postgresql_verifies_once_restored(any_store, postgres, tmp_path):
    with_everything(any_store)
    dump = tmp_path / "backup.dump"
    subprocess.run([postgres_program("pg_dump"), "-Fc", "--file", dump, any_store.settings.database_url], check=True)
    with postgres.database() as url, closing(Store(Settings(database_url=url))) as restored:
        subprocess.run([postgres_program("pg_restore"), "--exit-on-error", "--dbname", url, dump], check=True)
        found = verify_store(restored, head(any_store))
    assert (found.difference, found.then) == (None, found.seals)
