"""One request to a receiver, within a fixed time.

It goes through the client's bare transport, which follows no redirect, takes no proxy from the environment and logs no
URL. It is asynchronous because only that can be stopped as a whole: a socket's timeout starts again with every byte.
"""

import asyncio
import base64
import re
from dataclasses import dataclass
from functools import cache

import httpx2

from models.validation import printable

_tls_context = cache(httpx2.create_ssl_context)


@dataclass(frozen=True)
class Outcome:
    status_code: int | None = None
    # None for success. It quotes nothing that the receiver said, which could be an echo of the URL.
    error: str | None = None
    # Seconds that the receiver asked to be left alone.
    retry_after: int = 0


def post(url: httpx2.URL, headers: dict[str, str], body: bytes, seconds: float) -> Outcome:
    headers = headers | {"Content-Type": "application/json", "User-Agent": "Tailcheck"}
    if url.userinfo:
        headers["Authorization"] = "Basic " + base64.b64encode(f"{url.username}:{url.password}".encode()).decode()
    # On leaving, asyncio.run would wait for a lookup of the host's name that has run out of time.
    loop = asyncio.new_event_loop()
    try:
        return loop.run_until_complete(_exchange(httpx2.Request("POST", url, headers=headers, content=body), seconds))
    except TimeoutError:
        return Outcome(error=f"There was no answer within {seconds:g} s (TAILCHECK_WEBHOOK_TIMEOUT_SECONDS).")
    except httpx2.ConnectError as error:
        return Outcome(error=f"Could not connect: {printable(error, 200) or 'the connection was closed'}.")
    except (httpx2.TransportError, OSError) as error:
        return Outcome(error=f"The connection broke, or the answer was not HTTP ({type(error).__name__}).")
    finally:
        loop.run_until_complete(loop.shutdown_asyncgens())
        loop.close()


async def _exchange(request: httpx2.Request, seconds: float) -> Outcome:
    async with httpx2.AsyncHTTPTransport(verify=_tls_context()) as transport, asyncio.timeout(seconds):
        # The transport bounds the size of the headers, and the body is never read.
        response = await transport.handle_async_request(request)
        await response.aclose()
    wait = response.headers.get("Retry-After", "")
    asked = int(wait) if re.fullmatch(r"[0-9]{1,9}", wait) else 0
    return Outcome(response.status_code, _fault(response.status_code), asked)


def _fault(status_code: int) -> str | None:
    if 200 <= status_code < 300:
        return None
    if 300 <= status_code < 400:
        return f"The receiver answered {status_code}, and no redirect is followed. Change the webhook's URL."
    return f"The receiver answered {status_code}."
