"""Which model a portfolio had in use, and from which day."""

from datetime import date, timedelta

import sqlalchemy as sa

from models.errors import Invalid
from models.schemas.common import FIRST_DATE
from models.schemas.portfolios import ModelUse, OwnSettings
from models.tables.base import today
from models.tables.observations import forecasts
from services.portfolios.contents import HAS_OUTCOME, chosen_model, in_force, model_names, usual_model

_SPANS = (
    in_force(forecasts, forecasts.c.model, sa.func.min(forecasts.c.date), sa.func.max(forecasts.c.date))
    .where(HAS_OUTCOME, forecasts.c.date <= sa.bindparam("today"))
    .group_by(forecasts.c.model)
)


def model_history(
    connection: sa.Connection, portfolio: str, version: int, old: OwnSettings, model: str | None, since: date | None
) -> list[ModelUse]:
    """Once `model` is in use, or with None the usual one. Naming the same one again with a date corrects its date."""
    if model == old.model and since is None:
        return old.model_history
    if since and (model is None or since > today() + timedelta(1)):
        raise Invalid("model_from: It needs a model, and a day that has come or is next. Switch models when it has.")
    models = model_names(connection, portfolio, version)
    model = chosen_model(portfolio, models, model) if model else usual_model(models)
    if model not in models:
        return []
    rows = connection.execute(_SPANS, {"portfolio": portfolio, "version": version, "today": today()})
    spans = {name: (first, last) for name, first, last in rows}
    # With none chosen before, it was the usual one, or else the oldest.
    first = old.model or (
        usual_model(models) if usual_model(models) in spans else min(spans, key=lambda name: spans[name], default=model)
    )
    history = old.model_history or [ModelUse(model=first, since=None)]
    if since is None and history[-1].model != model:
        last = spans.get(history[-1].model)
        since = last and max(last[1] + timedelta(1), history[-1].since or FIRST_DATE)
        history = history if since else history[:-1]
    elif since and history[-1].model == model:
        history = history[:-1]
    if since and history and (before := history[-1]).since and since < before.since:
        raise Invalid(f"model_from: {since} is before {before.since}, when model {before.model} came into use.")
    if since:
        history = [use for use in history if use.since is None or use.since < since]
    if history and history[-1].model == model:
        return history
    return [*history, ModelUse(model=model, since=(since or today()) if history else None)]
