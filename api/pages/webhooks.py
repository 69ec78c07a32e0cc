"""Webhooks, for admins."""

from typing import get_args

from fastapi import APIRouter, Request, Response

from api.access.rules import needs
from api.dependencies import Caller, ResourceId, TheStore
from api.pages.forms import Form, controls, parsed, query_of, typed_in
from api.pages.responses import link, page, see
from models.errors import TailcheckError
from models.schemas.common import Paging
from models.schemas.webhooks import DeliveryQuery, DeliveryStatus, NewWebhook, WebhookChange, WebhookSettings
from services.access.actor import Actor
from services.job_kinds import ALL_KINDS
from services.nightly.webhooks import editing, reading
from services.nightly.webhooks.hosts import origin_of
from services.store import Store

router = APIRouter(prefix="/webhooks")

_FIELDS = ("name", "url", "events", "alert_kinds", "job_kinds", "portfolios")


@router.get("")
@needs("admin")
def webhooks_page(request: Request, store: TheStore, actor: Caller) -> Response:
    return _webhooks_page(request, store, actor, {})


def _webhooks_page(
    request: Request,
    store: Store,
    actor: Actor,
    typed: dict[str, str],
    error: TailcheckError | None = None,
    made: NewWebhook | None = None,
) -> Response:
    return page(
        request,
        "webhooks.html",
        error=error,
        made=made,
        webhooks=reading.list_webhooks(store, actor, query_of(request, Paging, limit=50)),
        any_host=bool(store.settings.webhook_hosts),
        origin_of=origin_of,
        controls=controls(WebhookSettings, _FIELDS),
        typed=typed,
    )


@router.post("")
@needs("admin")
def add_webhook(request: Request, store: TheStore, actor: Caller, form: Form) -> Response:
    typed = typed_in(form)
    try:
        made = editing.create_webhook(store, actor, ALL_KINDS, parsed(WebhookSettings, typed, _FIELDS))
    except TailcheckError as error:
        return _webhooks_page(request, store, actor, typed, error)
    # No redirect: only this answer may hold the secret.
    return _webhooks_page(request, store, actor, {}, made=made)


@router.get("/{id}")
@needs("admin")
def webhook_page(request: Request, store: TheStore, actor: Caller, id: ResourceId) -> Response:
    webhook, query = reading.get_webhook(store, actor, id), query_of(request, DeliveryQuery, limit=50)
    return page(
        request,
        "webhook.html",
        webhook=webhook,
        origin=origin_of(webhook.url),
        deliveries=reading.list_deliveries(store, actor, id, query),
        query=query,
        statuses=get_args(DeliveryStatus),
    )


@router.post("/{id}")
@needs("admin")
def switch_webhook(store: TheStore, actor: Caller, id: ResourceId, form: Form) -> Response:
    editing.change_webhook(store, actor, ALL_KINDS, id, parsed(WebhookChange, typed_in(form), ["enabled"]))
    return see(link("webhooks", id))


@router.post("/{id}/delete")
@needs("admin")
def remove_webhook(store: TheStore, actor: Caller, id: ResourceId) -> Response:
    editing.delete_webhook(store, actor, id)
    return see(link("webhooks"))


@router.post("/{id}/deliveries/{delivery}/redeliver")
@needs("admin")
def send_again(store: TheStore, actor: Caller, id: ResourceId, delivery: ResourceId) -> Response:
    editing.redeliver(store, actor, id, delivery)
    return see(link("webhooks", id))
