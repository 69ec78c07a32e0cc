"""Books whose forecasts are exactly right, and P&L that is wrong for a standard normal forecast in one known way."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import optimize, stats

from engine.backtest.inputs import History
from engine.forecasts.daily import Forecasts
from engine.forecasts.grid import Grid
from engine.forecasts.parametric import Parametric
from engine.forecasts.scenarios import Scenarios

DAYS = 250
GRIDS = {
    "3": np.array([1, 50, 99]) / 100,
    "9": np.array([1, 2.5, 5, 25, 50, 75, 95, 97.5, 99]) / 100,
    "99": np.arange(1, 100) / 100,
    "loss side": np.array([1, 2.5, 5]) / 100,
}
Z = stats.norm()


@dataclass(frozen=True)
class Book:
    draw: Callable
    quantiles: Callable
    continuous: bool = True
    days: int = DAYS
    # The book that it becomes half way.
    later: str | None = None


def of_law(law, **more):
    return Book(lambda rng, size: law.rvs(size=size, random_state=rng), law.ppf, **more)


def of_quantiles(quantiles, **more):
    return Book(lambda rng, size: quantiles(rng.random(size)), quantiles, **more)


def mixture(*parts):
    """Of normals, each a weight, a mean and a standard deviation."""
    weights, means, sds = np.transpose(parts)

    def draw(rng, size):
        which = rng.choice(len(parts), size, p=weights)
        return means[which] + sds[which] * rng.standard_normal(size)

    def quantile(p):
        return optimize.brentq(lambda x: weights @ Z.cdf((x - means) / sds) - p, -500, 500, xtol=1e-13)

    return Book(draw, np.vectorize(quantile))


def gamma_book(sign, days=DAYS):
    """0.3 z + sign (z^2 - 1) / 2, which is a non-central chi-squared moved and scaled."""
    law = stats.ncx2(1, 0.09)

    def draw(rng, size):
        z = rng.standard_normal(size)
        return 0.3 * z + sign * (z * z - 1) / 2

    return Book(draw, lambda p: sign * (law.ppf(p if sign > 0 else 1 - p) - 1.09) / 2, days=days)


def flat_on(share):
    def quantiles(p):
        side = np.minimum(p, 1 - p) / (1 - share)
        return np.where(side < 0.5, np.sign(0.5 - p) * Z.ppf(np.minimum(side, 0.5)), 0.0)

    return of_quantiles(quantiles, continuous=False)


_FLOORED = of_quantiles(lambda p: np.maximum(Z.ppf(p), -1.0), continuous=False)
BOOKS = {
    "Normal": of_law(Z),
    "t(4)": of_law(stats.t(4)),
    "Jump to default": mixture((0.996, 0, 1), (0.004, -15, 1)),
    "Long gamma": gamma_book(1),
    "Short gamma, 5,000 days": gamma_book(-1, 5_000),
    "Flat on 30% of days": flat_on(0.3),
    "Cauchy": of_law(stats.cauchy()),
    "Two humps": mixture((0.6, -2, 0.2), (0.4, 3, 0.2)),
    "A peg that breaks": mixture((0.975, 0.02, 0.01), (0.025, -20, 10)),
    "A floor on 16% of days": _FLOORED,
    "Whole ticks": of_quantiles(lambda p: np.round(2 * Z.ppf(p)), continuous=False),
    "A digital option": of_quantiles(lambda p: np.where(p <= 0.3, -7.0, 3.0), continuous=False),
    "Carry, and a default on 0.9% of days": of_quantiles(lambda p: np.where(p <= 0.009, -99.0, 1.0), continuous=False),
    "Flat on 90% of days": flat_on(0.9),
    "A floor, then none": replace(_FLOORED, later="Normal"),
    "Known to be flat, then not": of_quantiles(np.zeros_like, continuous=False, later="Normal"),
}


def garch(shocks, alpha=0.08, beta=0.9):
    """Volatilities, from a variance of 1."""
    variance, path = 1.0, []
    for shock in shocks.tolist():
        path.append(variance**0.5)
        variance = 1 - alpha - beta + variance * (beta + alpha * shock * shock)
    return np.array(path)


def history_of(rng, forms, pnl, **settings):
    """`forms` follow each other in time. Draws within a cell depend on the date, so each history has its own dates."""
    dates = np.busday_offset("2000-01-03", rng.integers(-50_000, 200_000) + np.arange(len(pnl)))
    parts = np.array_split(np.arange(len(pnl)), len(forms))
    return History(
        Forecasts(dates, [(rows, form(rows)) for rows, form in zip(parts, forms, strict=True)]),
        {"actual": pnl},
        **settings,
    )


@cache
def knots(book, grid):
    return BOOKS[book].quantiles(GRIDS[grid])


def _by_day(book, days, of):
    """`of(book)` has a row for each day, or one for all."""
    first, later = of(book), of(BOOKS[book].later) if BOOKS[book].later else None
    return first if later is None else np.where(np.arange(days)[:, None] < days // 2, first, later)


def forecasts(book, form, scale, rng):
    """A function of the rows for each stretch of days. "9, then 99" is a grid that changes half way."""
    if form == "distribution":
        return [lambda rows: Parametric([{"mean": 0.0, "sd": s} for s in scale.tolist()])]
    if form == "scenarios":
        drawn = _by_day(book, scale.size, lambda name: BOOKS[name].draw(rng, (scale.size, 250)))
        return [lambda rows: Scenarios(scale[:, None] * drawn)]

    def on(grid):
        values = scale[:, None] * _by_day(book, scale.size, lambda name: knots(name, grid))
        return lambda rows: Grid(GRIDS[grid], values[rows])

    return [on(grid) for grid in form.split(", then ")]


def correct(book, form, rng):
    """The position's size varies from day to day, and the forecast knows it."""
    scale = 1e6 * garch(rng.standard_normal(BOOKS[book].days))
    pnl = scale * _by_day(book, scale.size, lambda name: BOOKS[name].draw(rng, (scale.size, 1)))[:, 0]
    return history_of(rng, forecasts(book, form, scale, rng), pnl)


