"""What routes are given."""

from typing import Annotated

from fastapi import Depends, Header, Path, Query, Request

from models.schemas.common import Day, Label, Name
from services.access.actor import Actor
from services.store import Store


async def _store(request: Request) -> Store:
    return request.app.state.store


async def _actor(request: Request) -> Actor:
    """Whom the gate let in. An open route has nobody."""
    return request.state.actor


TheStore = Annotated[Store, Depends(_store)]
Caller = Annotated[Actor, Depends(_actor)]

PortfolioId = Annotated[Name, Path(examples=["rates"])]
ResourceId = Annotated[Label, Path(examples=["0f8fad5bd9cb469fa16570867728950e"])]
DatePath = Annotated[Day, Path(examples=["2024-01-02"])]
Wait = Annotated[float, Query(ge=0, le=3600, description="Seconds to wait for the end")]
IdempotencyKey = Annotated[
    Label | None, Header(alias="Idempotency-Key", description="The same request with the same key makes nothing new")
]
