"""Options grouped by expiry, in units that leave out the spot, the rates and the currency.

An option is described by `asset`, the spot less the dividends up to expiry, and `cash`, the discounted strike. Every
pricer here gives the value of a call as a share of `asset`, and that depends on the strike only through cash / asset.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import kernel
from engine.options.black_scholes import black

DAYS_A_YEAR = 365
TRADING_DAYS_A_YEAR = 252


@dataclass(frozen=True)
class Chain:
    """Expiry i has the strikes `strikes[starts[i]:starts[i + 1]]`, as shares of its forward. Expiries rise."""

    years: Floats
    # Trading days to each expiry, for a model in discrete time.
    steps: Ints
    starts: Ints
    strikes: Floats

    @classmethod
    def of(cls, years: Floats, steps: Ints, strikes: Floats) -> tuple["Chain", Ints]:
        """The chain of some options, and the place of each in it. A call and a put of one strike share a place."""
        distinct, places = np.unique(years + 1j * strikes, return_inverse=True)
        expiries, starts = np.unique(distinct.real, return_index=True)
        steps_of = np.empty(expiries.size, np.int64)
        steps_of[np.searchsorted(expiries, years)] = steps
        return cls(expiries, steps_of, np.append(starts, distinct.size), distinct.imag.copy()), places

    def for_strikes(self, of_expiries: Floats) -> Floats:
        return np.repeat(of_expiries, np.diff(self.starts))


@kernel
def lognormal_calls(strikes: Floats, variances: Floats) -> Floats:
    out = np.empty(strikes.size)
    for i in range(out.size):
        out[i] = black(1.0, strikes[i], variances[i], True)
    return out


def in_money(calls: Floats, asset: Floats, cash: Floats, call: Bools) -> Floats:
    """Prices from a pricer's calls, and puts by parity."""
    return asset * (calls - np.where(call, 0.0, 1.0 - cash / asset))


def price_bounds(asset: Floats, cash: Floats, call: Bools) -> tuple[Floats, Floats]:
    """Below the first or above the second, a price allows an arbitrage against the asset and a bond."""
    return np.maximum(np.where(call, asset - cash, cash - asset), 0.0), np.where(call, asset, cash)


def breaks_bounds(prices: Floats, asset: Floats, cash: Floats, call: Bools) -> Bools:
    """By more than rounding."""
    lower, upper = price_bounds(asset, cash, call)
    return (prices < lower - 1e-12 * asset) | (prices > upper + 1e-12 * asset)
