"""The exception register: each exception with its size, and the notes that explain or waive it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice

import numpy as np
import sqlalchemy as sa

from engine.arrays import known
from engine.backtest.inputs import History
from engine.forecasts.levels import recognised
from engine.wording import percent
from models.errors import Invalid
from models.schemas.backtests import Selection, model_on
from models.schemas.common import DEFAULT_SEED, LAST_DATE, Day, Page, PnlKind
from models.schemas.exceptions import ExceptionEntry, ExceptionQuery, Note, NoteRequest
from models.tables.base import now
from models.tables.observations import exception_notes as notes
from models.tables.portfolios import changes
from services.access.actor import Actor
from services.observations.history import slices
from services.observations.series import NoData, Series
from services.portfolios.versions import lock_portfolio, new_version
from services.store import Store
from services.store.changes import change_of
from services.store.paging import check_range, cursor_of, key_of

Notes = dict[date, list[Note]]


def notes_of(connection: sa.Connection, series: Series | Selection) -> Notes:
    """On each day, those of the model that is counted then."""
    mine = (notes.c.portfolio == series.portfolio, notes.c.version <= series.version)
    rows = sa.select(notes, changes.c.author, changes.c.recorded_at).where(*mine, change_of(notes))
    found = defaultdict(list)
    for row in connection.execute(rows.order_by(notes.c.version)).mappings():
        if row["model"] == model_on(row["date"], series.model, series.earlier_models):
            found[row["date"]].append(Note.model_validate(dict(row)))
    return found


def entries_of(
    history: History,
    whose: Series | Selection,
    kinds: Sequence[PnlKind],
    confidence: float,
    noted: Notes,
    seed: int = DEFAULT_SEED,
) -> list[ExceptionEntry]:
    """By date and kind. As in the regulatory counts, a business day with no P&L or no VaR is an exception."""
    history, entries = history.counted, []
    business = history.has_data if history.business_days is None else history.business_days
    for kind in kinds:
        days = history.days(kind, seed)
        level = days.level(confidence)
        # A PIT speaks only of actual P&L, so where PITs alone give this level no other kind can lack its VaR.
        if kind != "actual" and history.forecasts.pit is not None and np.isnan(level.var).all():
            continue
        for i in np.flatnonzero((level.exception == 1) | (np.isnan(level.exception) & business & history.owes(kind))):
            day, loss, var, es = (
                history.dates[i].item(),
                known(0.0 - days.pnl[i]),
                known(level.var[i]),
                known(level.es[i]),
            )
            entries.append(
                ExceptionEntry(
                    date=day,
                    model=model_on(day, whose.model, whose.earlier_models),
                    pnl=kind,
                    confidence=confidence,
                    cause="loss" if level.exception[i] == 1 else "missing_pnl" if loss is None else "missing_var",
                    loss=loss,
                    var=var,
                    es=es,
                    excess=None if loss is None or var is None else loss - var,
                    loss_to_var=_ratio(loss, var),
                    loss_to_es=_ratio(loss, es),
                    pit=known(days.pit[i]),
                    waived=day in noted and noted[day][-1].waived,
                    notes=noted.get(day, []),
                )
            )
    return sorted(entries, key=lambda entry: (entry.date, entry.pnl))


def _ratio(loss: float | None, figure: float | None) -> float | None:
    return None if loss is None or figure is None or figure <= 0 else known(loss / figure)


def list_exceptions(store: Store, actor: Actor, portfolio: str, query: ExceptionQuery) -> Page[ExceptionEntry]:
    actor.check(portfolio)
    check_range(query)
    query = query.model_copy(update={"confidence": recognised(query.confidence)})
    after = key_of(query.cursor, Day, PnlKind) if query.cursor else None
    with store.read() as connection:
        series = Series.open(connection, portfolio, query, query.known_at, query.last)
        entries = entries_in(series, query.model_copy(update={"first": after[0]}) if after else query)
        found = list(islice((e for e in entries if not after or (e.date, e.pnl) > after), query.limit + 1))
    more = len(found) > query.limit
    return Page(items=found[: query.limit], next=cursor_of(found[-2].date, found[-2].pnl) if more else None)


def entries_in(series: Series, query: ExceptionQuery, *, beyond_data: bool = True) -> Iterator[ExceptionEntry]:
    """With `beyond_data`, days after the last P&L lack it if they are asked for and have come."""
    try:
        began, latest = series.complete_span()
    except NoData:
        return
    noted = notes_of(series.connection, series)
    # A row that is dated in the future has its own exceptions, but no day before it is missing on its account.
    present = series.present_date() or latest
    due = max(present, now().date()) if query.last and beyond_data else present
    last = min(query.last or LAST_DATE, max(latest, due))
    series = series.until(last)
    began = series.counted_from(began)
    for loaded in slices(series, max(query.first or began, began), last, counting=True):
        history = loaded.history.counted
        unknown = np.isnan(history.days(series.pnl, DEFAULT_SEED).level(query.confidence).exception)
        if unknown.all() and not _gives(series, began, query.confidence):
            raise Invalid(f"confidence: Model {series.model} gives no VaR at {percent(query.confidence)}.")
        kinds: Sequence[PnlKind] = [query.pnl] if query.pnl else [*history.counted_kinds] or [series.pnl]
        entries = entries_of(history, series, kinds, query.confidence, noted)
        yield from (entry for entry in entries if entry.cause == "loss" or entry.date <= due)


def _gives(series: Series, began: date, confidence: float) -> bool:
    parts = slices(series, began, series.complete_span()[1])
    return any(
        np.isfinite(part.history.days(series.pnl, DEFAULT_SEED).level(confidence).exception).any() for part in parts
    )


def add_note(store: Store, actor: Actor, portfolio: str, day: date, request: NoteRequest) -> Note:
    """A note belongs to the day, and so to its exceptions at every level and on every kind of P&L."""
    actor.check(portfolio)
    with store.write() as connection:
        series = Series.open(connection, portfolio, ExceptionQuery.model_validate({"model": request.model}))
        if request.model is None:
            series = replace(series, model=model_on(day, series.model, series.earlier_models))
        series = replace(series, earlier_models=[])
        if not series.dates(day, day, 1) and not series.business_days(day, day):
            raise Invalid(f"{day}: Portfolio {portfolio} has no data and no business on this date, so no exception.")
        content = request.model_dump(exclude={"model"})
        if request.waived is None:
            earlier = notes_of(connection, replace(series, version=lock_portfolio(connection, portfolio)))[day]
            content["waived"] = bool(earlier) and earlier[-1].waived
        details = {"model": series.model, "date": str(day)} | content
        version = new_version(connection, portfolio, actor.name, "exception.note", details)
        stamp = {"portfolio": portfolio, "model": series.model, "date": day, "version": version}
        connection.execute(notes.insert(), stamp | content)
        return notes_of(connection, replace(series, version=version))[day][-1]
