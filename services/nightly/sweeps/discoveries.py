"""Which of a sweep's rejections stand once its size is allowed for (Benjamini and Hochberg 1995)."""

import math
from collections.abc import Sequence

from engine.arrays import Bools, Floats
from engine.wording import counted
from models.settings import Settings


def q_values(p_values: Floats) -> Floats:
    """The least false-discovery rate at which each would be rejected."""
    from scipy.stats import false_discovery_control

    return false_discovery_control(p_values) if p_values.size > 1 else p_values


def floor_warnings(
    settings: Settings, names: Sequence[str], p: Floats, floors: Floats, found: Bools, rate: float, replications: int
) -> list[str]:
    """A p-value at its floor is only an upper bound, so a portfolio that it leaves out may belong among the `found`."""
    hidden = (p <= floors) & ~found
    if not hidden.any():
        return []
    floor = floors[hidden].max()
    # The p-value that would make one more discovery. The floor falls as one over the replications, but a little
    # more slowly, since tests that take few values reach the end of a longer table.
    enough = rate * (found.sum() + 1) / p.size
    needed = max(1.5 * (replications + 1) * floor / enough, 2 * replications)
    unit = 10 ** (math.floor(math.log10(needed)) - 1)
    needed = math.ceil(needed / unit) * unit
    left_out = [name for name, is_hidden in zip(names, hidden, strict=True) if is_hidden]
    warning = (
        f"False-discovery control may have missed {counted(len(left_out), 'portfolio')} "
        f"({', '.join(left_out[:10])}{', ...' * (len(left_out) > 10)}). With {counted(replications, 'replication')} "
        f"a simulated p-value stops at {floor:.2g}, and among {counted(p.size, 'portfolio')} one more discovery "
        f"needs {enough:.2g}. Raise replications to {needed:,} or more"
    )
    if needed > (limit := settings.max_backtest_replications):
        warning += f", and with it the limit of {limit:,} (TAILCHECK_MAX_BACKTEST_REPLICATIONS)"
    return [f"{warning}."]
