"""Every kind of job. A kind listed as public gets its route and its command."""

from typing import Any

from services.backtests.running import BACKTEST
from services.jobs.kind import JobKind
from services.simulation.critical_values import CRITICAL_VALUES
from services.simulation.null_tables import NULL_TABLE
from services.simulation.power import POWER

_PUBLIC: list[JobKind[Any]] = [
    CRITICAL_VALUES,
    POWER,
]
_INTERNAL: list[JobKind[Any]] = [BACKTEST, NULL_TABLE]

PUBLIC_KINDS = {kind.name: kind for kind in _PUBLIC}
ALL_KINDS = PUBLIC_KINDS | {kind.name: kind for kind in _INTERNAL}
