"""Where the form for an evidence pack is sent. Unlike the API, it takes a field that was left empty."""

from fastapi import APIRouter, Request, Response

from api.dependencies import Caller, TheStore
from api.pack_download import pack_download
from api.pages.forms import query_of
from models.schemas.packs import PackQuery

router = APIRouter()


@router.get("/evidence-pack")
async def download_evidence_pack(request: Request, store: TheStore, actor: Caller) -> Response:
    named = [name.strip() for name in request.query_params.getlist("portfolio") if name.strip()]
    return await pack_download(store, actor, query_of(request, PackQuery, portfolio=named))
