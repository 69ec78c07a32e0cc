"""Whether the broker answers."""

from celery import Celery

from workers.broker import LANES


def check_broker(app: Celery) -> None:
    """Raises unless a message could be published now. A new connection, since a kept one may be stale."""
    with app.connection_for_write() as connection:
        connection.default_channel.queue_declare(LANES[0])
