"""A backtest's report within the site, or its progress until there is one."""

from fastapi import APIRouter, Request, Response

from api.dependencies import Caller, ResourceId, TheStore
from api.pages.responses import page
from reports.backtest_report import report_content
from services.backtests.reading import get_backtest

router = APIRouter()


@router.get("/backtests/{id}")
def backtest_page(request: Request, store: TheStore, actor: Caller, id: ResourceId) -> Response:
    backtest = get_backtest(store, actor, id)
    if backtest.status != "succeeded":
        return page(request, "backtest_pending.html", backtest=backtest)
    return page(request, "backtest.html", **report_content(store, actor, id))
