"""`tailcheck retract`: withdraw values from a running service."""

from typing import Annotated

import typer

from cli.remote import Key, Propose, Url, connected, portfolio_path
from engine.wording import counted
from models.schemas.retractions import Retraction, RetractionRequest
from models.validation import validated


def retract(
    portfolio: Annotated[str, typer.Argument(help="Its id.")],
    dates: Annotated[list[str], typer.Argument(help="As YYYY-MM-DD.")],
    reason: Annotated[str, typer.Option(help="Why, for the audit trail.")],
    fields: Annotated[str | None, typer.Option(help="Such as hypothetical_pnl,var. By default, all.")] = None,
    model: Annotated[str | None, typer.Option(help="Only this model's forecast, and no P&L unless named.")] = None,
    propose: Propose = None,
    url: Url = "http://127.0.0.1:8000",
    key: Key = None,
) -> None:
    """Withdraw values that should never have been sent. The record of them stays.

    Example: tailcheck retract rates 2062-03-05 --reason "Meant 2026"
    """
    chosen = {"fields": None if fields is None else [name.strip() for name in fields.split(",")], "model": model}
    request = validated(RetractionRequest, {"dates": dates, "reason": reason} | chosen)
    with connected(url, key) as service:
        path, params = f"{portfolio_path(portfolio)}/retractions", {"propose": propose} if propose else {}
        answer = service.request("POST", path, params=params, json=request.model_dump(mode="json"))
    done = Retraction.model_validate_json(answer.content)
    typer.echo(f"Retracted on {counted(done.days, 'day')}: {', '.join(done.retracted)}.")
    for warning in done.warnings:
        typer.echo(f"Warning: {warning}")
