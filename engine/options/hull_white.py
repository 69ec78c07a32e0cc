"""Hull and White's (1988) expansion of the Heston price to second order in xi, the volatility of variance.

They write dV = (a + bV) dt + xi sqrt(V) dZ, so a = kappa theta and b = -kappa. For a large xi the expansion leaves the
arbitrage bounds. It is not clipped to them, so that `chain.breaks_bounds` can tell.
"""

import math

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.numerics import LOG_ROOT_2PI
from engine.options.chain import Chain, lognormal_calls
from engine.options.heston import Heston, mean_variance


def _remainder(order: int, x: Floats) -> Floats:
    """(e^x less the first `order` terms of its series) / x^order. Written out, that cancels badly for a small x."""
    return special.hyp1f1(1, order + 1, x) / math.factorial(order)


def _integrals(model: Heston, variance: float, years: Floats) -> tuple[Floats, Floats, Floats]:
    """The three moments of the variance's path that the terms in rho xi, xi^2 and (rho xi)^2 rest on."""
    d, inflow = -model.kappa * years, model.kappa * model.theta * years
    e1, e2, e3, e4 = (_remainder(order, d) for order in (1, 2, 3, 4))
    return (
        years**2 * (variance * (e1 - e2) + inflow * (e2 - 2 * e3)),
        years**3 * (variance * (4 * _remainder(3, 2 * d) - e2) + inflow * (4 * _remainder(4, 2 * d) - e3 + e4)),
        years**3 * (variance * (e1 / 2 - e2 + e3) + inflow * (e2 / 2 - 2 * e3 + 3 * e4)),
    )


def calls(model: Heston, variance: float, chain: Chain) -> Floats:
    w = chain.for_strikes(mean_variance(model, variance, chain.years))
    i1, i2, i3 = map(chain.for_strikes, _integrals(model, variance, chain.years))
    s = np.sqrt(w)
    d1 = 0.5 * s - np.log(chain.strikes) / s
    d2 = d1 - s
    g = np.exp(-0.5 * d1**2 - LOG_ROOT_2PI) / (2 * s)
    q1 = -i1 * g * d2 / s
    q2 = i2 * g * (d1 * d2 - 1) / (2 * w)
    q3 = i3 * g * (d2**2 - 1) / w + i1**2 * g * (d1 * d2**3 - 3 * d1 * d2 - 3 * d2**2 + 3) / (4 * w**2)
    skew = model.rho * model.xi
    return lognormal_calls(chain.strikes, w) + q1 * skew + q2 * model.xi**2 + q3 * skew**2
