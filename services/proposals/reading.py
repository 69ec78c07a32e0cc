"""Reading proposals. A key that is limited to portfolios sees those that name no others."""

from typing import Any

import sqlalchemy as sa

from models.errors import NotFound
from models.schemas.common import Page
from models.schemas.proposals import Proposal, ProposalQuery, ProposalSummary
from models.tables.proposals import decisions, proposal_portfolios, proposals
from services.access.actor import Actor
from services.store import Store
from services.store.paging import matching, page

_STATE = sa.func.coalesce(decisions.c.state, "pending")
_NAMES = sa.exists().where(proposal_portfolios.c.proposal == proposals.c.id)


def _visible(actor: Actor, *more: sa.Column[Any]) -> sa.Select[*tuple[Any, ...]]:
    own = (column for column in (*proposals.c, *decisions.c) if column.name in ProposalSummary.model_fields)
    columns = [_STATE.label("state") if column.name == "state" else column for column in own]
    beyond = _NAMES.where(~actor.sees(proposal_portfolios.c.portfolio))
    return sa.select(*columns, *more).select_from(proposals.outerjoin(decisions)).where(~beyond)


def get_proposal(store: Store, actor: Actor, proposal: str) -> Proposal:
    with store.read() as connection:
        row = (
            connection.execute(_visible(actor, proposals.c.change).where(proposals.c.id == proposal)).mappings().first()
        )
    if row is None:
        raise NotFound(f"There is no proposal {proposal}.")
    return Proposal.model_validate(dict(row))


def list_proposals(store: Store, actor: Actor, query: ProposalQuery) -> Page[ProposalSummary]:
    """Newest first."""
    chosen = _visible(actor).where(*matching(proposals, query, "author"))
    if query.portfolio:
        actor.check(query.portfolio)
        chosen = chosen.where(_NAMES.where(proposal_portfolios.c.portfolio == query.portfolio))
    if query.state:
        chosen = chosen.where(_STATE.in_([query.state]))
    with store.read() as connection:
        rows, cursor = page(connection, chosen, [proposals.c.created_at, proposals.c.id], query, newest_first=True)
    return Page(items=[ProposalSummary.model_validate(dict(row)) for row in rows], next=cursor)
