from typing import Annotated

from fastapi import APIRouter, Query

from api.dependencies import Caller, TheStore
from models.schemas.alerts import AlertPage, AlertQuery
from services.nightly.alerts import feed

router = APIRouter(prefix="/v1/alerts", tags=["Alerts"])


@router.get("")
def list_alerts(store: TheStore, actor: Caller, query: Annotated[AlertQuery, Query()]) -> AlertPage:
    """What sweeps have found, each thing once. To follow the feed, pass each answer's `resume` as the next `cursor`."""
    return feed.list_alerts(store, actor, query)
