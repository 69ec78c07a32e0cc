"""`tailcheck backtest`: a backtest of a file, with no server."""

from pathlib import Path
from typing import Annotated

import typer

from cli.fields import read_bytes
from cli.local import local_store, run_here
from cli.summary import summary
from services.errors import TailcheckError


def backtest(
    file: Annotated[Path, typer.Argument(help="Observations, as CSV or JSON.")],
    window: Annotated[str, typer.Option(help="How many of the last dates to test, or 'all'.")] = "250",
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole backtest as JSON.")] = False,
) -> None:
    """Backtest a file of forecasts and P&L."""
    from models.schemas.backtests import BacktestRequest
    from models.schemas.observations import UploadOptions
    from services.access.actor import LOCAL
    from services.backtests.reading import get_backtest
    from services.backtests.running import start_backtest
    from services.observations.receiving import receive
    from services.validation import validated

    request = validated(BacktestRequest, {"window": int(window) if window.isdecimal() else window})
    content, portfolio = read_bytes(file), "file"
    with local_store() as store:
        receipt = receive(store, LOCAL, portfolio, content, validated(UploadOptions, {}))
        result = get_backtest(store, LOCAL, run_here(store, start_backtest(store, LOCAL, portfolio, request)).id)
    if result.error:
        raise TailcheckError(result.error)
    result.warnings = list(dict.fromkeys(receipt.warnings + result.warnings))
    typer.echo(result.model_dump_json(indent=2) if as_json else summary(result))
    for warning in () if as_json else result.warnings:
        typer.echo(f"Warning: {warning}")
