"""Alerts of exceptions: each new one, and each that has gone, with who removed it and why."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

import sqlalchemy as sa

from engine.arrays import as_dates
from engine.wording import named, percent
from models.schemas.backtests import Selection
from models.schemas.exceptions import ExceptionEntry
from models.tables.observations import forecasts, pnl
from models.tables.portfolios import changes
from models.validation import printable
from services.backtests.inputs import Pinned
from services.exceptions.register import entries_of
from services.nightly.alerts.feed import NewAlert
from services.nightly.alerts.last_seen import Before, Watch
from services.store.changes import change_of

_FIGURES = {"pnl", "confidence", "cause", "loss", "var", "loss_to_var"}
# More days than this that were exceptions only for lack of data, and go for one reason, share an alert.
_MOST_APART = 5


def exceptions_watch(pinned: Pinned, confidence: float, as_of: date, ceiling: date) -> Watch:
    """The state is the exceptions behind the traffic light, and the first of the days that it counts."""
    history, selection = pinned.loaded.history, pinned.order.selection
    first, last = (str(day) for day in history.dates[pinned.prepared.regulatory][[0, -1]])
    entries = entries_of(history, selection, history.counted.counted_kinds, confidence, {})
    found = {f"{e.date} {e.pnl} {e.cause}": e for e in entries if first <= str(e.date) <= min(last, str(as_of))}

    def alerts(before: Before) -> Iterator[NewAlert]:
        # Days before those that were watched are history that has been filled in. A state that lies wholly ahead was
        # of a misdated row.
        watched = before.state if before.state and before.state["first"] <= str(as_of) else None
        since, known = (watched["first"], set(watched["exceptions"])) if watched else (str(as_of), set())
        yield from (_exception(entry) for key, entry in found.items() if key not in known and str(entry.date) >= since)
        standing = {(str(entry.date), entry.pnl) for entry in found.values()}
        gone = [
            key.split()
            for key in sorted(known)
            if first <= key[:10] <= str(ceiling) and tuple(key.split()[:2]) not in standing
        ]
        yield from _removals(before, selection, confidence, gone)

    return Watch(("exceptions", confidence), {"first": first, "exceptions": list(found)}, alerts)


def _exception(entry: ExceptionEntry) -> NewAlert:
    var = f"{percent(entry.confidence)} VaR"
    if entry.cause != "loss":
        lacking = f"{entry.pnl} P&L" if entry.cause == "missing_pnl" else f"{var} for its {entry.pnl} P&L"
        message = f"{entry.date} has no {lacking}, and so counts as an exception."
    elif entry.loss_to_var:
        message = f"The {entry.pnl} loss on {entry.date} was {entry.loss_to_var:,.2f} times the {var}."
    else:
        message = f"The {entry.pnl} loss on {entry.date} exceeded the {var}."
    return NewAlert("exception", message, entry.model_dump(include=_FIGURES), date=entry.date)


def _removals(before: Before, selection: Selection, confidence: float, gone: list[list[str]]) -> Iterator[NewAlert]:
    alike = defaultdict(list)
    for text, kind, cause in gone:
        day = date.fromisoformat(text)
        alike[kind, cause, _remover(before, selection, day, kind)].append(day)
    for (kind, cause, change), days in alike.items():
        who = dict.fromkeys(("author", "reason", "action", "version")) | (change._asdict() if change else {})
        why = "The rules of counting now leave it out."
        if change:
            what = _DEEDS.get(change.action, "changed the portfolio's settings")
            why = (
                f"{change.author} {what}{f': {printable(change.reason, 500)}' if change.reason else ''}".rstrip(".")
                + "."
            )
        for part in [days] if cause != "loss" and len(days) > _MOST_APART else [[day] for day in days]:
            when = part[0] if len(part) == 1 else named(as_dates(part), 3)
            details: dict[str, Any] = {
                "pnl": kind,
                "confidence": confidence,
                "cause": cause,
                "dates": list(map(str, part)),
            }
            message = f"The exception of {kind} P&L at {percent(confidence)} on {when} is gone. {why}"
            yield NewAlert("exception_removed", message, details | who, date=part[-1])


_DEEDS = {
    "observations.add": "sent data for that day",
    "observations.restate": "restated that day",
    "observations.retract": "retracted data",
}


def _remover(before: Before, selection: Selection, day: date, kind: str) -> sa.Row[*tuple[Any, ...]] | None:
    """Since it was last seen: the latest change to that day, or failing one, to the settings or to any other day."""

    def wrote(table: sa.Table, whose: sa.ColumnElement[bool]) -> sa.Exists:
        return sa.exists().where(change_of(table), table.c.date == day, whose)

    that_day = wrote(pnl, pnl.c.kind == kind) | wrote(forecasts, forecasts.c.model == selection.model_on(day))
    since = (
        changes.c.portfolio == selection.portfolio,
        changes.c.version.between(before.version + 1, selection.version),
    )
    candidates = sa.select(changes.c.author, changes.c.reason, changes.c.action, changes.c.version).where(*since)
    for likely in (that_day, changes.c.action.in_(("portfolio.settings", "model.settings", "observations.retract"))):
        if change := before.connection.execute(candidates.where(likely).order_by(changes.c.version.desc())).first():
            return change
    return None
