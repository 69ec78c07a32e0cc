"""The e-processes of a model, from its first day.

They are not part of a backtest: restarted with each night's window they would lose their guarantee, which is for one
process from one fixed start.
"""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from engine.arrays import Dates, Floats, tail_of
from engine.backtest.inputs import History
from engine.regulation.e_process import ALARM, e_process, es_e_values, var_e_values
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
    dates, var_values, es_values, overlap = [], [], [], 1
    for history in parts:
        days, overlap = history.days(pnl, DEFAULT_SEED), history.overlap
        level = days.level(es_confidence)
        dates.append(history.dates)
        var_values.append(var_e_values(days.level(var_confidence).exception, tail_of(var_confidence)))
        es_values.append(es_e_values(days.pnl, level.var, level.es, tail_of(es_confidence)))
    found = (
        _summary("var", var_confidence, np.concatenate(dates), np.concatenate(var_values), overlap),
        _summary("es", es_confidence, np.concatenate(dates), np.concatenate(es_values), overlap),
    )
    return [process for process in found if process]


def _summary(
    measure: Literal["var", "es"], confidence: float, dates: Dates, e: Floats, overlap: int
) -> EProcess | None:
    # Under overlap only every h-th observation is free of the one before.
    used = np.flatnonzero(~np.isnan(e))[::overlap]
    if not used.size:
        return None
    path = e_process(e[used], tail_of(confidence))
    passed = dates[used][path >= ALARM]
    return EProcess(
        measure=measure,
        confidence=confidence,
        days=used.size,
        value=path[-1],
        maximum=path.max(),
        alarm=bool(passed.size),
        alarm_date=passed[0].item() if passed.size else None,
    )