def rolling(law, form, rng):
    """A historical simulation over the last 250 days, as scenarios or as their sample quantiles."""
    past = BOOKS[law].draw(rng, 250 + DAYS)
    windows = np.lib.stride_tricks.sliding_window_view(past, 250)[:-1]
    if form == "scenarios":
        return history_of(rng, [lambda rows: Scenarios(windows)], past[250:])
    grid, _, method = form.partition(" ")
    values = np.quantile(windows, GRIDS[grid], axis=1, method=method or "linear").T
    return history_of(rng, [lambda rows: Grid(GRIDS[grid], np.ascontiguousarray(values))], past[250:])


def overlapping(volatility, form, rng, horizon=10):
    """Ten-day P&L, observed daily. Under GARCH the forecast is the true law, from a table of simulated paths."""
    shocks = rng.standard_normal(500 + DAYS + horizon - 1)
    sd = (garch(shocks) if volatility == "GARCH" else np.ones(shocks.size))[500:]
    pnl = np.convolve(sd * shocks[500:], np.ones(horizon), "valid")
    values = np.tile(np.sqrt(horizon) * knots("Normal", form), (DAYS, 1))
    if volatility == "GARCH":
        starts, table = _garch_quantiles(form, horizon)
        values = np.column_stack([np.interp(sd[:DAYS], starts, column) for column in table.T])
    return history_of(rng, [lambda rows: Grid(GRIDS[form], values)], pnl, horizon=horizon, overlapping=True)


@cache
def _garch_quantiles(grid, horizon):
    shocks, starts, rows = np.random.default_rng(0).standard_normal((horizon, 500_000)), np.geomspace(0.4, 8, 25), []
    for start in starts:
        variance, total = start**2, 0.0
        for shock in shocks:
            total, variance = total + np.sqrt(variance) * shock, 0.02 + variance * (0.9 + 0.08 * shock**2)
        rows.append(np.quantile(np.concatenate([total, -total]), GRIDS[grid]))
    return starts, np.array(rows)


def _in_garch(rng):
    shocks = rng.standard_normal(500 + DAYS)
    return (garch(shocks) * shocks)[500:]


def _stepped(before, after, days):
    return lambda rng: rng.standard_normal(DAYS) * np.where(np.arange(DAYS) < DAYS - days, before, after)


def _ar1(rng, rho=0.25):
    z = rng.standard_normal(DAYS)
    for t in range(1, DAYS):
        z[t] = rho * z[t - 1] + np.sqrt(1 - rho * rho) * z[t]
    return z


# Each with its cause, and its amount where the cause has one that is known.
FAULTS = {
    "t(4) of variance 1": (lambda rng: rng.standard_t(4, DAYS) / np.sqrt(2), "tails", None),
    "Volatility 1.15": (lambda rng: 1.15 * rng.standard_normal(DAYS), "volatility", 1.15),
    "Mean -0.2": (lambda rng: rng.standard_normal(DAYS) - 0.2, "bias", -0.2),
    "GARCH(1,1), 0.08 and 0.9": (_in_garch, "slow", 0.08),
    "(8 - Gamma(8))/√8": (lambda rng: (8 - rng.standard_gamma(8, DAYS)) / np.sqrt(8), "skew", None),
    "Volatility 0.9, then 1.4 for 60 days": (_stepped(0.9, 1.4, 60), "break", 1.4 / 0.9),
    "z, less 6 on 0.8% of days": (lambda rng: rng.standard_normal(DAYS) - 6 * (rng.random(DAYS) < 0.008), None, None),
    "Volatility 1, then 1.8 for 100 days": (_stepped(1.0, 1.8, 100), "break", 1.8),
    "Volatility 0.8": (lambda rng: 0.8 * rng.standard_normal(DAYS), "volatility", 0.8),
    "Volatility 1.5": (lambda rng: 1.5 * rng.standard_normal(DAYS), "volatility", 1.5),
    "Autocorrelation 0.25": (_ar1, "autocorrelation", 0.25),
    "Forecasts a day late": (lambda rng: rng.standard_normal(DAYS), "misaligned", 1),
    "Forecasts a day early": (lambda rng: rng.standard_normal(DAYS), "misaligned", -1),
    "Forecasts 1,000 times too large": (lambda rng: rng.standard_normal(DAYS) / 1000, "units", 1000),
}


def wrong(fault, form, rng):
    draw, cause, amount = FAULTS[fault]
    true = sent = np.ones(DAYS)
    if cause == "misaligned":
        # The logarithm of volatility changes by 0.4 a day.
        scale = np.exp(0.4 / np.sqrt(2) * rng.standard_normal(DAYS + 2))
        true, sent = scale[1:-1], scale[1 - amount :][:DAYS]
    return history_of(rng, forecasts("Normal", form, sent, rng), true * draw(rng))
