"""Scalar functions for use inside kernels."""

import math

import numpy as np

from engine.arrays import Floats
from engine.compiled import kernel

LOG_ROOT_2PI = 0.5 * math.log(2.0 * math.pi)
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_TWO_TO_52_BITS = 0x4330000000000000


@kernel
def xlogy(x: float, y: float) -> float:
    """x ln y, with 0 ln 0 = 0."""
    return 0.0 if x == 0.0 else x * math.log(y)


@kernel
def normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z * math.sqrt(0.5))


@kernel
def normal_log_cdf(z: float) -> float:
    if z > 0.0:
        return math.log1p(-normal_cdf(-z))
    if z > -37.0:
        return math.log(normal_cdf(z))
    w = 1.0 / (z * z)
    return -0.5 * z * z - LOG_ROOT_2PI - math.log(-z) + math.log1p(w * (-1.0 + w * (3.0 - 15.0 * w)))


@kernel
def _log_into(x: Floats, out: Floats) -> None:
    for i in range(x.size):
        # Split x into 2^k m with m in [sqrt(1/2), sqrt(2)), then ln m = 2 atanh((m - 1)/(m + 1)).
        bits = np.float64(x[i]).view(np.int64)
        biased = np.int64(np.uint64(bits - _ROOT_HALF_BITS + (1023 << 52)) >> np.uint64(52))
        m = np.int64(bits - ((biased - 1023) << 52)).view(np.float64)
        k = np.int64(biased | _TWO_TO_52_BITS).view(np.float64) - (2.0**52 + 1023.0)
        s = (m - 1.0) / (m + 1.0)
        w = s * s
        w2 = w * w
        even = 2.0 + w2 * (2 / 5 + w2 * (2 / 9 + w2 * (2 / 13 + w2 * (2 / 17))))
        odd = 2 / 3 + w2 * (2 / 7 + w2 * (2 / 11 + w2 * (2 / 15 + w2 * (2 / 19))))
        out[i] = k * 0.6931471805599453 + s * (even + w * odd)


def fast_log(x: Floats) -> Floats:
    """ln x for positive normal numbers, to 3 ulp. Unlike libm's it vectorises, and is the same on every machine."""
    out = np.empty(x.shape)
    _log_into(x.reshape(-1), out.reshape(-1))
    return out
