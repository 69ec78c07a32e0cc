"""Distances between the PITs' empirical distribution and the uniform.

Equation numbers are those of Fajardo, Ornelas and Farias (2006).
"""

import numpy as np

from engine.arrays import Floats
from engine.battery.samples import Samples
from engine.compiled import kernel


@kernel
def _gaps(u: Floats, v: Floats, weight: Floats | None, right: bool) -> tuple[Floats, Floats]:
    """The largest weighted gap of the empirical distribution above the uniform, and the largest below it.

    With `right`, the empirical distribution is taken only at the top of each step, i/n.
    """
    n, size = u.shape
    above, below = np.full(size, -np.inf), np.full(size, -np.inf)
    step = 0.0 if right else 1.0 / n
    for i in range(n):
        # In the upper half the gap comes from 1 - u, which keeps its digits where the weight is huge.
        nearer, sign, top = (u[i], -1.0, (i + 1) / n) if 2 * i < n else (v[i], 1.0, (i + 1 - n) / n)
        foot = top - step
        for r in range(size):
            w = 1.0 if weight is None else weight[i, r]
            over, under = (top + sign * nearer[r]) * w, -(foot + sign * nearer[r]) * w
            above[r] = over if over > above[r] else above[r]
            below[r] = under if under > below[r] else below[r]
    return above, below


@kernel
def _anderson_darling(log_u: Floats, log_v: Floats) -> Floats:
    n, size = log_u.shape
    out = np.zeros(size)
    for i in range(n):
        rank = (2 * i + 1) / n
        for r in range(size):
            out[r] -= 1.0 + rank * log_u[i, r] + (2.0 - rank) * log_v[i, r]
    return out


@kernel
def _squared_gaps(u: Floats) -> Floats:
    n, size = u.shape
    out = np.zeros(size)
    for i in range(n):
        middle = (i + 0.5) / n
        for r in range(size):
            out[r] += (u[i, r] - middle) ** 2
    return out


def _weighted_gaps(samples: Samples, weight: Floats | None) -> tuple[Floats, Floats]:
    return _gaps(samples.ordered.u, samples.ordered.v, weight, samples.right_ecdf)


def kolmogorov(samples: Samples, a: float) -> Floats:
    """Equation 1."""
    return np.maximum(*_weighted_gaps(samples, None))


def kuiper(samples: Samples, a: float) -> Floats:
    """Equation 2."""
    return np.add(*_weighted_gaps(samples, None))


def anderson_darling_sup(samples: Samples, a: float) -> Floats:
    """Equation 5."""
    return np.maximum(*_weighted_gaps(samples, samples.ordered.inverse_sd))


def crnkovic_drachman(samples: Samples, a: float) -> Floats:
    """Equation 6."""
    weight = samples.ordered.log_u + samples.ordered.log_v
    weight *= -0.5
    return np.add(*_weighted_gaps(samples, weight))


def fajardo_ornelas_farias(samples: Samples, a: float) -> Floats:
    """Equation 7."""
    return np.add(*_weighted_gaps(samples, samples.ordered.inverse_sd))


def anderson_darling(samples: Samples, a: float) -> Floats:
    return _anderson_darling(samples.ordered.log_u, samples.ordered.log_v)


def cramer_von_mises(samples: Samples, a: float) -> Floats:
    return _squared_gaps(samples.ordered.u) + 1.0 / (12 * samples.n)
