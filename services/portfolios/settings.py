"""The settings of portfolios and of their models. Like observations, they are kept by version."""

from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel

from models.schemas.portfolios import ModelSettings, OwnSettings, PortfolioSettings
from models.tables.portfolios import portfolio_tags, portfolios, settings
from services.access.actor import Actor
from services.portfolios.calendars import check_calendar
from services.portfolios.model_history import model_history
from services.portfolios.versions import lock_portfolio, new_version
from services.store import Store

# In place of a model's name, for the portfolio's own settings.
OWN = ""


def settings_at(connection: sa.Connection, portfolio: str, version: int) -> dict[str, dict[str, Any]]:
    """By model, and under OWN."""
    earlier = (settings.c.portfolio == portfolio, settings.c.version <= version)
    rows = connection.execute(
        sa.select(settings.c.model, settings.c.content).where(*earlier).order_by(settings.c.version)
    )
    return {row.model: row.content for row in rows}


def own_settings(connection: sa.Connection, portfolio: str, version: int) -> OwnSettings:
    return OwnSettings.model_validate(settings_at(connection, portfolio, version).get(OWN, {}))


def horizon_of(found: dict[str, dict[str, Any]], model: str) -> tuple[int, bool]:
    """And whether its observations overlap. `found` is from `settings_at`."""
    stored = found.get(model, {})
    return stored.get("horizon", 1), stored.get("overlapping", False)


def set_portfolio(store: Store, actor: Actor, portfolio: str, sent: PortfolioSettings, *, merge: bool) -> None:
    """With `merge`, the fields that were not sent keep their values."""
    actor.check(portfolio)
    if sent.calendar:
        check_calendar(sent.calendar)
    with store.write() as connection:
        version = lock_portfolio(connection, portfolio)
        stored = settings_at(connection, portfolio, version).get(OWN)
        old = OwnSettings.model_validate(stored or {})
        fields = sent.model_dump(exclude_unset=merge, exclude={"model_from"})
        new = OwnSettings.model_validate((old.model_dump() if merge else {}) | fields)
        new.model_history = model_history(connection, portfolio, version, old, new.model, sent.model_from)
        if _append(connection, actor, portfolio, OWN, new, stored and old.model_dump(mode="json")):
            connection.execute(portfolios.update().where(portfolios.c.id == portfolio).values(archived=new.archived))
            connection.execute(portfolio_tags.delete().where(portfolio_tags.c.portfolio == portfolio))
            for tag in new.tags:
                connection.execute(portfolio_tags.insert(), {"tag": tag, "portfolio": portfolio})


def set_model(store: Store, actor: Actor, portfolio: str, model: str, sent: ModelSettings) -> None:
    actor.check(portfolio)
    with store.write() as connection:
        stored = settings_at(connection, portfolio, lock_portfolio(connection, portfolio)).get(model)
        _append(connection, actor, portfolio, model, sent, stored)


def _append(
    connection: sa.Connection, actor: Actor, portfolio: str, model: str, sent: BaseModel, stored: dict[str, Any] | None
) -> bool:
    """Whether there was anything to change."""
    content = sent.model_dump(mode="json")
    if content == stored:
        return False
    action, details = ("model.settings", {"model": model} | content) if model else ("portfolio.settings", content)
    version = new_version(connection, portfolio, actor.name, action, details)
    connection.execute(
        settings.insert(), {"portfolio": portfolio, "model": model, "version": version, "content": content}
    )
    return True
