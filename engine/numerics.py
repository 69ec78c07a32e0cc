"""Scalar functions for use inside kernels."""

import math

import numpy as np
from numba import float64
from numba.extending import intrinsic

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


def _fused_multiply_add(context: object, x: object, y: object, z: object) -> tuple[object, object]:
    return float64(float64, float64, float64), lambda context, builder, signature, values: builder.fma(*values)


# x y + z with one rounding. Written out, so that it does not depend on what a compiler chooses to fuse.
_fma = intrinsic(_fused_multiply_add)


@kernel
def log_into(x: Floats, out: Floats, spare: Floats) -> None:
    """ln x for positive normal numbers, to 3 ulp. Unlike libm's it vectorises, and is the same on every machine.

    With x = 2^k m and m in [sqrt(1/2), sqrt(2)), ln m = 2 atanh((m - 1)/(m + 1)). Two short loops keep the processor
    fuller than one long one.
    """
    for i in range(x.size):
        bits = np.float64(x[i]).view(np.int64)
        biased = np.int64(np.uint64(bits - _ROOT_HALF_BITS + (1023 << 52)) >> np.uint64(52))
        m = np.int64(bits - ((biased - 1023) << 52)).view(np.float64)
        out[i] = np.int64(biased | _TWO_TO_52_BITS).view(np.float64) - (2.0**52 + 1023.0)
        spare[i] = (m - 1.0) / (m + 1.0)
    for i in range(x.size):
        s = spare[i]
        w = s * s
        w2 = w * w
        first = _fma(w2, _fma(w, 2 / 9, 2 / 7), _fma(w, 2 / 5, 2 / 3))
        second = _fma(w2, _fma(w, 2 / 17, 2 / 15), _fma(w, 2 / 13, 2 / 11))
        series = _fma(w2 * w2, _fma(w2 * w2, 2 / 19, second), first)
        out[i] = _fma(out[i], 0.6931471805599453, _fma(s * w, series, s + s))
