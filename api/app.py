"""The application, put together."""

from functools import partial
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_swagger import patch_fastapi

from api.body_limit import BodyLimit
from api.openapi import document
from api.pages import add_pages
from api.problems import RESPONSES, handle_errors
from api.routes import backtests, exceptions, health, jobs, nightly, observations, portfolios, reports
from services.store import Store

_DESCRIPTION = """Backtests of market-risk models, with finite-sample p-values.

P&L is positive for a profit; `var` and `es` are positive for a loss. A row's `date` is the day on which the P&L was
realised. Errors are `application/problem+json`."""


def routed_app() -> FastAPI:
    """The routes alone, which is all that the OpenAPI document needs."""
    app = FastAPI(
        title="Tailcheck",
        version=version("tailcheck"),
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        swagger_ui_oauth2_redirect_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.openapi = partial(document, app)  # type: ignore[method-assign]
    for routes in (observations, backtests, reports, jobs, portfolios, exceptions, nightly):
        app.include_router(routes.router, responses=RESPONSES)
    app.include_router(health.router)
    add_pages(app)
    patch_fastapi(app, redirect_from_root_to_docs=False)
    return app


def create_app(store: Store, *, loopback: bool) -> FastAPI:
    """`loopback` says that only this machine can reach the listener."""
    app = routed_app()
    app.state.store, app.state.loopback = store, loopback
    handle_errors(app)
    app.add_middleware(BodyLimit, settings=store.settings)
    return app
