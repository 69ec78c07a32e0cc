"""The top of the range of a significance."""

import math

from tests.support.flows import finished_job, submit_job


def test_a_significance_next_to_one_gives_the_least_statistic(client):
    """Of 2,000 replications, 0.9995 already leaves all but the least above the critical value."""
    job = submit_job(client, tests=["kuiper"], significance_levels=[0.9995, math.nextafter(1, 0)])
    near, nearest = finished_job(client, job)["result"]["critical_values"]
    assert nearest["value"] == near["value"]
