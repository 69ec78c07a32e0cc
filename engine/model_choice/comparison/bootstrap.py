"""The stationary bootstrap (Politis and Romano 1994), of series that stand in columns and have mean zero."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import distance

from engine.arrays import Floats, Ints
from engine.compiled import kernel


class Resamples(NamedTuple):
    """Resample r is the blocks `firsts[r]:firsts[r + 1]`. A block that passes the last day goes on at the first."""

    firsts: Ints
    starts: Ints
    lengths: Ints

    @classmethod
    def draw(cls, rng: np.random.Generator, n: int, block_length: float, size: int) -> "Resamples":
        return cls(*_draw(rng, n, float(block_length), size))

    @classmethod
    def of_sample(cls, n: int) -> "Resamples":
        """The sample itself, so that one statistic serves it and its resamples."""
        return cls(np.array([0, 1]), np.array([0]), np.array([n]))

    def means(self, sums: Floats) -> Floats:
        """A row for each resample, from the `prefix_sums` of the series."""
        return _means(*self, sums)

    def standard_errors(self, series: Floats, means: Floats, block_length: float) -> Floats:
        """Of those means, each from its own resample. Lag i has the weight (1 - 1 / block_length)^i."""
        return _standard_errors(*self, series, means, 1.0 - 1.0 / block_length)


def prefix_sums(series: Floats) -> Floats:
    return np.concatenate([np.zeros((1, series.shape[1])), np.cumsum(series, axis=0)])


def pair_deviations(series: Floats, block_length: float) -> Floats:
    """For each pair of series, the exact standard deviation of the resampled mean of their difference.

    This is Lemma 1 of Politis and Romano, as a weighted periodogram.
    """
    n = len(series)
    lags = np.arange(n)
    weights = 2.0 * (1.0 - lags / n) * (1.0 - 1.0 / block_length) ** lags
    window = np.maximum(np.fft.rfft(weights).real - 1.0, 0.0)
    # Each of these frequencies stands for its mirror image too.
    window[1 : (n + 1) // 2] *= 2.0
    waves = np.fft.rfft(series.T) * np.sqrt(window / n**3)
    return distance.squareform(distance.pdist(np.hstack([waves.real, waves.imag])))


@kernel
def _draw(rng: np.random.Generator, n: int, block_length: float, size: int) -> tuple[Ints, Ints, Ints]:
    firsts = np.empty(size + 1, np.int64)
    starts, lengths = np.empty(size * n, np.int64), np.empty(size * n, np.int64)
    scale = -1.0 / math.log1p(-1.0 / block_length) if block_length > 1.0 else 0.0
    count = 0
    for r in range(size):
        firsts[r] = count
        left = n
        while left:
            starts[count] = int(rng.random() * n)
            lengths[count] = min(1 + int(rng.standard_exponential() * scale), left)
            left -= lengths[count]
            count += 1
    firsts[size] = count
    return firsts, starts[:count], lengths[:count]


@kernel
def _means(firsts: Ints, starts: Ints, lengths: Ints, sums: Floats) -> Floats:
    n, k = sums.shape[0] - 1, sums.shape[1]
    out = np.zeros((firsts.size - 1, k))
    for r in range(firsts.size - 1):
        total = out[r]
        for block in range(firsts[r], firsts[r + 1]):
            # A whole lap adds nothing, because the series have mean zero.
            end = starts[block] + lengths[block]
            low, high = sums[starts[block]], sums[end if end <= n else end - n]
            for j in range(k):
                total[j] += high[j] - low[j]
    return out / n


@kernel
def _standard_errors(firsts: Ints, starts: Ints, lengths: Ints, series: Floats, means: Floats, rho: float) -> Floats:
    n, k = series.shape
    out = np.empty(means.shape)
    for r in range(firsts.size - 1):
        # The double sum of rho^|s - t| y_s y_t is (1 - rho^2) times the energy of y filtered by an AR(1).
        mean, filtered, energy = means[r], np.zeros(k), np.zeros(k)
        for block in range(firsts[r], firsts[r + 1]):
            for t in range(starts[block], starts[block] + lengths[block]):
                day = series[t if t < n else t - n]
                for j in range(k):
                    value = day[j] - mean[j] + rho * filtered[j]
                    filtered[j] = value
                    energy[j] += value * value
        for j in range(k):
            out[r, j] = math.sqrt((1.0 - rho * rho) * energy[j] + (rho * filtered[j]) ** 2) / n
    return out
