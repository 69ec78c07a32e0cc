"""Webhooks and their deliveries."""

from datetime import datetime
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from models.schemas.alerts import AlertKind
from models.schemas.common import Flag, Label, Name, Paging, Request, Text, distinct

T = TypeVar("T")

EventType = Literal["alert.raised", "job.finished"]
DeliveryStatus = Literal["pending", "delivered", "failed"]

_Some = Annotated[list[T], Field(min_length=1, max_length=10_000), AfterValidator(distinct)]
_URL = "Where events are posted. Its host must be listed in TAILCHECK_WEBHOOK_HOSTS"


class _Settings(Request):
    name: Label | None = None
    events: _Some[EventType] | None = Field(None, description="`alert.raised` or `job.finished`. By default both")
    alert_kinds: _Some[AlertKind] | None = Field(None, description="Such as `exception`. By default all")
    job_kinds: _Some[Label] | None = Field(None, description="Such as `sweep`. By default all")
    portfolios: _Some[Name] | None = Field(None, description="Only events about one of these. By default all")
    enabled: Flag = Field(True, description="Events wait while it is disabled")


class WebhookSettings(_Settings):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"name": "Risk desk", "url": "https://hooks.example.com/risk", "events": ["alert.raised"]}]
        }
    )

    url: Text = Field(description=_URL)


class WebhookChange(_Settings):
    model_config = ConfigDict(json_schema_extra={"examples": [{"enabled": False}]})

    url: Text | None = Field(None, description=_URL)


class Webhook(BaseModel):
    id: str
    name: str | None
    url: str
    events: list[str] | None = Field(description="Null for all, as in the other filters")
    alert_kinds: list[str] | None
    job_kinds: list[str] | None
    portfolios: list[str] | None
    enabled: bool
    limited_to: list[str] | None = Field(description="It hears of no others, because a key with this limit made it")
    pending: int = Field(description="Deliveries that are still to be tried")
    failed: int = Field(description="Deliveries in its history that were given up")
    author: str
    created_at: datetime


class NewWebhook(Webhook):
    secret: str = Field(description="The receiver checks signatures with it. It is shown only this once", repr=False)


class Event(BaseModel):
    type: str = Field(description="`alert.raised` or `job.finished`")
    timestamp: datetime = Field(description="When it happened")
    data: dict[str, Any] = Field(description="The alert or the job, as its list gives it")


class Attempt(BaseModel):
    started_at: datetime
    status_code: int | None = Field(description="The receiver's answer, if there was one")
    error: str | None = Field(description="Why it failed. Both are null while it is under way")


class Delivery(BaseModel):
    id: str = Field(description="Sent as `webhook-id`, the same at every attempt")
    status: DeliveryStatus
    event: Event = Field(description="The body that is sent")
    attempts: list[Attempt] = Field(description="Oldest first")
    next_attempt_at: datetime | None
    created_at: datetime


class DeliveryQuery(Paging):
    status: DeliveryStatus | None = None
