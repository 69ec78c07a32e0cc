"""A fault, and how large it is."""

import math
from dataclasses import dataclass, replace
from datetime import date as Date
from enum import StrEnum
from typing import Literal

Kind = Literal[
    "volatility", "bias", "tails", "skew", "slow", "autocorrelation", "break", "misaligned", "units", "coverage"
]

# The normal quantile of a 95% interval.
Z95 = 1.959964


class Measure(StrEnum):
    """What an amount is."""

    VOLATILITY = "true volatility over the forecast's"
    BIAS = "mean P&L less the forecast's, in its standard deviations"
    TAILS = "the 1% to 99% range over the quartiles', as a multiple of the forecast's"
    DEPTH = "depth of the losses beyond the first knot, as a multiple of the forecast's"
    SKEW = "the loss side's length over the profit side's, as a multiple of the forecast's"
    REACTION = "the weight of the latest day in the variance that the forecast misses"
    CLUSTERING = "the rate of exceptions after one, over the rate after none"
    AUTOCORRELATION = "the correlation of one day's normal score with the next"
    BREAK = "volatility against the forecast from the date on, over that before it"
    SHIFT = "the rows by which the forecasts are dated too late"
    UNITS = "the forecast's size over the size that the P&L implies"
    COVERAGE = "exceptions over the expected number"


@dataclass(frozen=True)
class Cause:
    kind: Kind
    measure: Measure
    amount: float
    # With 95% confidence, if this is the fault.
    interval: tuple[float, float]
    date: Date | None = None
    confidence: float | None = None
    until: Date | None = None
    # The days lie in too few cells to tell how much larger the fault is. The interval then ends where the search did.
    at_least: bool = False

    @classmethod
    def of_ratio(cls, kind: Kind, measure: Measure, log: float, se: float, date: Date | None = None) -> "Cause":
        low, amount, high = (math.exp(min(max(log + z * se, -690.0), 690.0)) for z in (-Z95, 0.0, Z95))
        return cls(kind, measure, amount, (low, high), date)

    def rounded(self) -> "Cause":
        """To four digits: the later ones come from an optimiser's last steps, and differ between machines."""
        amount, low, high = (float(f"{x:.4g}") for x in (self.amount, *self.interval))
        return replace(self, amount=amount, interval=(low, high))

    @property
    def understates(self) -> bool | None:
        """Whether losses are larger than forecast for it. None if that depends on the day."""
        if self.kind in ("slow", "autocorrelation", "misaligned"):
            return None
        return self.amount < 0 if self.kind == "bias" else self.amount < 1 if self.kind == "units" else self.amount > 1
