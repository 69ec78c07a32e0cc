"""The option-experiment job."""

from typing import Any

from services.jobs.kind import JobKind

KINDS: list[JobKind[Any]] = []
