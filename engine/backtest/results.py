"""What a backtest gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import numpy as np

from engine.battery.entry import Column
from engine.battery.exact import SMALLEST_P
from engine.battery.samples import Samples
from engine.causes.cause import Cause

Direction = Literal["understated", "overstated", "mixed"]
Method = Literal["exact", "simulated", "bootstrap"]


@dataclass(frozen=True)
class PValue:
    value: float
    method: Method
    se: float | None = None


@dataclass(frozen=True)
class Result:
    """One test at one level. With a `reason` it was not computable, and has no figures."""

    test: str
    confidence: float | None
    statistic: float | None = None
    p: PValue | None = None
    asymptotic_p_value: float | None = None
    details: Mapping[str, float] = field(default_factory=dict)
    reason: str | None = None
    # Whether it leans on the curve fitted to a grid. None where that was not recorded.
    fitted: bool | None = None

    @classmethod
    def not_computable(cls, column: Column, reason: str | None = None) -> "Result":
        return cls(column.test.id, column.confidence, reason=reason or f"The test needs {column.test.minimum}.")

    @classmethod
    def of(
        cls, column: Column, samples: Samples, statistic: float, p: PValue, *, limit: bool = True, **more: float
    ) -> "Result":
        test, asymptotic = column.test, None
        if limit and test.limit:
            asymptotic = max(float(test.limit.p_values(np.array([statistic]), samples, column.tail)[0]), SMALLEST_P)
        details = (test.details(samples, column.tail) if test.details else {}) | more
        plain = {name: v if isinstance(v, int) else float(v) for name, v in details.items() if math.isfinite(v)}
        return cls(test.id, column.confidence, statistic, p, asymptotic, plain)

    def rejects(self, significance: float) -> bool:
        return self.p is not None and self.p.value <= significance


@dataclass(frozen=True)
class BeyondGrid:
    """The losses below the first knot, and whether they go deeper than the fitted tail would have them."""

    dates: list[date]
    p_value: float
    in_verdict: bool


@dataclass(frozen=True)
class Verdict:
    p_value: float
    # The sample lies beyond every replication, so the true p-value may be far smaller.
    upper_bound: bool
    reject: bool
    findings: list[str]
    # The labels of the tests that it combines.
    tests: list[str]
    # None if nothing is found wrong.
    direction: Direction | None = None
    understated_p_value: float | None = None
    causes: list[Cause] = field(default_factory=list)
    beyond_grid: BeyondGrid | None = None
    days: int | None = None
