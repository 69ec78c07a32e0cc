"""Zones, P&L attribution and e-processes."""

import numpy as np
import pytest
from scipy import stats

from engine.regulation.attribution import attribution
from engine.regulation.zones import count_light, violation_light
from engine.simulation.null_table import TableKey
from engine.simulation.tables import build


@pytest.mark.parametrize(
    ("exceptions", "percent", "zone"),
    [(4, 89.22, "green"), (5, 95.88, "amber"), (9, 99.97, "amber"), (10, 99.99, "red")],
)
def test_basel_1996_table_2(exceptions, percent, zone):
    light = count_light(exceptions, 250, 0.99)
    assert (round(100 * light.cumulative_probability, 2), light.zone) == (percent, zone)


@pytest.mark.parametrize(("days", "confidence"), [(100, 0.99), (250, 0.995), (1000, 0.975)])
def test_other_sizes_and_levels_follow_the_binomial(days, confidence):
    light = count_light(0, days, confidence)
    assert [light.amber_from, light.red_from] == stats.binom.ppf([0.95, 0.9999], days, 1 - confidence).tolist()


def test_no_exception_is_green_however_few_the_days():
    assert (count_light(0, 3, 0.99).zone, violation_light(0.0, 1).zone) == ("green", "green")


def test_500_overlapping_days_against_the_open_source_risk_engine():
    light = count_light(0, 500, 0.99, build(TableKey("zones", 500, (0.99,), 10, 1_000_000, 1)))
    assert (light.amber_from - 1, light.red_from - 1) == (13, pytest.approx(32, abs=1))


def test_es_light_against_scipys_sums_of_uniforms():
    light = violation_light(4.2, 250)
    terms = (stats.binom.pmf(k, 250, 0.025) * stats.irwinhall(k).cdf(4.2) for k in range(1, 40))
    assert light.cumulative_probability == pytest.approx(0.975**250 + sum(terms), rel=1e-10)
    assert (round(light.amber_from, 4), round(light.red_from, 4)) == (5.6705, 9.8366)
    assert [violation_light(x, 250).zone for x in (5.67, 5.68, 9.83, 9.84)] == ["green", "amber", "amber", "red"]


def test_attribution_against_scipy_with_ties():
    rng = np.random.default_rng(0)
    hypothetical = rng.normal(size=250).round(1)
    theoretical = (hypothetical + rng.normal(0, 0.5, 250)).round(1)
    found = attribution(hypothetical, theoretical)
    assert found.spearman == pytest.approx(stats.spearmanr(hypothetical, theoretical).statistic)
    assert found.kolmogorov == pytest.approx(stats.ks_2samp(hypothetical, theoretical).statistic)


@pytest.mark.parametrize(("gap", "zone"), [(22, "green"), (23, "amber"), (30, "amber"), (31, "red")])
def test_attribution_compares_whole_days(gap, zone):
    assert attribution(np.arange(250.0), np.arange(250.0) + gap).zone == zone


def test_attribution_needs_the_ranks_to_agree():
    x = np.arange(250.0)
    assert attribution(x, x[::-1]).zone == "red"
    assert attribution(np.zeros(250), np.zeros(250)).spearman is None
