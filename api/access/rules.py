"""The role that each route needs."""

from collections.abc import Callable
from typing import Any, TypeVar

from fastapi.routing import RouteContext, iter_route_contexts
from starlette.routing import Match
from starlette.types import Scope

from models.schemas.keys import Role

E = TypeVar("E", bound=Callable[..., Any])

READING = ("GET", "HEAD", "OPTIONS")

_BY_PATH: dict[str | None, Role | None] = {
    # FastAPI adds this route itself.
    "/openapi.json": None,
    # A POST that changes nothing, and is meant for auditors.
    "/v1/backtests/{id}/verify": "reader",
}
_BY_ENDPOINT: dict[object, Role | None] = {}


def needs(role: Role) -> Callable[[E], E]:
    """Decorates an endpoint whose role is not the one that its method implies."""

    def mark(endpoint: E) -> E:
        _BY_ENDPOINT[endpoint] = role
        return endpoint

    return mark


def open_to_all(endpoint: E) -> E:
    """Decorates an endpoint that needs no key. It must show no data."""
    _BY_ENDPOINT[endpoint] = None
    return endpoint


def route_of(scope: Scope) -> RouteContext | None:
    """The route that will answer, known before any of the body is read."""
    routes = iter_route_contexts(scope["app"].routes)
    return next((route for route in routes if route.matches(scope)[0] == Match.FULL), None)


def role_for(route: RouteContext | None, method: str) -> Role | None:
    """None if the route is open."""
    usual: Role = "reader" if method in READING else "writer"
    if route is None:
        return usual
    return _BY_ENDPOINT.get(route.endpoint, _BY_PATH.get(route.path_format, usual))
