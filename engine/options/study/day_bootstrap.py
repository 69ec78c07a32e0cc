"""p-values that resample whole days, because the contracts of one day move together. Days are taken as independent."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints

RESAMPLES = 19_999
LEAST_KUIPER_DAYS = 10
_BINS = 200


@dataclass(frozen=True)
class RateTest:
    p_value: float
    # A 95% interval for the failure rate.
    lower: float
    upper: float


def _batches() -> Iterator[int]:
    return (min(1000, RESAMPLES - done) for done in range(0, RESAMPLES, 1000))


def _share(hits: Bools) -> float:
    return (1 + int(hits.sum())) / (1 + hits.size)


def failure_rate_test(day: Ints, failed: Bools, tail: float, rng: np.random.Generator) -> RateTest:
    """Two-sided, of "a position fails with probability `tail`", after Learned-Miller and Thomas (2019).

    Days get random exponential weights, and so does one more day that goes wholly against the finding. A plain
    bootstrap lacks that day, and would reject a right model whenever its few bad days missed the sample. With one
    contract a day this is the exact binomial test.
    """
    _, index, sizes = np.unique(day, return_inverse=True, return_counts=True)
    failures, least, most = np.bincount(index, failed), [], []
    for batch in _batches():
        weights = rng.standard_exponential((batch, sizes.size + 1))
        extra, weights = weights[:, 0] * sizes.max(), weights[:, 1:]
        failing, total = np.einsum("ij,j", weights, failures), np.einsum("ij,j", weights, sizes) + extra
        least.append(failing / total)
        most.append((failing + extra) / total)
    low, high = np.concatenate(least), np.concatenate(most)
    p_value = min(2 * min(_share(low <= tail), _share(high >= tail)), 1.0)
    return RateTest(p_value, float(np.quantile(low, 0.025)), float(np.quantile(high, 0.975)))


def kuiper_test(day: Ints, pit: Floats, rng: np.random.Generator) -> float | None:
    """Of "the PITs are uniform", by a wild bootstrap that gives each day's departure from uniform a random sign.

    Drawing days with replacement instead rejects a right model up to twice as often as it should on 20 days.
    """
    _, index, sizes = np.unique(day, return_inverse=True, return_counts=True)
    if sizes.size < LEAST_KUIPER_DAYS:
        return None
    counts = np.zeros((sizes.size, _BINS))
    np.add.at(counts, (index, np.minimum((pit * _BINS).astype(int), _BINS - 1)), 1.0)
    # Whole numbers, so the products below are exact in any order of summing.
    departures = _BINS * counts.cumsum(axis=1) - np.outer(sizes, np.arange(1, _BINS + 1))
    distances = [np.ptp(rng.choice([-1.0, 1.0], (batch, sizes.size)) @ departures, axis=1) for batch in _batches()]
    return _share(np.concatenate(distances) >= np.ptp(departures.sum(axis=0)))
