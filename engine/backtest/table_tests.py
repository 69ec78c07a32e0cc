"""Tests whose null is the same for every portfolio: exact, or read from the null table."""

import math

import numpy as np

from engine.backtest.preparation import Prepared
from engine.backtest.results import PValue, Result
from engine.battery import exact
from engine.battery.catalogue import DISTRIBUTION_FREE
from engine.battery.entry import Column, Need, columns
from engine.battery.samples import Samples
from engine.simulation.null_table import NullTable, standard_error
from engine.wording import percent


def table_results(prepared: Prepared, samples: Samples, table: NullTable) -> dict[Column, Result]:
    every = columns(DISTRIBUTION_FREE, prepared.levels, prepared.es_levels)
    return {column: from_table(prepared, column, samples, table) for column in every}


def lacking(prepared: Prepared, column: Column) -> str | None:
    """Why the data cannot support a distribution-free test, if it cannot."""
    if column.test.needs is Need.EXCEPTIONS:
        if column.confidence is None or column.confidence in prepared.covered:
            return None
        having = int((prepared.used & ~np.isnan(prepared.days.level(column.confidence).exception)).sum())
        return (
            f"The test needs VaR at {percent(column.confidence)} on nearly every day and on every exception, "
            f"and the forecasts give it on {having:,} of {prepared.n:,}."
        )
    if column.test.reads_cuts:
        return None if prepared.has_cells else "The test needs quantiles, scenarios, a distribution or PITs."
    if prepared.reach >= column.tail:
        return None
    having = int((prepared.used & (prepared.days.reach >= column.tail)).sum())
    needed = "the whole distribution" if column.tail == 1 else f"the distribution up to {percent(column.tail)}"
    return (
        f"The test needs {needed} (quantiles, scenarios, a distribution or PITs) on nearly every day and on every "
        f"exception, and the forecasts give it on {having:,} of {prepared.n:,}."
    )


def from_table(prepared: Prepared, column: Column, samples: Samples, table: NullTable) -> Result:
    if reason := lacking(prepared, column):
        return Result.not_computable(column, reason)
    test, statistic = column.test, column.statistic(samples)
    value, independent = float(statistic[0]), prepared.history.overlap == 1
    if not math.isfinite(value):
        return Result.not_computable(column)
    if test.exact and independent:
        p = PValue(test.exact(samples, column.tail, value), "exact")
    else:
        share = table.p_value(column.label, float(test.extremeness(statistic)[0]))
        p = PValue(share, "simulated", standard_error(share, table.replications))
    more = {}
    if test.exact is exact.christoffersen_independence and independent:
        count = samples.exceptions(column.tail).days.size
        more["p_value_given_count"] = exact.independence_given_count(samples.n, count, value)
    return Result.of(column, samples, value, p, limit=independent, **more)
