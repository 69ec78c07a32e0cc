"""One chunk of a sweep: its backtests, and the alerts that follow from them."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from typing import Any

import sqlalchemy as sa

from models.errors import NotFound, TailcheckError
from models.schemas.sweeps import SweepRequest
from services.backtests.inputs import pin_series
from services.backtests.null_tables import required_tables
from services.backtests.storing import Computed, compute, insert_backtests, leading_verdict
from services.jobs.kind import Chunk, Deferred
from services.jobs.payload import Payload
from services.jobs.queue import new_id
from services.nightly.alerts import last_seen
from services.nightly.alerts.triggers import staleness_of, states_of
from services.nightly.sweeps.planning import Piece
from services.nightly.sweeps.staleness import earlier_backtest, ends_before
from services.observations.series import Series

logger = logging.getLogger(__name__)


@dataclass
class Outcome:
    """What became of one piece."""

    portfolio: str
    version: int
    stored: int = 0
    # Its data ends before the date that the sweep asked for.
    behind: bool = False
    # The first one.
    error: str | None = None
    # Of its last backtest, new or not: the fields of a SweptPortfolio, the `floor` of its p-value, and its `chances`.
    last: dict[str, Any] | None = None


@dataclass
class _Work:
    chunk: Chunk[SweepRequest]
    connection: sa.Connection
    computed: list[Computed] = field(default_factory=list)
    states: list[last_seen.SubjectState] = field(default_factory=list)
    deferred: Deferred | None = None


def run_chunk(chunk: Chunk[SweepRequest]) -> Payload:
    schedule = chunk.inputs["schedule"]
    with chunk.store.read() as connection:
        work = _Work(chunk, connection)
        outcomes = [_run_piece(work, Piece(*piece)) for piece in chunk.spec["pieces"]]
    if work.deferred:
        raise work.deferred
    chunk.on_commit(lambda connection: insert_backtests(connection, work.computed))
    chunk.on_commit(lambda connection: last_seen.record(connection, work.states, chunk.job, schedule))
    return {"outcomes": [asdict(outcome) for outcome in outcomes]}


def raises_alerts(chunk: Chunk[SweepRequest]) -> bool:
    """Looking back at what was known is no news, except in a run that is being made up."""
    return chunk.request.known_at is None or chunk.inputs["schedule"] is not None


def _run_piece(work: _Work, piece: Piece) -> Outcome:
    outcome = Outcome(piece.portfolio, piece.version or 0)
    try:
        dates = _dates(work, piece)
    except Exception as error:
        outcome.error = _cause(work, piece, error)
        return outcome
    for as_of in dates:
        try:
            _backtest(work, outcome, as_of, final=as_of == dates[-1])
        except Deferred as deferred:
            # Going on orders every table that the chunk lacks, so that it waits once and not for each.
            work.deferred = deferred
        except Exception as error:
            outcome.error = outcome.error or (f"As of {as_of}: " if piece.first else "") + _cause(work, piece, error)
    return outcome


def _cause(work: _Work, piece: Piece, error: Exception) -> str:
    if isinstance(error, TailcheckError):
        return str(error)
    # These are no fault of the portfolio's, so the chunk is tried again.
    if isinstance(error, sa.exc.DBAPIError | sa.exc.TimeoutError | OSError):
        raise error
    logger.error("Portfolio %s failed in sweep %s", piece.portfolio, work.chunk.job, exc_info=error)
    return f"An internal error, which is logged: {type(error).__name__}."


def _dates(work: _Work, piece: Piece) -> list[date | None]:
    request = work.chunk.request
    if piece.version is None:
        raise NotFound(f"There is no portfolio {piece.portfolio}.")
    if not (piece.first and piece.last):
        return [request.as_of]
    series = Series.at(work.connection, piece.portfolio, request, piece.version, request.last)
    dates = series.complete_dates(date.fromisoformat(piece.first), date.fromisoformat(piece.last))
    if not dates:
        # This refuses if the other pieces have none either.
        series.complete_span(request.first, request.last)
    return [*dates]


def _backtest(work: _Work, outcome: Outcome, as_of: date | None, *, final: bool) -> None:
    chunk, request = work.chunk, work.chunk.request.backtest(as_of)
    series = Series.at(work.connection, outcome.portfolio, request, outcome.version, as_of)
    pinned = pin_series(chunk.store, series, request)
    tables = required_tables(chunk.store, pinned.prepared.table_keys)
    if work.deferred:
        return

    # A schedule is stale by its own last run, whatever other sweeps came between.
    author = chunk.author if chunk.inputs["schedule"] else None
    earlier = earlier_backtest(
        work.connection, pinned.order, datetime.fromisoformat(chunk.inputs["accepted_at"]), author
    )
    row: Mapping[str, Any]
    if earlier:
        row = earlier
    else:
        work.computed.append(compute(pinned, tables, new_id(), chunk.author, chunk.job))
        outcome.stored += 1
        row = work.computed[-1].backtest
    if not final:
        return

    verdict, light = leading_verdict(row), row["regulatory"]["traffic_light"]
    tested = next(each for each in (pinned.prepared, *pinned.prepared.others) if each.options.pnl == row["leading_pnl"])
    # The worse of two verdicts has had two chances to look bad.
    chances = 1 if request.pnl else len({row["pnl"], *row["verdicts_by_pnl"]})
    outcome.last = {
        "backtest": row["id"],
        "as_of": str(row["as_of"]),
        "zone": light and light["zone"],
        "p_value": verdict["p_value"],
        "direction": verdict["direction"],
        "chances": chances,
        "floor": tables[tested.tests_key].verdict_floor(verdict["tests"]),
    }
    span, ranged = series.complete_span(), chunk.request.first is not None
    outcome.behind = ends_before(series, span[1], chunk.request.as_of)
    if raises_alerts(chunk):
        # Of a range, only the portfolio's latest date is news.
        if not ranged or as_of == span[1]:
            work.states += states_of(series, pinned, row, span)
        if outcome.behind or (earlier and not ranged and row["as_of"] >= span[1]):
            work.states.append(staleness_of(series, row["id"], span[1], chunk.inputs["schedule"]))
