from typing import Annotated

from fastapi import APIRouter, Query, Response

from api.access.rules import needs
from api.dependencies import Caller, ResourceId, TheStore
from models.schemas.common import Page, Paging
from models.schemas.webhooks import Delivery, DeliveryQuery, NewWebhook, Webhook, WebhookChange, WebhookSettings
from services.job_kinds import ALL_KINDS
from services.nightly.webhooks import editing, reading

router = APIRouter(prefix="/v1/webhooks", tags=["Webhooks"])


@router.post("", status_code=201)
@needs("admin")
def create_webhook(store: TheStore, actor: Caller, body: WebhookSettings, response: Response) -> NewWebhook:
    """It is sent the alerts and finished jobs from now on. The answer holds its secret, which cannot be read again."""
    made = editing.create_webhook(store, actor, ALL_KINDS, body)
    response.headers["Location"] = f"/v1/webhooks/{made.id}"
    return made


@router.get("")
@needs("admin")
def list_webhooks(store: TheStore, actor: Caller, paging: Annotated[Paging, Query()]) -> Page[Webhook]:
    return reading.list_webhooks(store, actor, paging)


@router.get("/{id}")
@needs("admin")
def get_webhook(store: TheStore, actor: Caller, id: ResourceId) -> Webhook:
    return reading.get_webhook(store, actor, id)


@router.patch("/{id}")
@needs("admin")
def change_webhook(store: TheStore, actor: Caller, id: ResourceId, body: WebhookChange) -> Webhook:
    """A field that is left out keeps its value, and null lifts a filter."""
    return editing.change_webhook(store, actor, ALL_KINDS, id, body)


@router.delete("/{id}", status_code=204)
@needs("admin")
def delete_webhook(store: TheStore, actor: Caller, id: ResourceId) -> None:
    """Its history goes too, with what was still to be sent."""
    editing.delete_webhook(store, actor, id)


@router.get("/{id}/deliveries")
@needs("admin")
def list_deliveries(
    store: TheStore, actor: Caller, id: ResourceId, query: Annotated[DeliveryQuery, Query()]
) -> Page[Delivery]:
    """One for each event, with its attempts, newest first."""
    return reading.list_deliveries(store, actor, id, query)


@router.post("/{id}/deliveries/{delivery}/redeliver")
@needs("admin")
def redeliver(store: TheStore, actor: Caller, id: ResourceId, delivery: ResourceId) -> Delivery:
    """Makes it due now, with the same `webhook-id` and all its retries."""
    return editing.redeliver(store, actor, id, delivery)
