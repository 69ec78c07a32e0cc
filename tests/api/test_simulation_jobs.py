"""The critical-values and power jobs."""

from itertools import groupby

import numpy as np
import pytest
from scipy import stats

from tests.support.backtests import items, normal_grids, refusal, send, series
from tests.support.expected import CRITICAL_VALUES, POWER

T5 = {"family": "student_t", "df": 5, "mean": 0, "sd": 1}
NORMAL = {"family": "normal", "mean": 0, "sd": 1}


def job(client, kind, **body):
    response = client.post(f"/v1/jobs/{kind}", json=body, params={"wait": 200})
    assert (response.status_code, response.json().get("status")) == (202, "succeeded"), response.text
    return response.json()["result"]


def test_critical_values_against_an_independent_simulation(client):
    def setting(row):
        return row["n"], row["ecdf"]

    for (n, ecdf), rows in groupby(sorted(CRITICAL_VALUES, key=setting), setting):
        expected = {(row["test"], row["significance"]): row for row in rows}
        tests, levels = (sorted(set(column)) for column in zip(*expected, strict=True))
        found = job(client, "critical-values", n=n, ecdf=ecdf, tests=tests, significance_levels=levels)
        for row in found["critical_values"]:
            theirs = expected[row["test"], row["significance"]]
            se = (row["upper"] - row["lower"]) / 3.92 * np.sqrt(1 + found["replications"] / theirs["replications"])
            assert row["value"] == pytest.approx(theirs["value"], abs=4 * se + 5e-5), (theirs, row)


def test_critical_values_against_exact_laws(client):
    found = job(
        client,
        "critical-values",
        tests=["kolmogorov", "binomial"],
        confidence_levels=[0.99],
        significance_levels=[0.05],
    )
    kolmogorov, binomial = found["critical_values"]
    assert kolmogorov["lower"] <= stats.kstwo.isf(0.05, 250) <= kolmogorov["upper"]
    assert (binomial["value"], binomial["attained_size"]) == (5, pytest.approx(stats.binom.sf(5, 250, 0.01), abs=0.002))


def test_a_test_that_is_seldom_computable_has_no_critical_value(client):
    found = job(client, "critical-values", tests=["duration"], n=5, confidence_levels=[0.99], replications=1000)
    assert {row["value"] for row in found["critical_values"]} == {None}


def test_power_against_an_independent_simulation(client):
    for _, rows in groupby(sorted(POWER, key=lambda row: str(row["truth"])), lambda row: row["truth"]):
        expected = {(row["test"], row["n"]): row for row in rows}
        tests, sizes = (sorted(set(column)) for column in zip(*expected, strict=True))
        found = job(
            client,
            "power",
            truth=next(iter(expected.values()))["truth"],
            tests=tests,
            sample_sizes=sizes,
            replications=5000,
        )
        for row in found["power"]:
            theirs = expected[row["test"], row["n"]]
            se = np.hypot(row["se"], np.sqrt(theirs["power"] * (1 - theirs["power"]) / theirs["replications"]))
            assert row["power"] == pytest.approx(theirs["power"], abs=4 * se + 5e-4), (theirs, row)
        for row in found["smallest_n"]:
            enough = [each["n"] for each in found["power"] if each["test"] == row["test"] and each["power"] >= 0.8]
            assert row["n"] == min(enough, default=None)


def test_power_against_the_forecast_itself_is_the_size(client):
    for row in job(client, "power", forecast=T5, truth=T5, significance_levels=[0.05, 0.2])["power"]:
        assert row["power"] == pytest.approx(row["attained_size"] or row["significance"], abs=4 * row["se"] + 0.002), (
            row
        )
        if (row["test"], row["confidence"], row["significance"]) == ("kupiec", 0.99, 0.05):
            # Exactly: no exception, or more than six.
            assert row["asymptotic_power"] == pytest.approx(0.99**250 + stats.binom.sf(6, 250, 0.01), abs=0.01)


def test_stratifying_the_sample_robs_the_kolmogorov_test_of_power(client):
    """Fajardo, Ornelas and Farias (2006), Table 5, print a type II error of 99.99%."""
    body = {"truth": T5, "tests": ["kolmogorov"], "sample_sizes": [500], "replications": 1000}
    assert job(client, "power", sampling="stratified", **body)["power"][0]["power"] < 0.005


@pytest.mark.parametrize(
    ("truth", "test"),
    [
        ({"family": "misscaled", "volatility_ratio": 1.5}, "berkowitz"),
        ({"family": "ar1", "rho": 0.5}, "berkowitz_independence"),
        ({"family": "garch", "alpha": 0.4, "beta": 0.59, "df": 5}, "kuiper"),
        ({"family": "gh", "alpha": 1, "beta": -0.5, "delta": 1, "mu": 0, "lambda": 1}, "cusum"),
        ({"family": "resample", "portfolio": "desk"}, "berkowitz"),
    ],
    ids=lambda value: value["family"] if isinstance(value, dict) else "",
)
def test_each_truth_is_noticed(client, truth, test):
    send(client, normal_grids(300, sd=1.5))
    assert (
        job(client, "power", truth=truth, tests=[test], sample_sizes=[100], replications=300)["power"][0]["power"] > 0.9
    )


@pytest.mark.parametrize(
    ("kind", "body", "cause"),
    [
        ("critical-values", {"tests": ["dynamic_quantile"]}, "depends on the forecasts"),
        ("critical-values", {"tests": ["verdict"]}, "no test verdict"),
        ("critical-values", {"n": 0}, "n: "),
        ("critical-values", {"n": 1000, "replications": 10**8 + 1}, "100,000,000,000"),
        ("critical-values", {"replications": 10}, "needs at least 100"),
        ("power", {"truth": {"family": "garch", "alpha": 0.2, "beta": 0.8}}, "below 1"),
        ("power", {"truth": {"family": "nig", "alpha": 1, "beta": 1, "delta": 1, "mu": 0}}, "truth: alpha"),
        ("power", {"truth": {"family": "resample", "portfolio": "desk"}}, "PITs of the whole distribution"),
        ("power", {"truth": NORMAL, "replications": 10**9}, "limit"),
    ],
)
def test_an_impossible_job_is_refused_at_once(client, kind, body, cause):
    send(client, series(30, []))
    assert cause in refusal(client.post(f"/v1/jobs/{kind}", json=body))
    assert items(client, "/v1/jobs") == []
