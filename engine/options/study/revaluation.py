"""The next day's P&L of a short position in each contract, by full revaluation in the model's own scenarios.

Pricing every scenario afresh would nest one simulation in another. Instead each expiry is priced on a grid of strikes
and variances that spans the scenarios, and read off by cubics. Some scenarios are priced afresh to measure the error.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import kernel
from engine.options.chain import Chain, in_money
from engine.options.study.market import Contracts
from engine.options.study.models import Model

# As a share of the standard deviation of a position's P&L. The grid is refined until the error is below it.
TOLERANCE = 0.005
_GRIDS = ((96, 8), (192, 16), (384, 32))
_CHECKED_RANKS = np.array([0.001, 0.01, 0.05, 0.3, 0.7, 0.95, 0.99, 0.999])


@dataclass(frozen=True)
class Forecasts:
    pit: Floats
    # A row for each contract and a column for each tail; positive for a loss.
    var: Floats
    interpolation_error: float


@kernel
def _cubic_weights(place: float, nodes: int) -> tuple[int, float, float, float, float]:
    """The first of the four nodes around a place on an even grid, and Lagrange's weights."""
    first = min(max(int(place) - 1, 0), nodes - 4)
    a = place - first
    b, c, d = a - 1.0, a - 2.0, a - 3.0
    return first, -b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0


@kernel
def _read_off(table: Floats, rows: Floats, strikes: Floats, shifts: Floats) -> Floats:
    """For each strike and scenario, the table at row `rows[scenario]` and column `strike - shifts[scenario]`."""
    out = np.empty((strikes.size, rows.size))
    for s in range(rows.size):
        row, r0, r1, r2, r3 = _cubic_weights(rows[s], table.shape[0])
        for k in range(strikes.size):
            i, c0, c1, c2, c3 = _cubic_weights(strikes[k] - shifts[s], table.shape[1])
            value = 0.0
            for j, weight in enumerate((r0, r1, r2, r3)):
                r = row + j
                value += weight * (
                    c0 * table[r, i] + c1 * table[r, i + 1] + c2 * table[r, i + 2] + c3 * table[r, i + 3]
                )
            out[k, s] = value
    return out


@dataclass(frozen=True)
class Revaluation:
    """One day's contracts, each with a next-day price, under one model's scenarios."""

    model: Model
    point: Floats
    contracts: Contracts
    moves: Floats
    variances: Floats

    def _calls(self, variance: float, years: Floats, steps: Ints, strikes: Floats) -> Floats:
        """Tomorrow's, of options that have so many `steps` left today."""
        values, alive = np.maximum(1.0 - strikes, 0.0), years > 0
        if alive.any():
            chain, places = Chain.of(years[alive], np.maximum(steps[alive] - 1, 1), strikes[alive])
            values[alive] = self.model.calls(self.point, variance, chain)[places]
        return values

    def exact(self, scenario: int) -> Floats:
        held = self.contracts
        asset = held.next_asset * np.exp(self.moves[scenario])
        calls = self._calls(float(self.variances[scenario]), held.next_years, held.steps, held.next_cash / asset)
        return in_money(calls, asset, held.next_cash, held.call)

    def interpolated(self, strikes: int, states: int) -> Floats:
        """Tomorrow's prices, with a row for each contract and a column for each scenario."""
        held, volatilities = self.contracts, np.sqrt(self.variances)
        logs = np.log(held.next_cash / held.next_asset)
        grid, spacing = np.linspace(logs.min() - self.moves.max(), logs.max() - self.moves.min(), strikes, retstep=True)
        levels, gap = np.linspace(volatilities.min(), volatilities.max(), states, retstep=True)
        expiries, firsts = np.unique(held.next_years, return_index=True)
        nodes = np.repeat(expiries, strikes), np.repeat(held.steps[firsts], strikes)
        priced = {level: self._calls(level**2, *nodes, np.tile(np.exp(grid), expiries.size)) for level in set(levels)}
        tables = np.array([priced[level] for level in levels]).reshape(states, expiries.size, strikes)

        rows, growth = (volatilities - levels[0]) / (gap or 1.0), np.exp(self.moves)
        prices = np.empty((logs.size, self.moves.size))
        for i, years in enumerate(expiries):
            of = held.next_years == years
            asset, cash = held.next_asset[of, None] * growth, held.next_cash[of, None]
            if years > 0:
                calls = _read_off(tables[:, i].copy(), rows, (logs[of] - grid[0]) / spacing, self.moves / spacing)
            else:
                calls = np.maximum(1.0 - cash / asset, 0.0)
            prices[of] = in_money(calls, asset, cash, held.call[of, None])
        return prices

    def checked(self) -> tuple[Floats, float]:
        """Tomorrow's prices, and their largest error in scenarios from across the range of moves."""
        probes = np.argsort(self.moves)[(_CHECKED_RANKS * self.moves.size).astype(int)]
        exact = np.column_stack([self.exact(scenario) for scenario in probes])
        for grid in _GRIDS:
            prices = self.interpolated(*grid)
            # The floor is for a contract that the model holds to be worthless come what may.
            scale = np.maximum(prices.std(axis=1), 0.01 * self.contracts.price)
            error = float(np.max(np.abs(prices[:, probes] - exact) / scale[:, None]))
            if not error > TOLERANCE:
                break
        return prices, error


def forecast(revaluation: Revaluation, model_prices: Floats, tails: Floats) -> Forecasts:
    """The P&L is measured from the model's own price today, so that a pricing error is not taken for a day's move."""
    prices, error = revaluation.checked()
    pnl, held = np.subtract(model_prices[:, None], prices, out=prices), revaluation.contracts
    pnl.sort(axis=1)
    realised, size = held.price - held.next_price, pnl.shape[1]
    below = np.array([np.searchsorted(row, value) for row, value in zip(pnl, realised, strict=True)])
    # A draw from the same law falls below the k-th of n scenarios with probability k / (n + 1).
    ranks = np.clip(np.rint(tails * (size + 1)).astype(int), 1, size)
    return Forecasts((below + 0.5) / (size + 1), -pnl[:, ranks - 1], error)
