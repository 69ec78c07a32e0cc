"""Refuses a request body that is past the limit, as soon as that is known."""

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.problems import problem
from models.settings import Settings


class BodyLimit:
    """Starlette's own limit answers in plain text, and does not say what the limit is."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        limit, received = self._settings.max_body_bytes, 0
        detail = f"The body is larger than the limit of {limit:,} bytes (TAILCHECK_MAX_BODY_BYTES). Send it in parts."
        headers = Headers(scope=scope)
        declared = headers.get("content-length", "")
        if declared.isdecimal() and (len(declared) > 18 or int(declared) > limit):
            return await problem(413, detail)(scope, receive, send)
        if headers.get("content-encoding", "identity").lower() != "identity":
            return await problem(415, "Send the body as it is, with no Content-Encoding.")(scope, receive, send)

        async def counting() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, detail)
            return message

        return await self._app(scope, counting, send)
