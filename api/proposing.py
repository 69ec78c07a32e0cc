"""`?propose=REASON`: a request that four eyes refuse becomes a proposal."""

from typing import Annotated, Any

from fastapi import Depends, FastAPI, Query, Request, Response

from api.pages.proposals import offer_to_propose
from api.problems import problem_of
from models.errors import NeedsApproval, TailcheckError
from models.schemas.common import Text
from models.schemas.proposals import PROPOSE, Proposal
from services.proposals.deciding import propose


async def _reason(propose: Annotated[Text | None, Query(description=PROPOSE)] = None) -> None:
    """Declares and checks the parameter, which the handler below reads."""


PROPOSED: dict[int | str, dict[str, Any]] = {
    202: {"model": Proposal, "description": "With `propose`: it awaits approval"}
}
# For the decorator of a route that can be proposed.
PROPOSABLE: dict[str, Any] = {"dependencies": [Depends(_reason)], "responses": PROPOSED}


def handle_proposals(app: FastAPI) -> None:
    @app.exception_handler(NeedsApproval)
    def refused(request: Request, error: NeedsApproval) -> Response:
        if error.change and not request.state.route.startswith("/v1"):
            return offer_to_propose(request, error.change, error.effects)
        if not (error.change and (reason := request.query_params.get("propose"))):
            return problem_of(error)
        try:
            made = propose(app.state.store, request.state.actor, error.change, error.effects, reason)
        except TailcheckError as refusal:
            return problem_of(refusal)
        return Response(made.model_dump_json(), 202, {"Location": f"/v1/proposals/{made.id}"}, "application/json")
