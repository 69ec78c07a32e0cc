"""Jobs, whatever their kind."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from models.schemas.common import Label, Paging, Status


class JobSummary(BaseModel):
    id: str
    kind: str
    status: Status
    progress: float = Field(ge=0, le=1)
    seconds_remaining: float | None = Field(description="An estimate from the pace so far")
    error: str | None
    engine_version: str
    author: str
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class Job(JobSummary):
    parameters: dict[str, Any]
    result: dict[str, Any] | None = Field(description="Its shape depends on the kind")


class JobQuery(Paging):
    kind: Label | None = None
    status: Status | None = None
