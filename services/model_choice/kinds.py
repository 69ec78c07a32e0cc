"""The job kinds of this package."""

from typing import Any

from services.jobs.kind import JobKind
from services.model_choice.comparison.job import COMPARISON
from services.model_choice.diagnosis.job import DIAGNOSIS
from services.model_choice.fit import FIT
from services.model_choice.reference_models import REFERENCE_MODELS

KINDS: list[JobKind[Any]] = [DIAGNOSIS, REFERENCE_MODELS, COMPARISON, FIT]
