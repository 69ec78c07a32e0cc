"""Heston (1993) prices by Fourier integration: dv = kappa (theta - v) dt + xi sqrt(v) dZ, with corr(dZ, dW) = rho.

The integral is Lewis's (2001), of the gap between the characteristic function and a lognormal's of the same mean
variance. That gap has no poles near the path, so the trapezoid rule converges geometrically, and its even spacing lets
all the strikes of an expiry share the nodes, with no sine or cosine for each pair of strike and node.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import kernel
from engine.options.chain import Chain, lognormal_calls

# Both as shares of the forward: the part of the integral left out, and the change at which halving the step stops.
_TAIL = 1e-10
_SETTLED = 1e-7
_EULER_STEPS = 256


class Heston(NamedTuple):
    kappa: float
    theta: float
    xi: float
    rho: float


def mean_variance(model: Heston, variance: float, years: Floats) -> Floats:
    """The expected total variance up to each expiry."""
    return model.theta * years - (variance - model.theta) * np.expm1(-model.kappa * years) / model.kappa


@kernel
def _characteristic(u: float, years: float, variance: float, model: Heston) -> complex:
    """Of ln(S / forward) at u - i/2, in the form that stays on one branch of the logarithm and holds at xi = 0."""
    kappa, theta, xi, rho = model
    square = u * u + 0.25
    beta = complex(kappa - 0.5 * rho * xi, -rho * xi * u)
    root = cmath.sqrt(beta * beta + xi * xi * square)
    limit = -square / (beta + root)
    gone = 1.0 - cmath.exp(-root * years)
    ratio = 0.5 * limit * gone / root
    y = xi * xi * ratio
    log_over_y = (
        1.0 - y * (0.5 - y * (1.0 / 3.0 - 0.25 * y)) if abs(y.real) + abs(y.imag) < 1e-3 else cmath.log(1 + y) / y
    )
    level = kappa * theta * (limit * years - 2.0 * ratio * log_over_y)
    return cmath.exp(level - variance * 0.5 * square * gone / (root * (1.0 + y)))


@kernel
def _node_sums(
    first: float, step: float, logs: Floats, years: float, variance: float, total: float, model: Heston, most: int
) -> Floats:
    """For each log strike, the integrand summed over first, first + step, ...; NaN if that takes over `most` nodes."""
    sums = np.zeros(logs.size)
    cos, sin = np.cos(first * logs), np.sin(first * logs)
    turn_cos, turn_sin = np.cos(step * logs), np.sin(step * logs)
    for node in range(most):
        u = first + node * step
        square = u * u + 0.25
        heston, lognormal = _characteristic(u, years, variance, model), math.exp(-0.5 * total * square)
        weight = (0.5 if u == 0.0 else 1.0) / square
        real, imaginary = weight * (lognormal - heston.real), -weight * heston.imag
        for i in range(logs.size):
            c, s = cos[i], sin[i]
            sums[i] += real * c + imaginary * s
            cos[i], sin[i] = c * turn_cos[i] - s * turn_sin[i], s * turn_cos[i] + c * turn_sin[i]
        if abs(heston.real) + abs(heston.imag) + lognormal < _TAIL * u:
            return sums
    return sums * np.nan


@kernel
def _beyond_lognormal(strikes: Floats, years: float, variance: float, total: float, model: Heston, most: int) -> Floats:
    logs = np.log(strikes)
    # The rule's error is the same gap at strikes 2 pi / step away, so that distance starts well out in the tails.
    step = 2.0 * math.pi / (2.0 * np.abs(logs).max() + 16.0 * math.sqrt(total))
    scale = np.sqrt(strikes) / math.pi
    found = step * scale * _node_sums(0.0, step, logs, years, variance, total, model, most)
    while not math.isnan(found[0]):
        between = step * scale * _node_sums(0.5 * step, step, logs, years, variance, total, model, most)
        change = 0.5 * np.abs(between - found).max()
        found, step = 0.5 * (found + between), 0.5 * step
        if change < _SETTLED:
            break
    return found


def calls(model: Heston, variance: float, chain: Chain, most_nodes: int = 2_000_000) -> Floats:
    """Given today's variance. NaN for an expiry whose integral has not converged within `most_nodes` in one pass."""
    totals = mean_variance(model, variance, chain.years)
    out = lognormal_calls(chain.strikes, chain.for_strikes(totals))
    for start, end, years, total in zip(chain.starts[:-1], chain.starts[1:], chain.years, totals, strict=True):
        out[start:end] += _beyond_lognormal(chain.strikes[start:end], years, variance, total, model, most_nodes)
    return np.clip(out, np.maximum(1.0 - chain.strikes, 0.0), 1.0)


def advance(model: Heston, variance: float, years: float, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
    """Draws of ln(S / forward) and of the variance a short time ahead, by Euler's scheme with full truncation."""
    moves, variances, dt = np.zeros(size), np.full(size, variance), years / _EULER_STEPS
    for _ in range(_EULER_STEPS):
        own, other = rng.standard_normal((2, size))
        now = np.maximum(variances, 0.0)
        spread = np.sqrt(now * dt)
        moves += spread * own - 0.5 * now * dt
        shock = model.rho * own + math.sqrt(1.0 - model.rho**2) * other
        variances += model.kappa * (model.theta - now) * dt + model.xi * spread * shock
    return moves, np.maximum(variances, 0.0)
