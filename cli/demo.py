"""`tailcheck serve --demo`: real market data, backtested by the service's own workers."""

import time

import typer

from cli.summary import summary
from files.uploads import Upload
from models.errors import TailcheckError
from models.schemas.backtests import BacktestRequest
from models.schemas.observations import Batch
from services.access.actor import Actor
from services.backtests.reading import get_backtest
from services.backtests.running import start_backtest
from services.demo import demo_portfolios
from services.jobs.status import is_unfinished
from services.observations.writing import store_observations
from services.store import Store

_DEMO = Actor("demo")


def run_demo(store: Store, address: str) -> None:
    for portfolio, body in demo_portfolios().items():
        try:
            store_observations(store, _DEMO, [Upload(portfolio, Batch.model_validate(body))])
            # With the key, starting the demo again shows the same backtests and stores no more.
            backtest = start_backtest(store, _DEMO, portfolio, BacktestRequest.model_validate({}), f"demo {portfolio}")
        except TailcheckError as error:
            typer.echo(f"\nThe demo leaves portfolio {portfolio} as it is. {error}")
            continue
        while is_unfinished(store, backtest):
            time.sleep(0.1)
        typer.echo(f"\n{summary(get_backtest(store, _DEMO, backtest))}")
    typer.echo(f"\nTailcheck is ready at {address} (the API's reference is at {address}/docs). Ctrl-C stops it.")
