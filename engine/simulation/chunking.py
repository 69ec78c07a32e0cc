"""Dividing replications among chunks."""

import math
from collections.abc import Sequence

from engine.battery.entry import Column, Need

# About a second of work on the full battery: short enough to cancel or overtake, long enough to hide the bookkeeping.
CHUNK_VALUES = 12_500_000


def chunk_sizes(replications: int, cost: float, chunk_values: int = CHUNK_VALUES) -> list[int]:
    """Nearly equal parts. They depend on the job alone, never on the number of workers.

    `cost` is the work of one replication, in values put through the full battery.
    """
    count = min(math.ceil(replications * cost / chunk_values), replications)
    size, extra = divmod(replications, count)
    return [size + (index < extra) for index in range(count)]


def null_cost(columns: Sequence[Column], n: int) -> float:
    """The cost of one replication under the null. Its floor bounds the statistics that a chunk holds to 40 MB."""
    needs = {column.test.needs for column in columns}
    if needs <= {Need.EXCEPTIONS, Need.TAIL_PITS}:
        share = min(sum(column.tail for column in columns), 1.0)
    else:
        share = 0.25 if needs == {Need.SORTED_PITS} else 1.0
    return n * share + 2.5 * len(columns) + 10
