"""Every kind of job. A kind listed as public gets its route and its command."""

from typing import Any

from services.backtests.running import BACKTEST
from services.jobs.kind import JobKind
from services.model_choice.comparison.job import COMPARISON
from services.model_choice.diagnosis.job import DIAGNOSIS
from services.model_choice.fit import FIT
from services.model_choice.reference_models import REFERENCE_MODELS
from services.options.experiment import OPTION_EXPERIMENT
from services.options.study import OPTION_STUDY
from services.simulation.critical_values import CRITICAL_VALUES
from services.simulation.null_tables import NULL_TABLE
from services.simulation.power import POWER
from services.sweeps.job import SWEEP

_PUBLIC: list[JobKind[Any]] = [
    CRITICAL_VALUES,
    POWER,
    SWEEP,
    DIAGNOSIS,
    REFERENCE_MODELS,
    COMPARISON,
    FIT,
    OPTION_EXPERIMENT,
    OPTION_STUDY,
]
_INTERNAL: list[JobKind[Any]] = [BACKTEST, NULL_TABLE]

PUBLIC_KINDS = {kind.name: kind for kind in _PUBLIC}
ALL_KINDS = PUBLIC_KINDS | {kind.name: kind for kind in _INTERNAL}
