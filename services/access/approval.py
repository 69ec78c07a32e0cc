"""The rule of four eyes: a change with certain effects commits only as an accepted proposal."""

import sqlalchemy as sa

from engine.wording import counted, percent
from models.errors import NeedsApproval
from models.schemas.proposals import Effect
from services.access.actor import Actor, Describe

_HOW = (
    "Nothing was changed. To propose it, send the same request with ?propose=REASON, or give the command --propose "
    "REASON. It takes effect when an approver accepts it."
)


def require_approval(connection: sa.Connection, actor: Actor, effects: list[Effect], describe: Describe | None) -> None:
    """Call last in the change's transaction, also if it has no effects. With no `describe` it cannot be proposed."""
    if actor.approval:
        actor.approval(connection, effects, describe)
    elif effects:
        more = f" So it would for {counted(len(effects) - 1, 'other portfolio')}." * (len(effects) > 1)
        what = f"Portfolio {effects[0].portfolio} is under four eyes, and this would {in_words(effects[0])}.{more}"
        raise NeedsApproval(f"{what} {_HOW}" if describe else what, effects, describe and describe())


def in_words(effect: Effect) -> str:
    days = sorted({lost.date for lost in effect.exceptions})
    parts = [f"take away the exception of {days[0]}" + f" and {len(days) - 1:,} more" * (len(days) > 1)] if days else []
    for count in effect.counts:
        if count.after < count.before:
            parts.append(f"lower the count at {percent(count.confidence)} from {count.before} to {count.after}")
            break
    return ", and ".join([*parts, *effect.also])
