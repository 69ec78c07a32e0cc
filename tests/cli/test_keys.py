"""`tailcheck keys`."""

import re
from contextlib import closing

import pytest
from typer.testing import CliRunner

import migrations
from cli.keys import app
from models.errors import TailcheckError
from services.store import Store
from tests.support.access import client_of, made, store_in
from tests.support.backtests import refusal


def keys(*arguments, **options):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **options)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_a_keys_life_from_before_the_first_start(tmp_path):
    folder = ("--data-dir", tmp_path / "new")
    printed = keys("create", "feed", "--role", "writer", "--portfolio", "rates", "--portfolio", "fx spot", *folder)
    assert re.fullmatch(r"tck_[0-9a-f]{64}\n", printed)
    with store_in(folder[1]) as store:
        client = client_of(store, printed.strip())
        made(client.put("/v1/portfolios/fx spot", json={}))
        refusal(client.put("/v1/portfolios/credit", json={}), 403)
        keys("revoke", "feed", *folder)
        refusal(client.get("/v1/portfolios"), 401)
    listed = keys("list", *folder)
    assert re.search(r"feed +writer +rates; fx spot .* by local .* by local", listed)
    assert "tck_" not in listed


def test_the_database_url_wins_as_it_does_for_serve(tmp_path, postgres_url):
    environment = {"TAILCHECK_DATABASE_URL": postgres_url}
    keys("create", "root", "--role", "admin", "--data-dir", tmp_path / "unused", env=environment)
    assert re.search(r"root +admin +\(all\)", keys("list", env=environment))
    assert not (tmp_path / "unused").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["list"], "no database in"),
        (["revoke", "feed"], "no database in"),
        (["revoke", "tck_" + "0" * 64], "^name: [^0]*$"),
        (["create", "local", "--role", "admin"], "^name: "),
        (["create", "feed", "--role", "reader", "--portfolio", ""], "^portfolios"),
    ],
)
def test_a_mistake_makes_no_database(tmp_path, arguments, words):
    with pytest.raises(TailcheckError, match=words):
        keys(*arguments, "--data-dir", tmp_path / "absent")
    assert not (tmp_path / "absent").exists()


def test_an_older_schema_is_left_alone(settings):
    with closing(Store(settings)) as store:
        migrations.upgrade(store.engine, "0001")
    with pytest.raises(TailcheckError, match="tailcheck migrate"):
        keys("create", "root", "--role", "admin", "--data-dir", settings.data_dir)
