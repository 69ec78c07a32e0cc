"""Reading webhooks and their history."""

from collections import defaultdict
from collections.abc import Sequence

import sqlalchemy as sa

from models.errors import NotFound
from models.schemas.common import Page, Paging, Text, Time
from models.schemas.webhooks import Attempt, Delivery, DeliveryQuery, Event, Webhook
from models.tables.webhooks import webhook_attempts as attempts
from models.tables.webhooks import webhook_deliveries as deliveries
from models.tables.webhooks import webhooks
from services.access.actor import Actor
from services.store import Store
from services.store.paging import cursor_of, key_of, matching, page
from services.store.settling import settled


def locked(connection: sa.Connection, webhook: str) -> sa.RowMapping | None:
    """Its row, unless it is deleted. Whatever writes a webhook or its deliveries takes this first, and so in turn."""
    return connection.execute(webhooks.select().where(webhooks.c.id == webhook).with_for_update()).mappings().first()


def webhook_row(connection: sa.Connection, actor: Actor, webhook: str) -> sa.RowMapping:
    actor.check_role("admin")
    row = connection.execute(webhooks.select().where(webhooks.c.id == webhook)).mappings().first()
    # By its limit and not its filter, which may have been wider for a part of its history.
    if row is None or not actor.reaches(row["limited_to"]):
        raise NotFound(f"There is no webhook {webhook}.")
    return row


def get_webhook(store: Store, actor: Actor, webhook: str) -> Webhook:
    with store.read() as connection:
        return _described(connection, webhook_row(connection, actor, webhook))


def list_webhooks(store: Store, actor: Actor, paging: Paging) -> Page[Webhook]:
    """Oldest first."""
    actor.check_role("admin")
    after = key_of(paging.cursor, Time, Text) if paging.cursor else None
    with store.read() as connection:
        chosen = webhooks.select().where(settled(connection, webhooks.c.created_at))
        stored = connection.execute(chosen.order_by(webhooks.c.created_at, webhooks.c.id)).mappings()
        reached = (row for row in stored if actor.reaches(row["limited_to"]))
        rows = [row for row in reached if not after or (row["created_at"], row["id"]) > after]
        shown = [_described(connection, row) for row in rows[: paging.limit]]
    return Page(items=shown, next=cursor_of(shown[-1].created_at, shown[-1].id) if len(rows) > len(shown) else None)


def _described(connection: sa.Connection, row: sa.RowMapping) -> Webhook:
    counts = (sa.func.count().filter(deliveries.c.status == status).label(status) for status in ("pending", "failed"))
    counted = connection.execute(sa.select(*counts).where(deliveries.c.webhook == row["id"])).mappings().one()
    return Webhook.model_validate({**row, **counted})


def list_deliveries(store: Store, actor: Actor, webhook: str, query: DeliveryQuery) -> Page[Delivery]:
    """Newest first."""
    chosen = deliveries.select().where(deliveries.c.webhook == webhook, *matching(deliveries, query, "status"))
    with store.read() as connection:
        webhook_row(connection, actor, webhook)
        rows, cursor = page(connection, chosen, [deliveries.c.number], query, newest_first=True)
        return Page(items=with_attempts(connection, rows), next=cursor)


def with_attempts(connection: sa.Connection, rows: Sequence[sa.RowMapping]) -> list[Delivery]:
    theirs = attempts.select().where(attempts.c.delivery.in_([row["id"] for row in rows])).order_by(attempts.c.number)
    made = defaultdict(list)
    for attempt in connection.execute(theirs).mappings():
        made[attempt["delivery"]].append(Attempt.model_validate(dict(attempt)))
    return [
        Delivery.model_validate({**row, "event": Event.model_validate_json(row["body"]), "attempts": made[row["id"]]})
        for row in rows
    ]
