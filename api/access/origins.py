"""Where a request came from. This matters when it carries no key of its own, since any web page can have sent it."""

import ipaddress
import re

from fastapi import Request

from api.access.rules import READING
from models.errors import Forbidden

_PROXY_HEADER = re.compile(r"forwarded|via|x-real-ip|x-forwarded-.*")


def is_proxied(request: Request) -> bool:
    # Left to its defaults nginx adds no header and rewrites Host, but most of its versions speak HTTP/1.0.
    return request.scope["http_version"] == "1.0" or any(map(_PROXY_HEADER.fullmatch, request.headers))


def names_loopback(host: str) -> bool:
    """Whether a Host header names this machine. Any other name may be a web site's that was pointed at it."""
    name = re.sub(r":\d+$", "", host).lower()
    try:
        return name == "localhost" or ipaddress.ip_address(name.removeprefix("[").removesuffix("]")).is_loopback
    except ValueError:
        return False


def refuse_cross_origin_write(request: Request) -> None:
    """Browsers say where a write comes from, and a page cannot change that. Other clients send neither header."""
    if request.method in READING:
        return
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    if site is not None:
        own = site in ("same-origin", "none")
    else:
        host = request.headers.get("host", "").lower()
        own = origin is None or origin.lower() in (f"http://{host}", f"https://{host}")
    if not own:
        raise Forbidden("A page of another origin may not change anything here. Use Tailcheck's own pages, or a key.")
