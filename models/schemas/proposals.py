"""Changes that need a second person."""

from datetime import date as Date
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from models.schemas.common import Label, Name, Paging, Request, Text

ProposalState = Literal["pending", "accepted", "rejected", "withdrawn"]

PROPOSE = "A reason. If four eyes refuse the change, it is then stored as a proposal, and the answer is 202"


class LostException(BaseModel):
    model_config = ConfigDict(frozen=True)

    date: Date
    pnl: str
    confidence: float
    cause: str
    loss: float | None = None
    how: str = Field(description="`removed`, `waived`, or `aged` out of the count before its time")


class Count(BaseModel):
    """Over the last 250 business days."""

    confidence: float
    before: int
    after: int
    before_with_waivers: int
    after_with_waivers: int


class Effect(BaseModel):
    portfolio: str
    counts: list[Count] = []
    exceptions: list[LostException] = Field([], description="Those that would no longer count, however old")
    also: list[str] = Field([], description="What else needs approval, in words")


class ProposedChange(Request):
    action: Label = Field(
        description="`observations`, `retraction`, `note`, `settings`, `settings.replace`, `model.settings`, "
        "`schedule`, `schedule.replace`, `schedule.delete` or `job.cancel`"
    )
    portfolio: Name | None = None
    target: Label | None = Field(None, description="The date, model, schedule or job")
    body: dict[str, Any] = {}


class ProposalSummary(BaseModel):
    id: str
    state: ProposalState
    action: str
    reason: str
    effects: list[Effect] = Field(description="As they were when it was proposed")
    author: str
    created_at: datetime
    decided_by: str | None
    decided_at: datetime | None
    comment: str | None


class Proposal(ProposalSummary):
    change: ProposedChange


class Decision(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"comment": "Agrees with the ledger"}]})

    comment: Text | None = None


class ProposalQuery(Paging):
    portfolio: Name | None = None
    state: ProposalState | None = None
    author: Label | None = None
