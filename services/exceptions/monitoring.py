"""The e-processes of a model, from its first day.

They are not part of a backtest: restarted with each night's window they would lose their guarantee, which is for one
process from one fixed start.
"""

from collections.abc import Iterable
from typing import Literal

from engine.arrays import tail_of
from engine.backtest.inputs import History
from engine.forecasts.levels import recognised
from engine.regulation.e_process import ALARM, State, es_e_values, var_e_values
from models.schemas.common import DEFAULT_SEED
from models.schemas.exceptions import EProcess, Monitoring, MonitoringQuery
from services.access.actor import Actor
from services.observations.history import slices
from services.observations.series import Series
from services.store import Store
from services.store.paging import check_range


def monitor(store: Store, actor: Actor, portfolio: str, query: MonitoringQuery) -> Monitoring:
    actor.check(portfolio)
    check_range(query)
    with store.read() as connection:
        series = Series.open(connection, portfolio, query, query.known_at, query.last)
        first, last = series.complete_span(query.first, query.last)
        parts = (loaded.history for loaded in slices(series, first, last))
        found = e_processes(parts, series.pnl, query.var_confidence, query.es_confidence)
    return Monitoring(
        portfolio=portfolio,
        model=series.model,
        pnl=series.pnl,
        start=first,
        as_of=last,
        threshold=ALARM,
        e_processes=found,
    )


def e_processes(
    parts: Iterable[History], pnl: str, var_confidence: float = 0.99, es_confidence: float = 0.975
) -> list[EProcess]:
    """From a history in rising parts. A measure that the forecasts never give is left out."""
    levels: dict[Literal["var", "es"], float] = {"var": recognised(var_confidence), "es": recognised(es_confidence)}
    states = dict.fromkeys(levels, State())
    for history in parts:
        days = history.days(pnl, DEFAULT_SEED)
        for measure, confidence in levels.items():
            level, a = days.level(confidence), tail_of(confidence)
            e = var_e_values(level.exception, a) if measure == "var" else es_e_values(days.pnl, level.var, level.es, a)
            states[measure] = states[measure].after(history.dates, e, a, history.overlap)
    return [
        EProcess(
            measure=measure,
            confidence=levels[measure],
            days=state.days,
            value=state.value,
            maximum=state.maximum,
            alarm=state.alarm_date is not None,
            alarm_date=state.alarm_date,
        )
        for measure, state in states.items()
        if state.days
    ]
