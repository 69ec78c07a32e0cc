"""Building either kind of simulated table from parts."""

from collections.abc import Iterable

import numpy as np

from engine.arrays import stream
from engine.simulation.chunking import CHUNK_VALUES, chunk_sizes
from engine.simulation.null_table import NullTable, Singles, TableKey, simulate
from engine.simulation.zone_table import simulate_zones, zone_labels


def part_sizes(key: TableKey) -> list[int]:
    if key.purpose == "zones":
        return chunk_sizes(key.replications, (key.n + key.overlap) / 2)
    # Small parts, so that even the usual table is shared among workers. Each has a stream of its own, so their sizes
    # must not depend on how many tests there are: a new one would change every stored p-value.
    cost = key.n + key.overlap + 25 * len(key.levels) + 44
    return chunk_sizes(key.replications, cost, CHUNK_VALUES // 3)


def simulate_part(key: TableKey, index: int) -> Singles:
    draw = simulate if key.purpose == "tests" else simulate_zones
    return draw(key, stream(key.seed, index), part_sizes(key)[index])


def join(key: TableKey, parts: Iterable[Singles]) -> Singles:
    return np.concatenate(list(parts), axis=1) if key.purpose == "tests" else np.sum(list(parts), axis=0)


def labels(key: TableKey) -> list[str]:
    return [column.label for column in key.columns] if key.purpose == "tests" else zone_labels(key)


def build(key: TableKey) -> NullTable:
    """The whole table in this process: the same numbers as workers would give."""
    return NullTable(labels(key), join(key, (simulate_part(key, index) for index in range(len(part_sizes(key))))))
