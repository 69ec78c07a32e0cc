from typing import Annotated

from fastapi import APIRouter, Query, Response

from api.dependencies import Caller, TheStore
from api.downloads import CSV_CONTENT, csv_download
from models.schemas.backtests import BacktestsQuery, BacktestSummary
from models.schemas.common import Page
from models.schemas.exceptions import ExceptionPage, ExceptionsQuery
from services.audit import backtests
from services.exceptions import across

router = APIRouter(prefix="/v1", tags=["Audit"])


@router.get("/exceptions", response_model=ExceptionPage, responses={200: CSV_CONTENT})
def list_all_exceptions(
    store: TheStore, actor: Caller, query: Annotated[ExceptionsQuery, Query()]
) -> ExceptionPage | Response:
    """The exceptions of all portfolios, by portfolio and date. A page may be short, or empty, and yet have a `next`."""
    if query.format == "csv":
        return csv_download(across.exceptions_csv(store, actor, query), "exceptions.csv")
    return across.list_all_exceptions(store, actor, query)


@router.get("/backtests", response_model=Page[BacktestSummary], responses={200: CSV_CONTENT})
def list_all_backtests(
    store: TheStore, actor: Caller, query: Annotated[BacktestsQuery, Query()]
) -> Page[BacktestSummary] | Response:
    """The finished backtests of all portfolios, newest first, without their result rows."""
    if query.format == "csv":
        return csv_download(backtests.backtests_csv(store, actor, query), "backtests.csv")
    return backtests.list_all_backtests(store, actor, query)
