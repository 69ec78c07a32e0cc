"""`tailcheck backtest`: a backtest of a file, with no server."""

import re
from pathlib import Path
from typing import Annotated

import typer

from cli.file_backtests import check_flags, run_file
from cli.flags import Flags, with_flags
from cli.local import local_store
from cli.paths import read_bytes


@with_flags
def backtest(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="Forecasts and P&L, as CSV, TSV, Excel or JSON.")],
    portfolio: Annotated[
        str | None, typer.Option(help="The portfolio's name; with a portfolio column, the one to test.")
    ] = None,
) -> None:
    """Backtest a file of forecasts and P&L: each portfolio and model in it.

    Example: tailcheck backtest desk.xlsx --report desk.html
    """
    from cli.local_target import LocalTarget

    content = read_bytes(file)
    check_flags(flags, file)
    name = re.sub(r"[^\w.-]+", "_", file.stem[:100]).strip("-._") or "file"
    with local_store() as store:
        run_file(LocalTarget(store, content, portfolio, name), flags)
