from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from api.access.rules import open_to_all
from api.dependencies import Caller, TheStore
from api.problems import RESPONSES
from models.schemas.health import Readiness
from services.health.metrics import exposition

router = APIRouter(tags=["Operations"])


@router.get("/healthz")
@open_to_all
async def liveness() -> dict[str, str]:
    """The process is up. It says nothing of the database."""
    return {"status": "ok"}


@router.get("/readyz", responses={503: {"model": Readiness, "description": "A check has failed"}})
@open_to_all
async def readiness(request: Request, response: Response) -> Readiness:
    """Whether the database and the broker answer, and a worker is alive. It waits 2 seconds at most."""
    found = await request.app.state.probes.readiness()
    response.status_code = 200 if found.status == "ok" else 503
    return found


@router.get("/metrics", response_class=PlainTextResponse, responses=RESPONSES)
def metrics(request: Request, store: TheStore, actor: Caller) -> Response:
    """For Prometheus, with a key that is not limited to portfolios."""
    return Response(exposition(store, actor, request.app.state.metrics), media_type=CONTENT_TYPE_PLAIN_0_0_4)
