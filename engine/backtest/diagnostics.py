"""What the charts of PITs show, each value with the band in which a correct model keeps it 95% of the time.

The bands hold point by point, not for a chart as a whole. They are exact where days are independent and a law is known,
and otherwise simulated, under the assumption about overlap that the null table makes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special, stats

from engine.arrays import Floats, stream
from engine.simulation.draws import block_size, overlapping_scores

_ENDS = (0.025, 0.975)
_BIN_COUNTS, _DAYS_A_BIN = (20, 10, 5), 10
# A long sample gets fewer replications, so that a chart takes a second or two at most.
_SIMULATED_VALUES, _FEWEST, _MOST = 10**7, 200, 4000
# A QQ plot of a long sample keeps every one of the outermost ranks, and as many evenly spaced ones between.
_RANKS = 400
LEAST_DAYS_FOR_AUTOCORRELATION = 20


@dataclass(frozen=True)
class Banded:
    x: Floats
    y: Floats
    low: Floats
    high: Floats


def _simulated_band(statistic: Callable[[Floats], Floats], n: int, overlap: int) -> Floats:
    replications, rng = int(np.clip(_SIMULATED_VALUES // n, _FEWEST, _MOST)), stream(0)
    block = block_size(n + overlap)
    sizes = (min(block, replications - done) for done in range(0, replications, block))
    values = np.concatenate([statistic(overlapping_scores(rng, n, overlap, size)) for size in sizes])
    return np.quantile(values, _ENDS, axis=0, method="inverted_cdf")


def _counts(z: Floats, edges: Floats) -> Floats:
    at_or_below = np.stack([(z <= cut).sum(axis=-1) for cut in special.ndtri(edges[1:])], axis=-1)
    return np.diff(at_or_below, prepend=0).astype(float)


def histogram(z: Floats, reach: float, overlap: int) -> Banded:
    """Counts in equal bins of the PITs up to `reach`. `x` holds the bins' edges, and so has one more value."""
    bins = next((count for count in _BIN_COUNTS if z.size * reach >= _DAYS_A_BIN * count), _BIN_COUNTS[-1])
    edges = np.linspace(0.0, reach, bins + 1)
    if overlap == 1:
        low, high = (np.full(bins, stats.binom.ppf(end, z.size, reach / bins)) for end in _ENDS)
    else:
        low, high = _simulated_band(partial(_counts, edges=edges), z.size, overlap)
    return Banded(edges, _counts(z, edges), low, high)


def normal_qq(z: Floats, reach: float, overlap: int) -> Banded:
    """Sorted scores against their medians under a correct model. Those beyond `reach` are unknown, and left out."""
    n, known = z.size, int((z <= special.ndtri(reach)).sum())
    every = np.arange(known)
    ranks = np.unique(np.concatenate([every[:_RANKS], every[-_RANKS:], every[:: known // _RANKS + 1]]))

    def quantile(probability: float) -> Floats:
        return special.ndtri(special.betaincinv(ranks + 1, n - ranks, probability))

    if overlap == 1:
        low, high = map(quantile, _ENDS)
    else:
        low, high = _simulated_band(lambda scores: np.sort(scores)[:, ranks], n, overlap)
    return Banded(quantile(0.5), np.sort(z)[ranks], low, high)


def _autocorrelations(z: Floats, power: int, lags: int) -> Floats:
    x = z**power
    x = x - x.mean(axis=-1, keepdims=True)
    products = [np.einsum("...i,...i", x[..., lag:], x[..., : x.shape[-1] - lag]) for lag in range(lags + 1)]
    return np.stack(products[1:], axis=-1) / products[0][..., None]


def autocorrelations(z: Floats, power: int, overlap: int) -> Banded | None:
    """Of the scores raised to `power`, by lag. None if they are too few or do not vary."""
    if z.size < LEAST_DAYS_FOR_AUTOCORRELATION or np.ptp(z**power) < 1e-9:
        return None
    lags = min(20, z.size // 4)
    statistic = partial(_autocorrelations, power=power, lags=lags)
    if overlap == 1 and z.size * _MOST > _SIMULATED_VALUES:
        # With so many days the limit law is closer than a short simulation would be.
        low, high = (np.full(lags, special.ndtri(end) / np.sqrt(z.size) - 1 / z.size) for end in _ENDS)
    else:
        low, high = _simulated_band(statistic, z.size, overlap)
    return Banded(np.arange(1.0, lags + 1), statistic(z), low, high)
