"""Triggers that hold a transaction at its insert into a table, so that a fault is sure to land inside it."""

import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg

_HOLD = """
CREATE TABLE traps (name text);
CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    WHILE EXISTS (SELECT FROM traps WHERE name = TG_TABLE_NAME) LOOP PERFORM pg_sleep(0.05); END LOOP;
    RETURN NULL;
END $$
"""
_HELD = """
SELECT count(*) FROM pg_stat_activity
WHERE datname = current_database() AND wait_event = 'PgSleep' AND starts_with(query, %s)
"""
_SPILL_AND_SPIN = """
CREATE TABLE IF NOT EXISTS ballast (bytes BLOB);
CREATE TRIGGER trap AFTER INSERT ON {table} BEGIN
    INSERT INTO ballast VALUES (zeroblob({size}));
    SELECT count(*) FROM (WITH RECURSIVE ever(x) AS (SELECT 1 UNION ALL SELECT x FROM ever) SELECT * FROM ever);
END
"""


class PostgresTraps:
    """A trap outlasts a restart of the server, and lets its transaction go on when it is taken away."""

    def __init__(self, url):
        self._url = url
        self._execute(_HOLD)

    def _execute(self, statement, *values):
        with psycopg.connect(self._url, autocommit=True) as connection:
            cursor = connection.execute(statement, values or None)
            return cursor.description and cursor.fetchone()[0]

    @contextmanager
    def at(self, table):
        """Gives a function that says whether a transaction is caught."""
        self._execute(f"CREATE OR REPLACE TRIGGER trap AFTER INSERT ON {table} EXECUTE FUNCTION hold()")
        self._execute("INSERT INTO traps VALUES (%s)", table)
        try:
            yield lambda: self._execute(_HELD, f"INSERT INTO {table} ")
        finally:
            self._execute("DELETE FROM traps WHERE name = %s", table)

    def is_writable(self):
        return True


class SqliteTraps:
    """A trap ends only with the process that it caught.

    Nothing in a transaction can be seen from outside, so the trigger writes more than the cache holds and the
    write-ahead log is seen to grow. That also leaves uncommitted pages on the disk.
    """

    def __init__(self, file):
        self._file = file

    def _execute(self, script, timeout=60):
        with closing(sqlite3.connect(self._file, timeout=timeout)) as connection:
            connection.executescript(script)

    @contextmanager
    def at(self, table):
        log = Path(f"{self._file}-wal")
        grown = log.stat().st_size + 4 * 2**20
        self._execute(_SPILL_AND_SPIN.format(table=table, size=grown + 4 * 2**20))
        yield lambda: log.stat().st_size > grown
        self._execute("DROP TRIGGER trap; PRAGMA wal_checkpoint(TRUNCATE)")

    def is_writable(self):
        try:
            self._execute("BEGIN IMMEDIATE; ROLLBACK", timeout=0)
        except sqlite3.OperationalError:
            return False
        return True
