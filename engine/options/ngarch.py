"""Duan's (1995) option prices under NGARCH, by Monte Carlo. Under the pricing measure, for each trading day,

    ln return = carry - h/2 + sqrt(h) e,    next h = alpha0 + h (alpha1 (e - gamma)^2 + beta1).

Paths come in antithetic pairs and serve every strike and expiry. There are two control variates, with fitted
coefficients: the same option on a lognormal asset driven by the same shocks, and the asset itself.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import kernel
from engine.options.black_scholes import black
from engine.options.chain import Chain


class Ngarch(NamedTuple):
    alpha0: float
    alpha1: float
    beta1: float
    gamma: float

    @property
    def persistence(self) -> float:
        return self.alpha1 * (1.0 + self.gamma**2) + self.beta1

    def next_variance(self, variance: float, shock: Floats | float) -> Floats:
        return self.alpha0 + variance * (self.alpha1 * np.square(shock - self.gamma) + self.beta1)


def draw_shocks(rng: np.random.Generator, steps: int, paths: int) -> Floats:
    """A row for each day, so the first days' shocks do not depend on how many days are drawn."""
    return rng.standard_normal((steps, (paths + 1) // 2))


def filtered(model: Ngarch, first: float, returns: Floats, spans: Ints) -> Floats:
    """The variance of the next day's return at each close, from the returns (net of carry) up to that close.

    A return that spans several trading days is shared among them, with the scatter expected about that share.
    """
    variances = [first]
    for total, span in zip(returns.tolist(), spans.tolist(), strict=True):
        h = variances[-1]
        for _ in range(span):
            shock = (total / span + 0.5 * h) / math.sqrt(h)
            # The shock grows with h itself, so wild parameters would overflow without the cap.
            h = min(float(model.next_variance(h, shock)) + model.alpha1 * h * (1.0 - 1.0 / span), 1.0)
        variances.append(h)
    return np.array(variances)


@kernel
def _step(model: Ngarch, shocks: Floats, sign: float, logs: Floats, variances: Floats) -> None:
    alpha0, alpha1, beta1, gamma = model
    for p in range(shocks.size):
        e, h = sign * shocks[p], variances[p]
        logs[p] += math.sqrt(h) * e - 0.5 * h
        variances[p] = alpha0 + h * (alpha1 * (e - gamma) * (e - gamma) + beta1)


@kernel
def _controlled_call(strike: float, assets: Floats, controls: Floats, total: float) -> tuple[float, float]:
    """A call and its standard error. It is found from the straddle, so that calls and puts share one estimate."""
    pairs = assets.shape[1]
    known = 2.0 * black(1.0, strike, total, True) - (1.0 - strike)
    y = c = s = yy = cc = ss = yc = ys = cs = 0.0
    for p in range(pairs):
        payoff = 0.5 * (abs(assets[0, p] - strike) + abs(assets[1, p] - strike)) - known
        control = 0.5 * (abs(controls[0, p] - strike) + abs(controls[1, p] - strike)) - known
        asset = 0.5 * (assets[0, p] + assets[1, p]) - 1.0
        y, c, s = y + payoff, c + control, s + asset
        yy, cc, ss = yy + payoff * payoff, cc + control * control, ss + asset * asset
        yc, ys, cs = yc + payoff * control, ys + payoff * asset, cs + control * asset
    y, c, s = y / pairs, c / pairs, s / pairs
    yy, cc, ss = yy / pairs - y * y, cc / pairs - c * c, ss / pairs - s * s
    yc, ys, cs = yc / pairs - y * c, ys / pairs - y * s, cs / pairs - c * s
    # Least squares on the asset first, and then on what the asset leaves of the lognormal option, if anything.
    y, c = y - ys / ss * s, c - cs / ss * s
    yy, yc, left = yy - ys * ys / ss, yc - ys * cs / ss, cc - cs * cs / ss
    slope = yc / left if left > 1e-9 * cc else 0.0
    call = 0.5 * (known + y - slope * c + 1.0 - strike)
    return call, 0.5 * math.sqrt(max(yy - slope * yc, 0.0) / (pairs - 3))


@kernel
def _simulate(model: Ngarch, first: float, steps: Ints, starts: Ints, strikes: Floats, shocks: Floats) -> Floats:
    alpha0, alpha1, beta1, gamma = model
    pairs, out = shocks.shape[1], np.empty((2, strikes.size))
    logs, variances, walk = np.zeros((2, pairs)), np.full((2, pairs), first), np.zeros(pairs)
    controls = np.empty((2, pairs))
    done, expected, total = 0, first, 0.0
    for expiry in range(steps.size):
        for day in range(done, steps[expiry]):
            _step(model, shocks[day], 1.0, logs[0], variances[0])
            _step(model, shocks[day], -1.0, logs[1], variances[1])
            today, spread = shocks[day], math.sqrt(expected)
            for p in range(pairs):
                walk[p] += spread * today[p]
            total += expected
            expected = alpha0 + expected * (alpha1 * (1.0 + gamma * gamma) + beta1)
        done, assets, median = steps[expiry], np.exp(logs), math.exp(-0.5 * total)
        for p in range(pairs):
            growth = math.exp(walk[p])
            controls[0, p], controls[1, p] = median * growth, median / growth
        for i in range(starts[expiry], starts[expiry + 1]):
            out[0, i], out[1, i] = _controlled_call(strikes[i], assets, controls, total)
    return out


def calls(model: Ngarch, variance: float, chain: Chain, shocks: Floats) -> tuple[Floats, Floats]:
    """Calls and their standard errors, where `variance` is that of the first day's return."""
    if chain.steps[-1] > len(shocks):
        raise ValueError("The shocks end before the last expiry")
    values, errors = _simulate(model, variance, chain.steps, chain.starts, chain.strikes, shocks)
    return np.clip(values, np.maximum(1.0 - chain.strikes, 0.0), 1.0), errors
