"""Signing in with a key, and out."""

import re

from fastapi import APIRouter, Request, Response

from api.access import sessions
from api.access.rules import open_to_all
from api.pages.forms import Form, typed_in
from api.pages.responses import page, see
from models.errors import Unauthenticated

router = APIRouter()


def _own(path: str) -> str:
    """A browser reads `//host`, and much that looks less like it, as another site."""
    return path if re.fullmatch(r"/[a-z][\w/%.~?=&+-]*", path, re.ASCII) else "/"


@router.get("/sign-in")
@open_to_all
def sign_in_page(request: Request, next: str = "/") -> Response:
    return page(request, "sign_in.html", next=_own(next))


@router.post("/sign-in")
@open_to_all
def sign_in(request: Request, form: Form) -> Response:
    typed = typed_in(form)
    response = see(wanted := _own(typed.get("next", "/")))
    try:
        sessions.sign_in(request, response, typed.get("key", ""))
    except Unauthenticated as error:
        return page(request, "sign_in.html", error=error, next=wanted)
    return response


@router.post("/sign-out")
@open_to_all
def sign_out(request: Request) -> Response:
    response = see("/sign-in")
    sessions.sign_out(request, response)
    return response
