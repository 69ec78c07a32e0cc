"""Six real series for which other software's results are known, rebuilt from the index data that `arch` ships.

Each is a long position of 1,000,000 with one-day forecasts. The rounding (P&L to cents, mean and sd to four
places) is part of the recipe: the numbers in `expected.json` were computed after it.
"""

import importlib
from functools import cache

import numpy as np
from scipy import stats

POSITION = 1_000_000.0
HISTORY = 250
DEGREES_OF_FREEDOM = 5


def _ewma(pnl):
    variances = [np.mean(pnl[:HISTORY] ** 2)]
    for yesterday in pnl[HISTORY:-1]:
        variances.append(0.94 * variances[-1] + 0.06 * yesterday**2)
    return np.zeros(len(variances)), np.sqrt(variances)


def _rolling(pnl):
    windows = np.lib.stride_tricks.sliding_window_view(pnl[:-1], HISTORY)
    return windows.mean(axis=1), windows.std(axis=1, ddof=1)


# Index, mean and sd, family, first day, last day.
_RECIPES = {
    # A crisis, with clustered exceptions.
    "sp500_2008_roll250": ("sp500", _rolling, "normal", "2008-01-01", "2008-12-31"),
    # At 99% these three have no exception, one, and several with none in a row.
    "sp500_2003_ewma": ("sp500", _ewma, "normal", "2003-01-01", "2003-12-31"),
    "sp500_2009_ewma_t5": ("sp500", _ewma, "student_t", "2009-01-01", "2009-12-31"),
    "sp500_2007_ewma": ("sp500", _ewma, "normal", "2007-01-01", "2007-12-31"),
    # A model that passes.
    "nasdaq_2005_2006_ewma": ("nasdaq", _ewma, "normal", "2005-01-01", "2006-12-31"),
    # 1,000 days.
    "nasdaq_2015_2018_ewma_t5": ("nasdaq", _ewma, "student_t", "2015-01-12", "2018-12-31"),
}
NAMES = tuple(_RECIPES)


def _daily_pnl(index):
    closes = importlib.import_module(f"arch.data.{index}").load()["Adj Close"].dropna()
    prices = closes.to_numpy()
    dates = np.datetime_as_string(closes.index.to_numpy(), unit="D")
    return dates[1:], np.round(POSITION * (prices[1:] / prices[:-1] - 1), 2)


def _unit_shock(family):
    """The family's law with mean 0 and sd 1, and its ES at 97.5%."""
    if family == "normal":
        return stats.norm(), stats.norm.pdf(stats.norm.ppf(0.025)) / 0.025
    df = DEGREES_OF_FREEDOM
    shock = stats.t(df, scale=np.sqrt(1 - 2 / df))
    quantile = shock.ppf(0.025)
    return shock, (df - 2 + quantile**2) / (df - 1) * shock.pdf(quantile) / 0.025


@cache
def case(name):
    """The series as arrays, with its `family`. `sigma` is the forecast's sd, also for Student's t."""
    index, moments, family, first, last = _RECIPES[name]
    dates, pnl = _daily_pnl(index)
    mu, sigma = np.round(moments(pnl), 4)
    chosen = (dates[HISTORY:] >= first) & (dates[HISTORY:] <= last)
    dates, pnl, mu, sigma = (column[chosen] for column in (dates[HISTORY:], pnl[HISTORY:], mu, sigma))
    shock, shortfall = _unit_shock(family)
    columns = {
        "date": dates,
        "pnl": pnl,
        "mu": mu,
        "sigma": sigma,
        "pit": shock.cdf((pnl - mu) / sigma),
        "var_95": -mu - sigma * shock.ppf(0.05),
        "var_975": -mu - sigma * shock.ppf(0.025),
        "var_99": -mu - sigma * shock.ppf(0.01),
        "es_975": -mu + sigma * shortfall,
    }
    # Tests share the cached arrays, so none of them may write to one.
    for column in columns.values():
        column.flags.writeable = False
    return {**columns, "family": family}
