"""Every kind of job. A kind listed as public gets its route and its command."""

from typing import Any

from services.backtests.running import BACKTEST
from services.jobs.kind import JobKind
from services.model_choice import kinds as model_choice
from services.options import experiment, study
from services.simulation.critical_values import CRITICAL_VALUES
from services.simulation.null_tables import NULL_TABLE
from services.simulation.power import POWER
from services.sweeps import job as sweep

_PUBLIC: list[JobKind[Any]] = [
    CRITICAL_VALUES,
    POWER,
    *sweep.KINDS,
    *model_choice.KINDS,
    *experiment.KINDS,
    *study.KINDS,
]
_INTERNAL: list[JobKind[Any]] = [BACKTEST, NULL_TABLE]

PUBLIC_KINDS = {kind.name: kind for kind in _PUBLIC}
ALL_KINDS = PUBLIC_KINDS | {kind.name: kind for kind in _INTERNAL}
