"""Each alert once: what a sweep sees is held against what was last seen, and only a difference is reported."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import sqlalchemy as sa
from pydantic_core import to_json

from models.tables.alerts import watches
from models.tables.base import today
from services.nightly.alerts.feed import NewAlert, lock_feed, raise_alerts

_PORTFOLIOS_A_QUERY = 500
_FORGET = watches.delete().where(
    watches.c.portfolio == sa.bindparam("portfolio"), watches.c.subject == sa.bindparam("subject")
)


class Before(NamedTuple):
    """What was last seen of a subject, at which version of its portfolio, and where to look up what came since."""

    state: Any
    version: int
    connection: sa.Connection


@dataclass(frozen=True)
class Watch:
    """Its `alerts` are kept until the chunk commits, so they must hold on to no history."""

    subject: tuple[Any, ...]
    # JSON values only. None is also the state of a subject that was never seen.
    state: Any
    # What to report, given the different state that was seen before.
    alerts: Callable[[Before], Iterable[NewAlert]]


@dataclass(frozen=True)
class SubjectState:
    """The state of one subject, at one date and one version of its portfolio."""

    portfolio: str
    subject: str
    as_of: date
    version: int
    state: Any
    alerts: Callable[[Before], Iterable[NewAlert]]
    # Whether the portfolio has no later date.
    latest: bool = True


def subject_of(*parts: Any) -> str:
    return hashlib.sha256(to_json(parts)).hexdigest()[:24]


def record(connection: sa.Connection, states: Sequence[SubjectState], job: str, schedule: str | None) -> None:
    """A state at an earlier date or version than the last one is history, and changes nothing."""
    if not states:
        return
    lock_feed(connection)
    known = _known(connection, states)
    new: list[NewAlert] = []
    rows = []
    for seen in states:
        as_of, version, state = known.get((seen.portfolio, seen.subject), (seen.as_of, seen.version, None))
        # The latest date moves back when a row is retracted, or when the one last seen was misdated.
        moved_back = seen.latest and (seen.version > version or as_of > today())
        if seen.version < version or (seen.as_of < as_of and not moved_back):
            continue
        if seen.state != state:
            new += seen.alerts(Before(state, version, connection))
        if (seen.as_of, seen.version, seen.state) != (as_of, version, state):
            rows.append({column.name: getattr(seen, column.name) for column in watches.c})
    if replaced := [row for row in rows if (row["portfolio"], row["subject"]) in known]:
        connection.execute(_FORGET, replaced)
    if rows:
        connection.execute(watches.insert(), rows)
    raise_alerts(connection, new, job, schedule)


def _known(connection: sa.Connection, states: Sequence[SubjectState]) -> dict[tuple[str, str], tuple[date, int, Any]]:
    portfolios, subjects = sorted({seen.portfolio for seen in states}), {seen.subject for seen in states}
    known = {}
    for start in range(0, len(portfolios), _PORTFOLIOS_A_QUERY):
        some = watches.c.portfolio.in_(portfolios[start : start + _PORTFOLIOS_A_QUERY])
        for row in connection.execute(watches.select().where(some, watches.c.subject.in_(subjects))):
            known[row.portfolio, row.subject] = row.as_of, row.version, row.state
    return known
