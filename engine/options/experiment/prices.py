"""The logarithms of option prices, undiscounted and in units of the strike.

Most paths end far out of the money, where a price and its delta both underflow while their ratio decides the PIT.
`forward` is ln(forward / strike), and `sign` is 1 for a call and -1 for a put.
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.compiled import kernel
from engine.numerics import LOG_ROOT_2PI, normal_log_cdf
from engine.options.black_scholes import black
from engine.options.experiment.world import World

# So many standard deviations out of the money, five terms of the series for Mills' ratio are right to 1e-9.
_FAR = 20.0
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


@kernel
def _mills_gap(near: float, gap: float) -> float:
    """R(near) - R(near + gap) for Mills' ratio R(x) = 1/x - 1/x^3 + 3/x^5 - ..., with no subtraction of equals."""
    p, q = 1.0 / near, 1.0 / (near + gap)
    # `quotient` is (p^k - q^k) / (p - q) for k = 1, 3, 5, ...
    total, coefficient, quotient, power = 0.0, 1.0, 1.0, q
    for k in range(1, 11, 2):
        total += coefficient * quotient
        coefficient, quotient, power = -k * coefficient, p * p * quotient + (p + q) * power, power * q * q
    return gap * p * q * total


@kernel
def log_black(forward: float, variance: float, sign: float) -> float:
    if variance > 0.0:
        spread = math.sqrt(variance)
        upper = sign * forward / spread + 0.5 * spread
        if upper < -_FAR:
            return min(forward, 0.0) - 0.5 * upper * upper - LOG_ROOT_2PI + math.log(_mills_gap(-upper, spread))
    # In units of the greater of forward and strike. A put is a call with the two exchanged.
    return max(forward, 0.0) + math.log(black(math.exp(-abs(forward)), 1.0, variance, sign * forward < 0.0))


@kernel
def log_exposure(forward: float, variance: float, sign: float) -> float:
    """ln |spot x delta|."""
    return forward + normal_log_cdf(sign * (forward + 0.5 * variance) / math.sqrt(variance))


@kernel
def convexity(forward: float, variance: float, sign: float) -> float:
    """spot x gamma / |delta|."""
    spread = math.sqrt(variance)
    upper = sign * (forward / spread + 0.5 * spread)
    if upper < -_FAR:
        w = 1.0 / (upper * upper)
        return -upper / (spread * (1.0 + w * (-1.0 + w * (3.0 + w * (-15.0 + 105.0 * w)))))
    return math.exp(-0.5 * upper * upper - LOG_ROOT_2PI - normal_log_cdf(upper)) / spread


def variance_moments(world: World, years: Floats) -> Floats:
    """A row (a, b, c, d) for each time: the variance up to expiry has the mean a + b v and the variance c + d v."""
    y = world.kappa * years
    # The closed forms cancel to order y^3, so small y takes their Taylor series.
    small, big = np.minimum(y, 1.0), np.maximum(y, 1.0)
    e = np.exp(-big)

    def either(closed: Floats, coefficients: list[float]) -> Floats:
        return np.where(y < 1.0, np.polynomial.polynomial.polyval(small, coefficients), closed)

    terms = [(k, (-1) ** k / math.factorial(k)) for k in range(1, 28)]
    memory = either((1.0 - e) / big, [-term for _, term in terms])
    of_v = either((1.0 - 2.0 * big * e - e * e) / big**3, [term * (2 * k - 2**k) for k, term in terms[2:]])
    of_theta = either(
        (big - 2.5 + 2.0 * (1.0 + big) * e + 0.5 * e * e) / big**3,
        [term * (2 - 2 * k + 2 ** (k - 1)) for k, term in terms[2:]],
    )
    scale = world.eta**2 * years**3
    return np.column_stack(
        [world.theta * years * (1.0 - memory), years * memory, scale * world.theta * of_theta, scale * of_v]
    )


@kernel
def log_mixture(forward: float, v: float, moments: Floats, sign: float) -> float:
    """Heston's price at zero correlation: Black-Scholes averaged over a lognormal law of the variance up to expiry.

    Unlike a Fourier price, it stays positive and smooth however small it gets.
    """
    mean, dispersion = moments[0] + moments[1] * v, moments[2] + moments[3] * v
    if dispersion == 0.0:
        return log_black(forward, mean, sign)
    s2 = math.log1p(dispersion / (mean * mean))
    s = math.sqrt(s2)
    # The last node has the greatest variance, and so the highest price.
    highest = log_black(forward, mean * math.exp(s * _NODES[-1] - 0.5 * s2), sign)
    if highest == -np.inf:
        return highest
    total = _WEIGHTS[-1]
    for i in range(_NODES.size - 1):
        total += _WEIGHTS[i] * math.exp(log_black(forward, mean * math.exp(s * _NODES[i] - 0.5 * s2), sign) - highest)
    return highest + math.log(total)
