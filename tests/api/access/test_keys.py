"""Managing keys over HTTP."""

import hashlib

import pytest
import sqlalchemy as sa

from models.tables.base import metadata
from services.access.credentials import start_session
from tests.support.access import bearer, client_of, made, new_key
from tests.support.backtests import items, refusal, send, series


def test_a_key_is_the_author_of_its_changes_and_its_life_is_logged(any_store):
    admin = client_of(any_store, new_key(any_store, "root"))
    created = admin.post("/v1/keys", json={"name": "feed", "role": "writer", "portfolios": ["desk"]})
    assert made(admin.get(created.headers["Location"])) | {"key": made(created)["key"]} == made(created)
    send(client_of(any_store, made(created)["key"]), series(3, []))
    revoked = made(admin.post("/v1/keys/feed/revoke"))
    assert revoked["revoked_by"] == "root"
    assert made(admin.post("/v1/keys/feed/revoke")) == revoked

    log = items(admin, "/v1/changes")
    assert [(change["author"], change["action"]) for change in log] == [
        ("local", "key.create"),
        ("root", "key.create"),
        ("feed", "observations.add"),
        ("root", "key.revoke"),
    ]
    assert log[1]["details"] == {"name": "feed", "role": "writer", "portfolios": ["desk"]}
    assert [key["name"] for key in items(admin, "/v1/keys", limit=1)] == ["feed", "root"]


def test_only_hashes_are_stored(store):
    key = new_key(store, "root")
    token = start_session(store, key)
    with store.read() as connection:
        stored = "\n".join(connection.connection.driver_connection.iterdump())
    for secret in (key, token):
        assert secret[4:] not in stored
        assert hashlib.sha256(secret.encode()).hexdigest() in stored


def test_sql_cannot_undo_a_key_or_a_revocation(any_store):
    made(client_of(any_store, new_key(any_store, "root")).post("/v1/keys/root/revoke"))
    for table in ("key_revocations", "api_keys"):
        with pytest.raises(sa.exc.DBAPIError, match="append-only"), any_store.write() as connection:
            connection.execute(metadata.tables[table].delete())


def test_a_name_is_never_used_again(any_store):
    admin = client_of(any_store, new_key(any_store, "root"))
    made(admin.post("/v1/keys", json={"name": "feed", "role": "reader"}))
    made(admin.post("/v1/keys/feed/revoke"))
    for name in ("feed", "Feed"):
        assert "feed is taken" in refusal(admin.post("/v1/keys", json={"name": name, "role": "reader"}), 409)


def test_bad_requests_make_no_key(store):
    client = client_of(store)
    reserved = ["local", "Demo", "TAILCHECK", "schedule", "schedule:1f", "schedule 1f", "schedule-1f", "l\u043ecal"]
    for name in [*reserved, "", "=1+1", "a/b", "a\n", "x" * 65]:
        assert refusal(client.post("/v1/keys", json={"name": name, "role": "admin"})).startswith("name: ")
    # An empty list must not come to mean all.
    for fields in ({"role": "owner"}, {"portfolios": []}, {"portfolios": ["a", "a"]}, {"portfolio": "a"}):
        refusal(client.post("/v1/keys", json={"name": "feed", "role": "admin"} | fields))
    refusal(client.post("/v1/keys/absent/revoke"), 404)
    assert items(client, "/v1/keys") == []


def test_a_limited_admin_cannot_widen_its_reach(store):
    root = new_key(store, "root")
    new_key(store, "both", "reader", ["rates", "credit"])
    admin = client_of(store, new_key(store, "desk-admin", "admin", ["rates", "fx"]))
    for portfolios in (None, ["credit"], ["rates", "credit"]):
        refusal(admin.post("/v1/keys", json={"name": "wider", "role": "reader", "portfolios": portfolios}), 403)
    made(admin.post("/v1/keys", json={"name": "narrower", "role": "admin", "portfolios": ["fx"]}))

    assert [key["name"] for key in items(admin, "/v1/keys")] == ["desk-admin", "narrower"]
    for name in ("root", "both"):
        refusal(admin.get(f"/v1/keys/{name}"), 404)
        refusal(admin.post(f"/v1/keys/{name}/revoke"), 404)
    made(admin.post("/v1/keys/narrower/revoke"))
    made(admin.get("/v1/keys", headers=bearer(root)))
