"""Signing a browser in and out. Both functions use the database, so call them from a plain `def` route."""

from typing import Any

from fastapi import Request, Response

from services.access.credentials import end_session, start_session

COOKIE = "tailcheck_session"


def _attributes(request: Request) -> dict[str, Any]:
    # Behind a proxy that uvicorn does not trust, only the form's Origin tells that the browser is on TLS.
    secure = request.scope["scheme"] == "https" or request.headers.get("origin", "").startswith("https://")
    return {"httponly": True, "samesite": "strict", "secure": secure}


def sign_in(request: Request, response: Response, key: str) -> None:
    """Set the session cookie on `response`, or raise Unauthenticated with words fit to show. For an open route."""
    store = request.app.state.store
    token = start_session(store, key.strip())
    if earlier := request.cookies.get(COOKIE):
        end_session(store, earlier)
    response.set_cookie(COOKIE, token, **_attributes(request))


def sign_out(request: Request, response: Response) -> None:
    """End the session, if there is one, and clear its cookie on `response`. For an open route."""
    if token := request.cookies.get(COOKIE):
        end_session(request.app.state.store, token)
    response.delete_cookie(COOKIE, **_attributes(request))
