"""Log-likelihoods of a sample, at many points at once, in coordinates that suit an optimiser.

The first two coordinates are a location and the log of a scale. The others are shapes, which can go to their limits
(the normal, Student's t, the variance gamma) while those two stay nearly where they are.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy import special

from engine.arrays import Floats
from engine.compiled import kernel
from engine.distributions.hyperbolic import NIG_LAMBDA, log_scaled_bessel

# ln(K(x) e^x) is smooth in ln x: between two whole numbers, a polynomial of this degree matches it to about 1e-11.
_DEGREE = 11
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(polynomial.polyvander(_NODES, _DEGREE))


def student(x: Floats, points: Floats) -> Floats:
    """The shape is ln df."""
    location, log_scale, df = points[:, 0], points[:, 1], np.exp(points[:, 2])
    squares = ((x - location[:, None]) * (np.exp(-log_scale) / np.sqrt(df))[:, None]) ** 2
    constant = np.log(special.poch(df / 2, 0.5) / np.sqrt(df * np.pi)) - log_scale
    return x.size * constant - (df + 1) / 2 * np.log1p(squares).sum(axis=1)


def hyperbolic_parameters(points: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """mu, delta, zeta = delta sqrt(alpha^2 - beta^2), the tilt atanh(beta / alpha), and lambda.

    The shapes are ln zeta, the tilt and, unless the law is a NIG, lambda. The law is that of mu + beta W + sqrt(W) Z,
    and the location and scale are roughly its mean and sd when W stays near the mode of ln W.
    """
    zeta, tilt = np.exp(points[:, 2]), points[:, 3]
    lam = points[:, 4] if points.shape[1] > 4 else np.full(len(points), NIG_LAMBDA)
    # Both in units of delta.
    mode = np.exp(np.arcsinh(lam / zeta)) / zeta
    drift = zeta * np.sinh(tilt) * mode
    delta = np.exp(points[:, 1]) / np.sqrt(mode + drift**2 / (1.0 + np.hypot(lam, zeta)))
    return points[:, 0] - delta * drift, delta, zeta, tilt, lam


def hyperbolic(x: Floats, points: Floats) -> Floats:
    """The sum of `Hyperbolic.log_density`, with the Bessel function read from a table."""
    mu, delta, zeta, tilt, lam = hyperbolic_parameters(points)
    alpha = zeta * np.cosh(tilt)
    farthest = np.maximum(x.max() - mu, mu - x.min()) / delta
    first, last = math.floor(math.log(alpha.min())) - 1, math.ceil(math.log((alpha * np.hypot(1, farthest)).max()))
    out = x.size * (0.5 * np.log(alpha / (2 * np.pi)) - lam * np.log(np.cosh(tilt)) - np.log(delta))
    for order in set(lam.tolist()):
        rows, table = lam == order, _bessel_table(order - 0.5, first, last)
        out[rows] += _sums(x, mu[rows], delta[rows], zeta[rows], tilt[rows], order, table, first)
        out[rows] -= x.size * log_scaled_bessel(order, zeta[rows])
    return out


@lru_cache(maxsize=64)
def _bessel_table(order: float, first: int, last: int) -> Floats:
    """Row i holds the polynomial on which ln x runs from first + i to first + i + 1."""
    logs = np.arange(first, last + 1)[:, None] + (1 + _NODES) / 2
    return log_scaled_bessel(order, np.exp(logs)) @ _TO_COEFFICIENTS.T


@kernel
def _sums(
    x: Floats, mu: Floats, delta: Floats, zeta: Floats, tilt: Floats, lam: float, table: Floats, first: int
) -> Floats:
    out = np.zeros(mu.size)
    for p in range(mu.size):
        shift, turn = math.log(zeta[p] * math.cosh(tilt[p])) - first, math.exp(tilt[p])
        for i in range(x.size):
            y = (x[i] - mu[p]) / delta[p]
            radius = math.sqrt(1.0 + y * y)
            log_radius = math.log(radius)
            # With y = sinh t, the exponent is -zeta (cosh(t - tilt) - 1). In this form nothing cancels.
            growth = (radius + abs(y)) * (1.0 / turn if y > 0 else turn)
            panel = int(shift + log_radius)
            u, bessel = 2.0 * (shift + log_radius - panel) - 1.0, 0.0
            for power in range(_DEGREE, -1, -1):
                bessel = bessel * u + table[panel, power]
            out[p] += (lam - 0.5) * log_radius + bessel - zeta[p] * (growth - 1.0) ** 2 / (2.0 * growth)
    return out
