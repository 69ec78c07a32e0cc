"""A forecast in other units than its P&L: thousands for units, or percent for fractions."""

import math
from dataclasses import replace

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
    """On all the days or a stretch of them. It is judged as if P&L were normal, which is near enough."""
    known = (var > 0) & (np.abs(pnl) > 0)
    if known.sum() < _LEAST_DAYS:
        return None
    dates, losses, log_pnl, log_var = dates[known], pnl[known] < 0, np.log(np.abs(pnl[known])), np.log(var[known])
    excesses = math.log(special.ndtri(0.75) / special.ndtri(max(confidence, 0.6))) + log_var - log_pnl

    def judged(part: slice) -> Cause | None:
        excess, days = float(np.median(excesses[part])), excesses[part].size
        too_large = excess > _LEAST_FACTOR and (log_pnl[part] - np.median(log_var[part]) > _NEAR).mean() < _FEW
        # A book that can hardly lose has a VaR far below its usual P&L, but few exceptions.
        too_small = -excess > _LEAST_FACTOR and (losses & (log_pnl > log_var))[part].mean() > 0.2
        if not (too_large or too_small):
            return None
        found = Cause.of_ratio("units", Measure.UNITS, excess, _MEDIAN_ERROR / math.sqrt(days))
        first, last = (day.item() for day in dates[part][[0, -1]])
        ended = last if last < dates[-1] else None
        return replace(found, date=first if first > dates[0] else None, until=ended, confidence=confidence)

    for sign in (1.0, -1.0):
        part = _best_stretch(np.clip(sign * excesses - _LEAST_FACTOR, -3.0, 3.0))
        rest = np.delete(excesses, part)
        if rest.size >= _LEAST_DAYS and excesses[part].size >= _LEAST_PART:
            apart = abs(np.median(excesses[part]) - np.median(rest)) > _LEAST_FACTOR
            if apart and (cause := judged(part)):
                return cause
    return judged(slice(None))


def _best_stretch(x: Floats) -> slice:
    """With the largest sum."""
    sums = np.concatenate([[0.0], np.cumsum(x)])
    end = int(np.argmax(sums - np.minimum.accumulate(sums)))
    return slice(int(np.argmin(sums[: end + 1])), end)
