"""Statistics of the cells that the days fell in. Each is close to standard normal under a correct model."""

import math
from collections.abc import Callable

import numpy as np

from engine.arrays import Floats
from engine.battery.cells import SCORES
from engine.battery.samples import Samples, shared
from engine.compiled import kernel

LEAST_SERIAL_DAYS = 4
# Of the weights with which earlier days predict the size of the next.
DECAY = 0.9


@kernel
def _weighted_sums(counts: Floats, scores: Floats) -> Floats:
    out = np.zeros((scores.shape[0], counts.shape[0]))
    for r in range(counts.shape[0]):
        for cell in range(counts.shape[1]):
            for score in range(scores.shape[0]):
                out[score, r] += counts[r, cell] * scores[score, cell]
    return out


@kernel
def _predictability(x: Floats, decay: float) -> Floats:
    """The correlation of x with the exponentially weighted sum of its earlier values, times the root of the days.

    x has variance 1 under a correct model. A smaller one in the sample is not divided by: days that say nothing, such
    as a flat book's, lower it, and the others would then weigh too much.
    """
    size, n = x.shape
    out = np.empty(size)
    for r in range(size):
        mean = squares = products = earlier = 0.0
        for t in range(n):
            mean += x[r, t]
        mean /= n
        for t in range(n):
            deviation = x[r, t] - mean
            squares += deviation * deviation
            products += deviation * earlier
            earlier = decay * earlier + deviation
        out[r] = products / max(squares, n) * math.sqrt(n * (1.0 - decay * decay))
        if n < LEAST_SERIAL_DAYS:
            out[r] = np.nan
    return out


@shared
def _sums(samples: Samples) -> Floats:
    return _weighted_sums(samples.cells.counts, samples.cells.partition.scores) / math.sqrt(samples.n)


def sum_of(score: str) -> Callable[[Samples, float], Floats]:
    """The sum of one of SCORES over the days, standardised."""
    row = SCORES.index(score)
    return lambda samples, a: _sums(samples)[row]


def autocorrelation(samples: Samples, a: float) -> Floats:
    return _predictability(samples.cells.location, 0.0)


def slow_volatility(samples: Samples, a: float) -> Floats:
    return _predictability(samples.cells.size, DECAY)
