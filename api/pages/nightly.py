"""Schedules and alerts."""

from typing import get_args

from fastapi import APIRouter, Request, Response

from api.dependencies import Caller, ResourceId, TheStore
from api.pages.forms import Form, controls, example_of, parsed, query_of, typed_in
from api.pages.responses import link, page, see
from models.errors import TailcheckError
from models.schemas.alerts import AlertKind, AlertQuery
from models.schemas.common import Paging
from models.schemas.schedules import ScheduleChange, ScheduleSettings
from services.access.actor import Actor
from services.nightly.alerts.feed import list_alerts
from services.nightly.schedules import editing, reading
from services.store import Store

router = APIRouter()

_SCHEDULE_FIELDS = ("name", "cron", "timezone", "portfolios", "tags", "backtest")


@router.get("/schedules")
def schedules_page(request: Request, store: TheStore, actor: Caller) -> Response:
    return _schedules_page(request, store, actor, example_of(ScheduleSettings))


def _schedules_page(
    request: Request, store: Store, actor: Actor, typed: dict[str, str], error: TailcheckError | None = None
) -> Response:
    schedules = reading.list_schedules(store, actor, query_of(request, Paging, limit=50))
    fields = controls(ScheduleSettings, _SCHEDULE_FIELDS)
    return page(request, "schedules.html", error=error, schedules=schedules, controls=fields, typed=typed)


@router.post("/schedules")
def add_schedule(request: Request, store: TheStore, actor: Caller, form: Form) -> Response:
    typed = typed_in(form)
    try:
        made = editing.create_schedule(store, actor, parsed(ScheduleSettings, typed, _SCHEDULE_FIELDS))
    except TailcheckError as error:
        return _schedules_page(request, store, actor, typed, error)
    return see(link("schedules", made.id))


@router.get("/schedules/{id}")
def schedule_page(request: Request, store: TheStore, actor: Caller, id: ResourceId) -> Response:
    runs = reading.list_runs(store, actor, id, query_of(request, Paging, limit=50))
    return page(request, "schedule.html", schedule=reading.get_schedule(store, actor, id), runs=runs)


@router.post("/schedules/{id}")
def switch_schedule(store: TheStore, actor: Caller, id: ResourceId, form: Form) -> Response:
    editing.change_schedule(store, actor, id, parsed(ScheduleChange, typed_in(form), ["enabled"]))
    return see(link("schedules", id))


@router.get("/alerts")
def alerts_page(request: Request, store: TheStore, actor: Caller) -> Response:
    query = query_of(request, AlertQuery, limit=50, order="newest", all_kinds=True)
    return page(request, "alerts.html", alerts=list_alerts(store, actor, query), query=query, kinds=get_args(AlertKind))
