"""The simulated laws behind the traffic lights, for observations that overlap."""

import numpy as np
from scipy import special

from engine.arrays import tail_of
from engine.battery.catalogue import ES_LEVEL
from engine.battery.samples import Samples
from engine.battery.tail_pits import cumulative_violations
from engine.simulation.draws import block_size, overlapping_scores
from engine.simulation.null_table import Singles, TableKey

# Enough for 100 replications beyond the red bound.
OVERLAP_REPLICATIONS = 1_000_000


# A simulated histogram of the sum of violations has this many bins to a unit.
BINS = 20


def zone_labels(key: TableKey) -> list[str]:
    return [*map(repr, key.levels), "violations"]


def simulate_zones(key: TableKey, rng: np.random.Generator, replications: int) -> Singles:
    """Histograms under overlap, a row for each of `zone_labels`. Those of several parts add up."""
    histograms = np.zeros((len(key.levels) + 1, BINS * key.n + 1), np.float32)
    block = block_size(key.n + key.overlap)
    for done in range(0, replications, block):
        z = overlapping_scores(rng, key.n, key.overlap, min(block, replications - done))
        bins = [(z < special.ndtri(tail_of(level))).sum(axis=1) for level in key.levels]
        bins.append(np.ceil(BINS * cumulative_violations(Samples(key.n, z=z), tail_of(ES_LEVEL))).astype(int))
        for row, values in enumerate(bins):
            histograms[row] += np.bincount(values, minlength=histograms.shape[1])
    return histograms
