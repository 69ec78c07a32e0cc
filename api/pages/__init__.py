"""Pages for people. They are rendered here, work without JavaScript, and load nothing from another host."""

from fastapi import APIRouter, FastAPI

from api.pages import assets, backtests, jobs, nightly, portfolios, sign_in, upload
from api.pages.errors import ErrorPages


def add_pages(app: FastAPI) -> None:
    pages = APIRouter()
    for module in (portfolios, backtests, upload, jobs, nightly, sign_in, assets):
        pages.include_router(module.router)
    app.include_router(pages, include_in_schema=False)
    # Outermost, whatever middleware is added later, so that it also sees what the gate refuses.
    build = app.build_middleware_stack
    app.build_middleware_stack = lambda: ErrorPages(build(), pages)  # type: ignore[method-assign]
