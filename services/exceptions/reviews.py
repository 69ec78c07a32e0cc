"""Where each day's exceptions stand: open, explained or signed off."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import sqlalchemy as sa

from models.schemas.backtests import Selection, model_on
from models.schemas.exceptions import ExceptionState, Note, SignOff
from models.tables.observations import exception_notes, forecasts, pnl, sign_offs
from models.tables.portfolios import changes
from services.observations.series import Series
from services.store.changes import change_of


@dataclass
class Review:
    # Oldest first.
    notes: list[Note] = field(default_factory=list)
    sign_offs: list[SignOff] = field(default_factory=list)
    # The versions of its last note, of its last sign-off, and of the last change to its data.
    explained: int = 0
    signed: int = 0
    changed: int = 0

    @property
    def waived(self) -> bool:
        return bool(self.notes) and self.notes[-1].waived

    @property
    def revision(self) -> int | None:
        return max(self.explained, self.changed) or None

    @property
    def state(self) -> ExceptionState:
        return (
            "open" if self.changed >= self.explained else "signed_off" if self.signed > self.explained else "explained"
        )


Reviews = defaultdict[date, Review]


def reviews_of(connection: sa.Connection, series: Series | Selection) -> Reviews:
    """On each day, that of the model that is counted then."""
    found: Reviews = defaultdict(Review)

    def rows(table: sa.Table, query: sa.Select[*tuple[Any, ...]]) -> Iterator[tuple[Review, sa.RowMapping]]:
        mine = query.where(table.c.portfolio == series.portfolio, table.c.version <= series.version)
        for row in connection.execute(mine.order_by(table.c.version)).mappings().all():
            if row.get("model") in (None, model_on(row["date"], series.model, series.earlier_models)):
                yield found[row["date"]], row

    def stamped(table: sa.Table) -> sa.Select[*tuple[Any, ...]]:
        return sa.select(table, changes.c.author, changes.c.recorded_at).where(change_of(table))

    for day, row in rows(exception_notes, stamped(exception_notes)):
        day.notes.append(Note.model_validate(dict(row)))
        day.explained = row["version"]
    if not found:
        return found
    for day, row in rows(sign_offs, stamped(sign_offs)):
        day.sign_offs.append(SignOff.model_validate(dict(row)))
        day.signed = row["version"]
    noted = sa.select(exception_notes.c.date).where(exception_notes.c.portfolio == series.portfolio)
    for table in (pnl, forecasts):
        key = (column for column in table.primary_key if column.name in ("model", "date", "version"))
        for day, row in rows(table, sa.select(*key).where(table.c.date.in_(noted))):
            day.changed = max(day.changed, row["version"]) if day.notes else 0
    return found
