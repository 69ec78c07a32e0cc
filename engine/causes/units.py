"""A forecast in other units than its P&L: thousands for units, or percent for fractions."""

import math

import numpy as np
from scipy import special

from engine.arrays import Dates, Floats
from engine.causes.cause import Cause, Measure

# No book is this far off by a fault of its model, and the least slip of a unit is 100.
_LEAST_FACTOR = math.log(30.0)
_LEAST_DAYS, _LEAST_PART = 5, 10
# A book of rare jumps has a VaR far above its usual P&L, but a few days that come near it.
_NEAR, _FEW = math.log(0.2), 0.004
# The standard error of the median of ln |z|, times the root of the days.
_MEDIAN_ERROR = 1.17


def wrong_units(dates: Dates, pnl: Floats, var: Floats, confidence: float) -> Cause | None:
    """Over all the days, or from a date on, or until one. It is judged as if P&L were normal, which is near enough."""
    known = (var > 0) & (np.abs(pnl) > 0)
    if known.sum() < _LEAST_DAYS:
        return None
    dates, sizes, losses = dates[known], np.log(np.abs(pnl[known])) - np.log(var[known]), pnl[known] < 0
    usual = math.log(special.ndtri(0.75) / special.ndtri(confidence))

    def judged(part: slice) -> Cause | None:
        size = sizes[part]
        excess = usual - float(np.median(size))
        too_large = excess > _LEAST_FACTOR and (size > _NEAR).mean() < _FEW
        # A book that can hardly lose has a VaR far below its usual P&L, but few exceptions.
        too_small = -excess > _LEAST_FACTOR and (losses[part] & (size > 0)).mean() > 0.2
        if not (too_large or too_small):
            return None
        since = dates[part][0].item() if size.size < sizes.size else None
        return Cause.of_ratio("units", Measure.UNITS, excess, _MEDIAN_ERROR / math.sqrt(size.size), since)

    day = _sharpest_change(sizes)
    if day and abs(np.median(sizes[:day]) - np.median(sizes[day:])) > _LEAST_FACTOR:
        return judged(slice(day, None)) or judged(slice(day))
    return judged(slice(None))


def _sharpest_change(x: Floats) -> int | None:
    """Where two means fit best."""
    if x.size < 2 * _LEAST_PART:
        return None
    days = np.arange(_LEAST_PART, x.size - _LEAST_PART + 1)
    return int(days[np.argmax(np.cumsum(x - x.mean())[days - 1] ** 2 / (days * (x.size - days)))])
