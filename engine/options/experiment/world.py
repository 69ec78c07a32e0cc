"""The true market, and paths drawn from it."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.compiled import kernel

VARIANCE_FLOOR = 1e-6


@dataclass(frozen=True)
class World:
    """One European option, held to expiry, on an asset whose variance follows Heston's (1993) process."""

    spot: float
    strike: float
    maturity: float
    call: bool
    long: bool
    drift: float
    rate: float
    dividend_yield: float
    v0: float
    theta: float
    kappa: float
    eta: float
    rho: float

    @property
    def constant_variance(self) -> bool:
        return self.eta == 0.0 and self.v0 == self.theta

    @property
    def priced(self) -> bool:
        """Whether the option's true price is known: the mixture holds only for zero correlation."""
        return self.rho == 0.0 or self.eta == 0.0

    def years_left(self, steps: int) -> Floats:
        """At the start of each step, and exactly 0 after the last."""
        return self.maturity * np.arange(steps, -1, -1) / steps


@dataclass(frozen=True)
class Paths:
    """One path in each row. A state has one more entry than there are steps."""

    dt: float
    shocks: Floats
    returns: Floats
    # ln(spot / strike). All prices are in units of the strike, so that no result depends on the currency.
    moneyness: Floats
    variance: Floats


@kernel
def _variances(shocks: Floats, v0: float, theta: float, kappa: float, eta: float, dt: float) -> Floats:
    out = np.empty((shocks.shape[0], shocks.shape[1] + 1))
    for r in range(shocks.shape[0]):
        v = out[r, 0] = v0
        for t in range(shocks.shape[1]):
            v = max(v + kappa * (theta - v) * dt + eta * math.sqrt(v * dt) * shocks[r, t], VARIANCE_FLOOR)
            out[r, t + 1] = v
    return out


def draw_paths(world: World, steps: int, rng: np.random.Generator, size: int) -> Paths:
    """Euler steps of the variance and of the log price."""
    dt = world.maturity / steps
    shocks, others = rng.standard_normal((2, size, steps))
    correlated = world.rho * shocks + math.sqrt(1.0 - world.rho**2) * others
    variance = _variances(correlated, world.v0, world.theta, world.kappa, world.eta, dt)
    v = variance[:, :-1]
    returns = (world.drift - 0.5 * v) * dt + np.sqrt(v * dt) * shocks
    start = np.full((size, 1), math.log(world.spot / world.strike))
    return Paths(dt, shocks, returns, np.cumsum(np.hstack([start, returns]), axis=1), variance)
