from fastapi import APIRouter

from api.dependencies import Caller, PortfolioId, TheStore
from api.proposing import PROPOSABLE
from models.schemas.retractions import Retraction, RetractionRequest
from services.observations import retracting

router = APIRouter(prefix="/v1/portfolios/{portfolio}/retractions", tags=["Observations"])


@router.post("", status_code=201, **PROPOSABLE)
def retract_observations(store: TheStore, actor: Caller, portfolio: PortfolioId, body: RetractionRequest) -> Retraction:
    """Withdraws values as a new revision, all of them or none. Earlier backtests and `known_at` still see them."""
    return retracting.retract(store, actor, portfolio, body)
