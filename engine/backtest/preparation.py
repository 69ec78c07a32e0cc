"""Choosing the levels and the days that a backtest can use."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.arrays import SCORE_CAP, Bools, tail_of
from engine.backtest.inputs import History, Options, Untestable
from engine.battery.catalogue import DEFAULT_LEVELS, ES_LEVEL
from engine.battery.samples import Samples, Tail
from engine.battery.tail_pits import MULTINOMIAL_TAILS, SPECTRAL_TAIL
from engine.forecasts.daily import Days
from engine.simulation.null_table import TableKey
from engine.simulation.zone_table import OVERLAP_REPLICATIONS
from engine.wording import percent

# All tests share one null table, and so one set of days. Something that nearly every day offers is tested, and the
# few days without it are skipped; something rarer is not computable, so that it does not cost the other tests days.
QUORUM = 0.9


@dataclass(frozen=True)
class Prepared:
    history: History
    options: Options
    days: Days
    # The dates in the window, and those of them that the tests use.
    window: Bools
    used: Bools
    # The business days of the regulatory counts.
    regulatory: Bools
    # The levels to report, and those of them at which every used day has an exception or none.
    levels: tuple[float, ...]
    es_levels: tuple[float, ...]
    covered: tuple[float, ...]
    # The probability up to which every used day has a PIT.
    reach: float

    @property
    def n(self) -> int:
        return int(self.used.sum())

    @property
    def tests_key(self) -> TableKey:
        # Every subset of the usual levels shares one table.
        levels = tuple(sorted({*DEFAULT_LEVELS, *self.levels}))
        return TableKey("tests", self.n, levels, self.history.overlap, self.options.replications, self.options.seed)

    @property
    def zones_key(self) -> TableKey | None:
        """Zones do not depend on the request's seed: a supervisor expects the same bounds for everyone."""
        days = int(self.regulatory.sum())
        if self.history.overlap == 1 or not days:
            return None
        return TableKey("zones", days, self.tests_key.levels, self.history.overlap, OVERLAP_REPLICATIONS, 1)

    @property
    def table_keys(self) -> list[TableKey]:
        return [key for key in (self.tests_key, self.zones_key) if key is not None]

    def samples(self) -> Samples:
        """The observed sample, for the distribution-free tests."""
        exceptions = {}
        for confidence in self.covered:
            level = self.days.level(confidence)
            exceptions[tail_of(confidence)] = Tail.of_one(level.hit[self.used], level.exception[self.used])
        z = np.clip(self.days.z[None, self.used], -SCORE_CAP, SCORE_CAP)
        return Samples(self.n, z=z if self.reach > 0 else None, exceptions=exceptions)


def last(chosen: Bools, count: int | None) -> Bools:
    """The last `count` of the chosen dates."""
    return chosen if count is None else chosen & (np.cumsum(chosen[::-1])[::-1] <= count)


def prepare(history: History, options: Options) -> Prepared:
    days = history.days(options.pnl, options.seed, options.randomized_tails)
    has_data = history.has_data
    window = last(has_data, options.window)

    def offered(confidence: float) -> Bools:
        return window & ~np.isnan(days.level(confidence).exception)

    levels = options.levels or _default_levels(history, days, window)
    candidates = {confidence: offered(confidence) for confidence in levels}
    tails = sorted({1.0, SPECTRAL_TAIL, MULTINOMIAL_TAILS[0], *map(tail_of, levels)}, reverse=True)
    reaches = {a: window & (days.reach >= a) for a in tails}

    most = max(int(mask.sum()) for mask in (*candidates.values(), *reaches.values()))
    enough = max(QUORUM * most, 1)
    exceptions = np.logical_or.reduce([window & days.level(level).hit for level in levels] + [window & False])
    # Skipping an exception would flatter the model, so that is done only if nothing can be tested otherwise.
    for kept in (exceptions, window & False):
        covered = tuple(level for level, mask in candidates.items() if mask.sum() >= enough and mask[kept].all())
        reach = next((a for a, mask in reaches.items() if mask.sum() >= enough and mask[kept].all()), 0.0)
        if covered:
            break
    if not covered and reach < min(map(tail_of, levels), default=1.0):
        asked = " or ".join(map(percent, levels)) or "95%, 97.5% or 99%"
        raise Untestable(
            f"Too few dates in the window have both P&L and a forecast that gives VaR at {asked}. "
            "Set confidence_levels to levels that the forecasts give, or choose another window."
        )
    used = np.logical_and.reduce([candidates[confidence] for confidence in covered] + [reaches.get(reach, window)])
    if not used.any():
        raise Untestable("No date in the window has a forecast at all of the confidence levels. Ask for fewer levels.")

    business = has_data if history.business_days is None else history.business_days
    regulatory = last(business & bool(history.counted_kinds), options.regulatory_days)
    es_levels = options.levels or _default_es_levels(history, days, used)
    return Prepared(history, options, days, window, used, regulatory, levels, es_levels, covered, reach)


def _default_levels(history: History, days: Days, window: Bools) -> tuple[float, ...]:
    """The usual levels that the forecasts give; failing those, the reported ones; and any level with a reported ES."""

    def given(levels: Iterable[float]) -> set[float]:
        return {level for level in levels if not np.isnan(days.level(level).exception[window]).all()}

    usual = given(DEFAULT_LEVELS) or given(history.forecasts.var)
    return tuple(sorted(usual | given(history.forecasts.es)))


def _default_es_levels(history: History, days: Days, used: Bools) -> tuple[float, ...]:
    reported = {level for level, es in history.forecasts.es.items() if not np.isnan(es[used]).all()}
    reported = {level for level in reported if not np.isnan(days.level(level).exception[used]).all()}
    if reported and np.isnan(days.level(ES_LEVEL).exception[used]).all():
        return tuple(sorted(reported))
    return tuple(sorted({ES_LEVEL, *reported}))
