"""What exceptions alone can tell: whether they are too many or too few, and whether they cluster."""

import math
from dataclasses import replace

from scipy import special

from engine.arrays import tail_of
from engine.causes.cause import Cause, Measure


def coverage(exceptions: int, days: int, confidence: float) -> Cause:
    """With Clopper and Pearson's interval."""
    a = tail_of(confidence)
    low = special.betaincinv(exceptions, days - exceptions + 1, 0.025) if exceptions else 0.0
    high = special.betaincinv(exceptions + 1, days - exceptions, 0.975) if exceptions < days else 1.0
    return Cause(
        "coverage", Measure.COVERAGE, exceptions / days / a, (float(low) / a, float(high) / a), confidence=confidence
    )


def clustering(n00: float, n01: float, n10: float, n11: float, confidence: float) -> Cause:
    """From the transition counts. Half a day is added to each, so that none gives an infinite ratio."""
    after_one, after_none = (n11 + 0.5) / (n10 + n11 + 1), (n01 + 0.5) / (n00 + n01 + 1)
    se = math.sqrt((1 - after_one) / (n11 + 0.5) + (1 - after_none) / (n01 + 0.5))
    found = Cause.of_ratio("slow", Measure.CLUSTERING, math.log(after_one / after_none), se)
    return replace(found, confidence=confidence)


def depth(days: int, mean: float) -> Cause:
    """Depths are standard exponentials under a correct model, so the interval is a gamma law's."""
    low, high = (days * mean / float(special.gammaincinv(days, p)) for p in (0.975, 0.025))
    return Cause("tails", Measure.DEPTH, mean, (low, high))
