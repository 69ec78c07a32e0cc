"""The FRTB P&L attribution test (MAR32.34 to 32.42): does risk-theoretical P&L track hypothetical P&L?"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from engine.arrays import Floats
from engine.regulation.zones import Zone


@dataclass(frozen=True)
class Attribution:
    days: int
    # None where either series is constant.
    spearman: float | None
    kolmogorov: float
    zone: Zone


def attribution(hypothetical: Floats, risk_theoretical: Floats) -> Attribution:
    """Tied values take their midrank."""
    n = hypothetical.size
    pooled = np.concatenate([hypothetical, risk_theoretical])
    first, second = (np.searchsorted(np.sort(x), pooled, side="right") for x in (hypothetical, risk_theoretical))
    # The thresholds are compared in whole days, so that 30/250 is exactly 0.12.
    gap = int(np.abs(first - second).max())

    x, y = (stats.rankdata(series) - (n + 1) / 2 for series in (hypothetical, risk_theoretical))
    spearman = round(float(x @ y / np.sqrt((x @ x) * (y @ y))), 14) if x.any() and y.any() else None
    zone: Zone = "amber"
    if 100 * gap > 12 * n or (spearman is not None and spearman < 0.70):
        zone = "red"
    elif 100 * gap < 9 * n and spearman is not None and spearman > 0.80:
        zone = "green"
    return Attribution(n, spearman, gap / n, zone)
