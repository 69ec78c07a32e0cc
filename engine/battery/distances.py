"""Distances between the PITs' empirical distribution and the uniform.

Equation numbers are those of Fajardo, Ornelas and Farias (2006).
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.battery.samples import Samples, shared
from engine.compiled import kernel
from engine.numerics import log_into


@kernel
def _larger(x: float, y: float) -> float:
    # Adding zero stops LLVM from making a store of this conditional, which is three times as slow.
    return (x if x > y else y) + 0.0


# Each of the next three gives the largest weighted gap of the empirical distribution above the uniform, and the
# largest below it. `step` is the height of a step, or 0 to take the empirical distribution only at i/n.


@kernel
def _plain_gaps(u: Floats, step: float) -> tuple[Floats, Floats, Floats]:
    """And, third, the sum of squared gaps from the middle of each step."""
    n, size = u.shape
    above, below, squares = np.full(size, -np.inf), np.full(size, -np.inf), np.zeros(size)
    for i in range(n):
        top, middle = (i + 1) / n, (i + 0.5) / n
        for r in range(size):
            x = u[i, r]
            above[r], below[r] = _larger(top - x, above[r]), _larger(step - (top - x), below[r])
            squares[r] += (x - middle) ** 2
    return above, below, squares


@kernel
def _log_weighted_gaps(u: Floats, v: Floats, step: float) -> tuple[Floats, Floats, Floats]:
    """And, third, the Anderson-Darling sum: it needs the same logarithms, which are most of the work."""
    n, size = u.shape
    above, below, total = np.full(size, -np.inf), np.full(size, -np.inf), np.zeros(size)
    log_u, log_v, spare = np.empty(size), np.empty(size), np.empty(size)
    for i in range(n):
        top, rank = (i + 1) / n, (2 * i + 1) / n
        log_into(u[i], log_u, spare)
        log_into(v[i], log_v, spare)
        for r in range(size):
            gap, weight = top - u[i, r], -0.5 * (log_u[r] + log_v[r])
            above[r], below[r] = _larger(gap * weight, above[r]), _larger((step - gap) * weight, below[r])
            total[r] -= 1.0 + rank * log_u[r] + (2.0 - rank) * log_v[r]
    return above, below, total


@kernel
def _sd_weighted_gaps(u: Floats, v: Floats, step: float) -> tuple[Floats, Floats]:
    """Compares signed squares, which saves a root for each value."""
    n, size = u.shape
    above, below = np.full(size, -np.inf), np.full(size, -np.inf)
    for i in range(n):
        # The weight can be 1e150, so a gap is taken from the nearer of u and 1 - u, which has all its digits.
        lower, top = 2 * i < n, (i + 1) / n
        foot, rest = top - step, (n - 1 - i) / n
        for r in range(size):
            over = top - u[i, r] if lower else v[i, r] - rest
            under = u[i, r] - foot if lower else (rest + step) - v[i, r]
            weight = 1.0 / (u[i, r] * v[i, r])
            above[r] = _larger(over * abs(over) * weight, above[r])
            below[r] = _larger(under * abs(under) * weight, below[r])
    for r in range(size):
        above[r] = math.copysign(math.sqrt(abs(above[r])), above[r])
        below[r] = math.copysign(math.sqrt(abs(below[r])), below[r])
    return above, below


def _step(samples: Samples) -> float:
    return 0.0 if samples.right_ecdf else 1.0 / samples.n


@shared
def _plain(samples: Samples) -> tuple[Floats, Floats, Floats]:
    return _plain_gaps(samples.ordered.u, _step(samples))


@shared
def _log_weighted(samples: Samples) -> tuple[Floats, Floats, Floats]:
    return _log_weighted_gaps(samples.ordered.u, samples.ordered.v, _step(samples))


@shared
def _sd_weighted(samples: Samples) -> tuple[Floats, Floats]:
    return _sd_weighted_gaps(samples.ordered.u, samples.ordered.v, _step(samples))


def kolmogorov(samples: Samples, a: float) -> Floats:
    """Equation 1."""
    return np.maximum(*_plain(samples)[:2])


def kuiper(samples: Samples, a: float) -> Floats:
    """Equation 2."""
    return np.add(*_plain(samples)[:2])


def anderson_darling_sup(samples: Samples, a: float) -> Floats:
    """Equation 5."""
    return np.maximum(*_sd_weighted(samples))


def crnkovic_drachman(samples: Samples, a: float) -> Floats:
    """Equation 6."""
    return np.add(*_log_weighted(samples)[:2])


def fajardo_ornelas_farias(samples: Samples, a: float) -> Floats:
    """Equation 7."""
    return np.add(*_sd_weighted(samples))


def anderson_darling(samples: Samples, a: float) -> Floats:
    return _log_weighted(samples)[2]


def cramer_von_mises(samples: Samples, a: float) -> Floats:
    return _plain(samples)[2] + 1.0 / (12 * samples.n)
