"""Statistics, p-values and the verdict of a prepared backtest."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.backtest.data_warnings import warnings
from engine.backtest.findings import findings
from engine.backtest.forecast_tests import forecast_results
from engine.backtest.preparation import Prepared
from engine.backtest.regulatory import Regulatory, regulatory
from engine.backtest.results import PValue, Result, Verdict
from engine.battery import exact
from engine.battery.catalogue import CATALOGUE, DISTRIBUTION_FREE
from engine.battery.entry import Column, Need, columns
from engine.battery.samples import Samples
from engine.simulation.null_table import NullTable, TableKey, standard_error
from engine.wording import percent


@dataclass(frozen=True)
class Outcome:
    results: list[Result]
    verdict: Verdict
    regulatory: Regulatory
    warnings: list[str]


def evaluate(prepared: Prepared, tables: Mapping[TableKey, NullTable]) -> Outcome:
    """`tables` has one for each of `prepared.table_keys`."""
    table, samples = tables[prepared.tests_key], prepared.samples()
    # The verdict and its findings read these, whichever tests were asked for.
    free = {
        column: _from_table(prepared, column, samples, table)
        for column in columns(DISTRIBUTION_FREE, prepared.levels, prepared.es_levels)
    }
    tests = [test for test in CATALOGUE.values() if test.id in (prepared.options.tests or CATALOGUE)]
    asked = columns(tests, prepared.levels, prepared.es_levels)
    simulated = forecast_results(prepared, [column for column in asked if column not in free])
    by_level = {(result.test, result.confidence): result for result in (*free.values(), *simulated)}
    results = [by_level[column.test.id, column.confidence] for column in asked]

    zones = tables[prepared.zones_key] if prepared.zones_key else None
    return Outcome(results, _verdict(prepared, free, table), regulatory(prepared, zones), warnings(prepared, results))


def _lacking(prepared: Prepared, column: Column) -> str | None:
    """Why the data cannot support a distribution-free test, if it cannot."""
    if column.test.needs is Need.EXCEPTIONS:
        if column.confidence is None or column.confidence in prepared.covered:
            return None
        having = int((prepared.used & ~np.isnan(prepared.days.level(column.confidence).exception)).sum())
        return (
            f"The test needs VaR at {percent(column.confidence)} on nearly every day and on every exception, "
            f"and the forecasts give it on {having:,} of {prepared.n:,}."
        )
    if prepared.reach >= column.tail:
        return None
    having = int((prepared.used & (prepared.days.reach >= column.tail)).sum())
    needed = "the whole distribution" if column.tail == 1 else f"the distribution up to {percent(column.tail)}"
    return (
        f"The test needs {needed} (quantiles, scenarios, a distribution or PITs) on nearly every day and on every "
        f"exception, and the forecasts give it on {having:,} of {prepared.n:,}."
    )


def _from_table(prepared: Prepared, column: Column, samples: Samples, table: NullTable) -> Result:
    if reason := _lacking(prepared, column):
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


def _verdict(prepared: Prepared, free: Mapping[Column, Result], table: NullTable) -> Verdict:
    members = {column: free[column] for column in free if column.test.in_verdict and not _lacking(prepared, column)}
    labels = [column.label for column in members]
    statistics = [np.nan if result.statistic is None else result.statistic for result in members.values()]
    observed = np.array([column.test.extremeness(np.array([x])) for column, x in zip(members, statistics, strict=True)])
    p = float(table.verdict(labels, observed)[0])

    # Past the end of the table only the exact tests can say how far past. Their Bonferroni bound is valid by itself.
    p_values = [result.p for result in members.values() if result.p]
    exact_p = [each.value for each in p_values if each.method == "exact"]
    beyond = p <= table.verdict_floor(labels)
    if beyond and exact_p:
        p = min(p, len(exact_p) * min(exact_p))

    reject = p <= prepared.options.significance
    return Verdict(p, beyond, reject, findings(prepared, list(free.values()), reject, beyond), labels)
