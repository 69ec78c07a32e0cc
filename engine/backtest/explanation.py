"""The causes of a verdict, from whatever the forecasts give."""

from collections.abc import Iterator, Mapping

import numpy as np

from engine.arrays import Floats
from engine.backtest.observed_cells import point_masses
from engine.backtest.preparation import Prepared
from engine.backtest.results import Result
from engine.battery import coverage, exact
from engine.battery.entry import Column, Need
from engine.battery.samples import Samples
from engine.causes import exceptions, timing
from engine.causes.cause import Cause
from engine.causes.choice import smallest_repair
from engine.causes.evidence import evidence_of
from engine.causes.units import wrong_units


def unit_causes(prepared: Prepared) -> list[Cause]:
    """Looked for whatever the verdict: no exception in a year is no rare thing, however large the VaR."""
    days, used = prepared.days, prepared.used
    # The lowest level is the least likely to lie among rare jumps.
    for confidence in prepared.covered[:1]:
        level = days.level(confidence)
        for var in (level.var, level.derived_var)[: 1 + (confidence in days.forecasts.var)]:
            if cause := wrong_units(days.dates[used], days.pnl[used], var[used], confidence):
                return [cause]
    return []


def seen_in_hindsight(prepared: Prepared) -> Cause | None:
    if not prepared.covered or prepared.history.overlap > 1:
        return None
    var, pnl = prepared.days.level(prepared.covered[0]).var[prepared.used], prepared.days.pnl[prepared.used]
    var = np.where(var > 0, var, np.nan)
    with np.errstate(all="ignore"):
        return timing.hindsight(var, np.abs(pnl) / var)


def causes_of(prepared: Prepared, members: Mapping[Column, Result], samples: Samples) -> list[Cause]:
    """Of a rejection. `members` are the verdict's tests."""
    if misdated := seen_in_hindsight(prepared):
        return [misdated]
    causes: list[Cause] = []
    failed = {column: each for column, each in members.items() if each.rejects(prepared.options.significance)}
    # One of so many tests often fails alone at the full significance.
    suspected = any(c.test.needs is Need.CELLS and failed[c].rejects(prepared.options.significance / 3) for c in failed)
    if prepared.has_cells:
        dates, overlap = prepared.days.dates[prepared.used], prepared.history.overlap
        cuts, span = prepared.cuts, prepared.span
        with np.errstate(over="ignore", invalid="ignore"):
            evidence = evidence_of(dates, cuts, point_masses(span, cuts), span.merged, _quantiles(prepared), overlap)
            causes = smallest_repair(evidence, suspected=suspected) if evidence else []
    return causes or list(_from_exceptions(prepared, failed, samples))


def _quantiles(prepared: Prepared) -> Floats:
    """Each used day's at the cuts, if it gives them all."""
    cuts, quantiles = np.array(prepared.cuts), np.full((prepared.used.size, len(prepared.cuts)), np.nan)
    for rows, form in prepared.history.forecasts.forms:
        if prepared.used[rows].any() and all(form.gives(cut) for cut in cuts[[0, cuts.size // 2, -1]].tolist()):
            quantiles[rows] = form.quantiles(cuts)
    return quantiles[prepared.used]


def _from_exceptions(prepared: Prepared, failed: Mapping[Column, Result], samples: Samples) -> Iterator[Cause]:
    """Where the cells are too few for a repair, or are right while the reported VaR or the depth beyond is not."""
    ranked = sorted(failed, key=lambda column: p.value if (p := failed[column].p) else 1.0)
    worst = {column.test.id: column for column in reversed(ranked)}
    if column := worst.get("kupiec"):
        yield exceptions.coverage(int(samples.exception_counts(column.tail)[0]), samples.n, column.confidence or 0.0)
    if (column := worst.get("christoffersen_cc")) and prepared.history.overlap == 1:
        days = samples.exceptions(column.tail).days
        n00, n01, n10, n11 = coverage.count_transitions(days, samples.n)
        # Too many exceptions also fail this test, and so do exceptions that avoid each other.
        p = exact.independence_given_count(samples.n, days.size, coverage.markov_ratio(n00, n01, n10, n11))
        if p <= prepared.options.significance and n11 * n00 > n01 * n10:
            yield exceptions.clustering(n00, n01, n10, n11, column.confidence or 0.0)
    if column := worst.get("tail_depth"):
        yield exceptions.depth(int(failed[column].details["tail_days"]), failed[column].details["mean_depth"])
