"""Histories on which engine versions differ, with the options to backtest them by. Nothing here may change."""

import numpy as np
from scipy import special

from engine.backtest.inputs import History, Options
from engine.forecasts.daily import Forecasts
from engine.forecasts.grid import Grid
from engine.forecasts.scenarios import Scenarios

NINE = np.array([0.01, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.99])
SINGLE = 0.9900000095


def cases():
    # Stratified, so that no random stream of NumPy's is part of the record.
    z = special.ndtri((np.arange(250) * 97 % 250 + 0.5) / 250)
    daily, rows = np.busday_offset("2020-01-02", np.arange(250)), np.arange(250)
    months = (np.datetime64("2000-02") + rows).astype("datetime64[D]") - 1

    def grid(p, pnl, values=None, **settings):
        form = Grid(np.array(p), np.tile(special.ndtri(p) if values is None else values, (250, 1)))
        return History(Forecasts(daily, [(rows, form)]), {"actual": pnl}, **settings)

    def reported(dates, level, n=250, **pnl):
        return History(Forecasts(dates[:n], var={level: np.full(n, 2.33), 0.975: np.full(n, 1.96)}), pnl)

    scenarios = Scenarios(np.tile(np.maximum(z, -1.0), (250, 1)))
    histories = {
        "a jump": grid(NINE, np.where(rows == 9, -15.0, z)),
        "flat days": grid(NINE, np.where(np.abs(z) < 0.4, 0.0, z)),
        "a floor": grid(NINE, np.maximum(z, -1.0), np.maximum(special.ndtri(NINE), -1.0)),
        "three knots": grid([0.01, 0.5, 0.99], 1.3 * z),
        "the loss side": grid(NINE[:3], 1.2 * z),
        "a computed level": grid([1 - 0.99, 0.05, 0.5, 0.95], 1.4 * z),
        "overlap": grid(NINE, 1.1 * z, horizon=2, overlapping=True),
        "tied scenarios": History(Forecasts(daily, [(rows, scenarios)]), {"actual": np.maximum(1.2 * z[::-1], -1.0)}),
        "a PIT of 0": History(Forecasts(daily, pit=np.where(rows == 9, 0.0, special.ndtr(z))), {}),
        "single precision": reported(daily, SINGLE, actual=1.4 * z),
        "months": reported(months, 0.99, actual=1.2 * z),
        "twelve days": reported(daily, 0.99, 12, hypothetical=z[1:13], risk_theoretical=z[1:13], actual=z[1:13]),
        "fees": reported(daily, 0.99, hypothetical=1.4 * z, actual=1.4 * z + 1),
    }
    found = {name: (history, Options(replications=500)) for name, history in histories.items()}
    found["its own levels"] = histories["single precision"], Options(levels=(0.975, SINGLE), replications=500)
    found["drawn tails"] = histories["a jump"], Options(randomized_tails=True, seed=7, window=200, replications=500)
    # Enough replications for a table of several parts, each with its own stream.
    found["a table in parts"] = histories["a jump"], Options(levels=(0.9, 0.99), replications=30_000)
    return found
