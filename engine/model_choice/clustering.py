"""Whether large moves follow large moves, which a test that takes days as independent must be told."""

import numpy as np
from scipy import special, stats

from engine.arrays import Floats
from engine.battery.samples import Samples
from engine.battery.tail_pits import AUTOCORRELATION_LAGS, du_escanciano_conditional

_SIGNIFICANCE = 0.01


def volatility_clusters(x: Floats) -> bool:
    """The Du-Escanciano conditional test on the ranks of the moves' sizes, so that fat tails alone do not count."""
    largest_first = stats.rankdata(-np.abs(x - np.median(x))) / (x.size + 1)
    statistic = du_escanciano_conditional(Samples(x.size, u=largest_first[None]), 0.5)
    return bool(special.chdtrc(AUTOCORRELATION_LAGS, statistic[0]) < _SIGNIFICANCE)
