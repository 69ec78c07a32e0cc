"""Three portfolios on real prices from the `arch` package: a dangerous model, a too cautious one and a sound one."""

import csv
import gzip
import math
from collections.abc import Callable
from importlib.metadata import distribution
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array = NDArray[np.float64]
Model = Callable[[Array], Array]

POSITION = 1_000_000.0
DAYS = 750
HISTORY = 250
# The RiskMetrics decay for daily data. After 250 days a weight has fallen to 2e-7 of the first.
DECAY = 0.94
DEGREES_OF_FREEDOM = 5

PERCENTILES = [percent / 100 for percent in range(1, 100)]
NINE_POINTS = [0.01, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.99]


def demo_portfolios() -> dict[str, dict[str, Any]]:
    """The body of `POST /v1/portfolios/{id}/observations` for each portfolio id."""
    return {
        "sp500": _batch(read_prices("sp500", "Adj Close"), _flat_normal, PERCENTILES),
        "nasdaq": _batch(read_prices("nasdaq", "Adj Close"), _doubled_student, NINE_POINTS),
        "wti-oil": _batch(read_prices("wti", "DCOILWTICO"), _filtered_history, None),
    }


def read_prices(market: str, column: str) -> dict[str, float]:
    """Closing prices by ISO date, oldest first."""
    # Importing any part of arch loads pandas and statsmodels, which takes seconds; its files need neither.
    path = distribution("arch").locate_file(f"arch/data/{market}/{market}.csv.gz")
    with gzip.open(str(path), "rt", encoding="utf-8", newline="") as file:
        # The oil series marks a holiday with a full stop.
        return {_iso_date(row["Date"]): float(row[column]) for row in csv.DictReader(file) if row[column] != "."}


def _iso_date(american: str) -> str:
    month, day, year = map(int, american.split("/"))
    return f"{year}-{month:02}-{day:02}"


def _batch(prices: dict[str, float], model: Model, probabilities: list[float] | None) -> dict[str, Any]:
    """A model is shown only the P&L before the day it forecasts. With no `probabilities`, it gives scenarios."""
    dates, closes = list(prices)[1:], np.array(list(prices.values()))
    pnl = np.round(POSITION * np.diff(closes) / closes[:-1], 2)
    form = "quantiles" if probabilities else "scenarios"
    observations = [
        {"date": dates[day], "pnl": float(pnl[day]), form: np.round(model(pnl[day - 2 * HISTORY : day]), 2).tolist()}
        for day in range(len(pnl) - DAYS, len(pnl))
    ]
    grid = {"probabilities": list(probabilities)} if probabilities else {}
    return {"model": "default", **grid, "observations": observations}


def _ewma_volatilities(history: Array) -> Array:
    """For each day after the first year, and the day to come, from the year before it."""
    weights = DECAY ** np.arange(HISTORY)
    return np.sqrt(np.convolve(history**2, weights / weights.sum(), "valid"))


def _flat_normal(history: Array) -> Array:
    """A normal that weighs the last year's days alike, and so wakes up late."""
    return math.sqrt(np.mean(history[-HISTORY:] ** 2)) * special.ndtri(PERCENTILES)


def _doubled_student(history: Array) -> Array:
    scale = _ewma_volatilities(history)[-1] * math.sqrt(1 - 2 / DEGREES_OF_FREEDOM)
    return 2 * scale * special.stdtrit(DEGREES_OF_FREEDOM, NINE_POINTS)


def _filtered_history(history: Array) -> Array:
    """The last year's P&L, each day's scaled from its own volatility to the one forecast (Hull and White)."""
    volatilities = _ewma_volatilities(history)
    return history[-HISTORY:] * volatilities[-1] / volatilities[:-1]
