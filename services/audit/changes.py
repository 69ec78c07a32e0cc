"""Reading the log of changes."""

from models.schemas.common import Page
from models.schemas.portfolios import Change, ChangeQuery
from models.tables.portfolios import changes
from services.access.actor import Actor
from services.store import Store
from services.store.paging import matching, page
from services.store.settling import settled


def list_changes(store: Store, actor: Actor, query: ChangeQuery) -> Page[Change]:
    chosen = changes.select().where(
        actor.sees(changes.c.portfolio), *matching(changes, query, "portfolio", "author", "action")
    )
    if query.portfolio:
        actor.check(query.portfolio)
    if query.since:
        chosen = chosen.where(changes.c.recorded_at >= query.since)
    if query.until:
        chosen = chosen.where(changes.c.recorded_at <= query.until)
    with store.read() as connection:
        rows, cursor = page(connection, chosen.where(settled(connection, changes.c.id)), [changes.c.id], query)
    return Page(items=[Change.model_validate(dict(row)) for row in rows], next=cursor)
