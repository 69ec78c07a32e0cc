"""Wake messages on the real brokers."""

import sqlite3
from contextlib import closing

import pytest

from models.errors import Invalid
from tests.support.servers import wait_until
from workers.broker import create_app
from workers.publisher import MAX_BACKLOG, Publisher


@pytest.fixture(params=["sqlite", "redis"])
def app(request, settings):
    if request.param == "redis":
        settings.broker_url = request.getfixturevalue("redis").url
    return create_app(settings)


def take_messages(app, lane):
    with app.connection_for_read() as connection:
        return list(iter(lambda: connection.default_channel.basic_get(lane, no_ack=True), None))


def test_a_message_is_json_names_only_its_lane_and_expires(app):
    with closing(Publisher(app)) as publisher:
        publisher.wake("long")
        (message,) = wait_until(lambda: take_messages(app, "long"))
    assert message.content_type == "application/json"
    assert message.decode()[:2] == [["long"], {}]
    assert message.headers["expires"]
    assert take_messages(app, "short") == []


def test_a_lane_without_workers_stops_growing(redis, settings):
    settings.broker_url = redis.url
    app = create_app(settings)
    with closing(Publisher(app)) as publisher:
        for _ in range(2 * MAX_BACKLOG):
            publisher.wake("long")
        publisher.wake("short")
        wait_until(lambda: take_messages(app, "short"))
    assert len(take_messages(app, "long")) == MAX_BACKLOG


def test_the_sqlite_broker_keeps_no_delivered_message(settings):
    app = create_app(settings)
    with closing(Publisher(app)) as publisher:
        publisher.wake("short")
        wait_until(lambda: take_messages(app, "short"))
    with closing(sqlite3.connect(settings.data_dir / "broker.db")) as broker:
        assert broker.execute("SELECT count(*) FROM kombu_message").fetchone() == (0,)


def test_a_frozen_broker_does_not_hold_the_caller(redis, settings, caplog):
    settings.broker_url = redis.url
    app = create_app(settings)
    with closing(Publisher(app)) as publisher:
        with redis.frozen():
            publisher.wake("long")
            assert "Cannot reach the broker" not in caplog.text, "wake() waited for the timeout"
            wait_until(lambda: "Cannot reach the broker" in caplog.text)
        publisher.wake("short")
        assert wait_until(lambda: take_messages(app, "short"))


def test_settings_of_another_celery_application_are_ignored(settings, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")
    assert create_app(settings).conf.broker_url.endswith("/broker.db")


def test_a_broker_url_must_be_one_of_redis(settings):
    settings.broker_url = "127.0.0.1"
    with pytest.raises(Invalid, match="TAILCHECK_BROKER_URL"):
        create_app(settings)
