"""The job kinds of this package."""

from typing import Any

from services.jobs.kind import JobKind

KINDS: list[JobKind[Any]] = []
