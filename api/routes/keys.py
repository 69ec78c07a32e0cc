from typing import Annotated

from fastapi import APIRouter, Path, Query, Response

from api.access.rules import needs
from api.dependencies import Caller, TheStore
from models.schemas.common import Page, Paging
from models.schemas.keys import Key, KeyName, KeyRequest, NewKey
from services.access import keys

router = APIRouter(prefix="/v1/keys", tags=["Keys"])

NamePath = Annotated[KeyName, Path(examples=["rates-feed"])]


@router.post("", status_code=201)
@needs("admin")
def create_key(store: TheStore, actor: Caller, body: KeyRequest, response: Response) -> NewKey:
    """The answer holds the key, which cannot be read again. From the first key on, every caller needs one."""
    made = keys.create_key(store, actor, body)
    response.headers["Location"] = f"/v1/keys/{made.name}"
    return made


@router.get("")
@needs("admin")
def list_keys(store: TheStore, actor: Caller, paging: Annotated[Paging, Query()]) -> Page[Key]:
    """By name, the revoked ones too."""
    return keys.list_keys(store, actor, paging)


@router.get("/{name}")
@needs("admin")
def get_key(store: TheStore, actor: Caller, name: NamePath) -> Key:
    return keys.get_key(store, actor, name)


@router.post("/{name}/revoke")
@needs("admin")
def revoke_key(store: TheStore, actor: Caller, name: NamePath) -> Key:
    """At once and for good, with its browser sessions."""
    return keys.revoke_key(store, actor, name)
