"""Tests whose null depends on the forecasts, and so is simulated for the backtest at hand."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from engine.arrays import Floats, stream, tail_of
from engine.backtest.preparation import QUORUM, Prepared
from engine.backtest.results import PValue, Result
from engine.battery.entry import Column, Need
from engine.battery.samples import Money, Samples, Tail
from engine.forecasts.excess import excess_of
from engine.simulation.draws import tail_days
from engine.simulation.null_table import standard_error, tied_below
from engine.wording import percent

_FIRST_BLOCK, _MOST_TAIL_DAYS = 512, 100_000


def forecast_results(prepared: Prepared, columns: Sequence[Column]) -> list[Result]:
    if prepared.history.overlap > 1:
        reason = "The test has no valid null distribution when observations overlap."
        return [Result.not_computable(column, reason) for column in columns]

    def sharing(column: Column) -> tuple[float, Need]:
        return column.confidence or 0.0, column.test.needs

    groups = groupby(sorted(columns, key=sharing), sharing)
    # A loss of 1e200 times its ES overflows, and the test is then reported as not computable.
    with np.errstate(over="ignore", invalid="ignore"):
        return [result for (level, need), group in groups for result in _at_level(prepared, level, need, list(group))]


def _at_level(prepared: Prepared, confidence: float, need: Need, columns: list[Column]) -> list[Result]:
    days, level, a = prepared.days, prepared.days.level(confidence), tail_of(confidence)
    with_es = need is Need.VAR_AND_ES
    known = prepared.used & ~np.isnan(days.pnl + level.var + (level.es if with_es else 0.0))
    # These tests divide by ES, so a day with no risk of loss has no place in them.
    chosen = known & (level.es > 0) if with_es else known
    if known.sum() < QUORUM * prepared.n or (prepared.used & level.hit & ~known).any() or not chosen.any():
        having = "none has them" if not known.any() else f"{known.sum():,} of {prepared.n:,} have them"
        reason = f"The test needs {need} at {percent(confidence)} on nearly every day and exception, and {having}."
        reason = reason if chosen.any() or not known.any() else "The test needs an ES that is a loss."
        return [Result.not_computable(column, reason) for column in columns]

    n, var, es, losses = int(chosen.sum()), level.var[chosen], level.es[chosen], -days.pnl[chosen]
    observed = Samples(n, money=Money(var, es, Tail.of_one(level.hit[chosen], losses)))
    excess = excess_of(days, confidence, chosen) if with_es else None

    def draw(rng: np.random.Generator, size: int) -> Samples:
        tail = tail_days(rng, n, a, size)
        if excess is not None:
            tail = tail._replace(values=excess.losses(tail.days, tail.values / a, rng))
        return Samples(n, money=Money(var, es, tail))

    statistics = {column: float(column.statistic(observed)[0]) for column in columns}
    tallies = [_Tally(column, x, prepared.options.replications) for column, x in statistics.items() if math.isfinite(x)]

    # Streams and block sizes are fixed by the level and the need, whichever of the tests were asked for.
    place = (round(confidence * 1e9), int(with_es))
    rng, resampling = stream(prepared.options.seed, 0, *place), stream(prepared.options.seed, 1, *place)
    most = max(int(_MOST_TAIL_DAYS / max(n * a, observed.money.exceptions.days.size, 1)), 1)
    size = min(_FIRST_BLOCK, most)
    while running := [tally for tally in tallies if not tally.done]:
        simulated = draw(rng, size) if any(not tally.column.test.bootstrap for tally in running) else observed
        for tally in running:
            bootstrap = tally.column.test.bootstrap
            tally.add(bootstrap(observed, resampling, size) if bootstrap else tally.column.statistic(simulated))
        size = min(size + size // 2 + 1, most)

    results = [Result.not_computable(column) for column, x in statistics.items() if not math.isfinite(x)]
    for tally in tallies:
        more = {"days": n, "replications": tally.drawn}
        if excess is not None and excess.matched.any() and not tally.column.test.bootstrap:
            more["days_with_matched_t_tail"] = int(excess.matched.sum())
        results.append(Result.of(tally.column, observed, statistics[tally.column], tally.p_value(), limit=True, **more))
    return results


class _Tally:
    """Besag and Clifford's (1991) sequential p-value: draw until enough are as extreme, or all are used."""

    def __init__(self, column: Column, statistic: float, replications: int) -> None:
        self.column, self.drawn = column, 0
        self._bound = tied_below(column.test.extremeness(np.array([statistic])))[0]
        self._replications, self._enough, self._extreme = replications, max(replications // 100, 50), 0

    @property
    def done(self) -> bool:
        return self._extreme == self._enough or self.drawn == self._replications

    def add(self, statistics: Floats) -> None:
        statistics = statistics[: self._replications - self.drawn]
        extreme = np.flatnonzero(self.column.test.extremeness(statistics) >= self._bound)
        extreme = extreme[: self._enough - self._extreme]
        self._extreme += extreme.size
        self.drawn += int(extreme[-1]) + 1 if self._extreme == self._enough else statistics.size

    def p_value(self) -> PValue:
        stopped = self._extreme == self._enough
        p = self._extreme / self.drawn if stopped else (1 + self._extreme) / (1 + self.drawn)
        return PValue(p, "bootstrap" if self.column.test.bootstrap else "simulated", standard_error(p, self.drawn))
