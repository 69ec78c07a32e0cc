"""The pages' style and script."""

from functools import cache
from importlib.resources import files

from fastapi import APIRouter, Response

from api.access.rules import open_to_all
from reports.rendering import stylesheet

router = APIRouter(prefix="/static")


@cache
def _text(name: str) -> str:
    return (files("api.pages") / "static" / name).read_text(encoding="utf-8")


@router.get("/pages.css")
@open_to_all
def pages_style() -> Response:
    return Response(stylesheet() + _text("pages.css"), media_type="text/css")


@router.get("/pages.js")
@open_to_all
def pages_script() -> Response:
    return Response(_text("pages.js"), media_type="text/javascript")
