from typing import Annotated

from fastapi import APIRouter, Query

from api.access.rules import needs
from api.dependencies import Caller, ResourceId, TheStore
from models.schemas.common import Page
from models.schemas.proposals import Decision, Proposal, ProposalQuery, ProposalSummary
from services.proposals import deciding, reading

router = APIRouter(prefix="/v1/proposals", tags=["Four eyes"])


@router.get("")
def list_proposals(store: TheStore, actor: Caller, query: Annotated[ProposalQuery, Query()]) -> Page[ProposalSummary]:
    """Newest first. To make one, send a change that four eyes refuse again, with `?propose=REASON`."""
    return reading.list_proposals(store, actor, query)


@router.get("/{id}")
def get_proposal(store: TheStore, actor: Caller, id: ResourceId) -> Proposal:
    return reading.get_proposal(store, actor, id)


@router.post("/{id}/accept")
@needs("approver")
def accept_proposal(store: TheStore, actor: Caller, id: ResourceId, body: Decision | None = None) -> Proposal:
    """Makes the change. It gets 409 if it would now take away more than the proposal shows."""
    return deciding.accept(store, actor, id, body or Decision())


@router.post("/{id}/reject")
@needs("approver")
def reject_proposal(store: TheStore, actor: Caller, id: ResourceId, body: Decision | None = None) -> Proposal:
    return deciding.reject(store, actor, id, body or Decision())


@router.post("/{id}/withdraw")
def withdraw_proposal(store: TheStore, actor: Caller, id: ResourceId, body: Decision | None = None) -> Proposal:
    """For its author, or an admin."""
    return deciding.withdraw(store, actor, id, body or Decision())
