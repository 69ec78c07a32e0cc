"""Where a webhook may point. The HTTP client's own parser reads the URL, so the host checked is the host called."""

from contextlib import suppress

import httpx2

from models.errors import Invalid
from models.settings import Settings
from models.validation import printable

_USUAL_PORTS = {"http": 80, "https": 443}


def allowed_url(settings: Settings, text: str) -> httpx2.URL:
    """No refusal quotes more of the URL than its host and port, since the rest may hold a password or a token."""
    url = _parsed(text)
    port = url.port or _USUAL_PORTS[url.scheme]
    if not any(_covers(entry.strip(), url.raw_host, port) for entry in settings.webhook_hosts.split(",")):
        raise Invalid(
            f"url: {printable(url.netloc.decode(), 300)} is not listed in TAILCHECK_WEBHOOK_HOSTS. "
            "Have it added to that setting, for the API and the scheduler."
        )
    return url


def origin_of(text: str) -> str:
    """As much of a stored URL as may be logged. Some receivers put their token in the path."""
    url = httpx2.URL(text)
    return f"{url.scheme}://{url.netloc.decode()}"


def _parsed(text: str) -> httpx2.URL:
    with suppress(httpx2.InvalidURL, ValueError):
        url = httpx2.URL(text)
        if url.scheme in _USUAL_PORTS and url.raw_host and (url.port is None or 0 < url.port < 2**16):
            return url
    raise Invalid("url: This is no HTTP address. Write it as in https://hooks.example.com/risk.")


def _covers(entry: str, host: bytes, port: int) -> bool:
    with suppress(httpx2.InvalidURL, ValueError):
        listed = httpx2.URL(f"//{entry}")
        return listed.raw_host == host and listed.port in (None, port)
    return False
