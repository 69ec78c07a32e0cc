import numpy as np
import pytest
from scipy import stats

from engine.arrays import stream
from tests.support.model_choice import days, log_returns, refusal, result, upload


def test_real_returns_are_fitted_ranked_and_tested(client):
    x = log_returns()["2008"].to_numpy()
    found = result(client, "fit", values=x.tolist(), families=["normal", "student_t", "nig"], replications=200)
    normal, t, nig = found["fits"]
    assert [fit["rank"] for fit in found["fits"]] == [3, 2, 1]
    assert (normal["reject"], nig["reject"]) == (True, False)
    assert nig["aic"] == pytest.approx(8 - 2 * nig["log_likelihood"])
    assert found["lead"].startswith("The NIG law fits best by AIC, and it is not rejected")
    assert "cluster" in found["warnings"][0]

    p = t["parameters"]
    law = stats.t(p["df"], p["mean"], p["sd"] * np.sqrt(1 - 2 / p["df"]))
    assert t["var"]["0.99"] == pytest.approx(-law.ppf(0.01))
    assert t["es"]["0.975"] == pytest.approx(-law.expect(ub=law.ppf(0.025), conditional=True), rel=1e-5)
    kolmogorov, known = t["results"][0], stats.kstest(x, law.cdf)
    assert kolmogorov["statistic"] == pytest.approx(known.statistic)
    # Three standard errors of 20,000 replications are at most 0.011.
    assert kolmogorov["known_parameter_p_value"] == pytest.approx(known.pvalue, abs=0.011)
    assert kolmogorov["p_value"] < kolmogorov["known_parameter_p_value"]


def test_a_list_csv_and_a_portfolio_give_the_same(client):
    x, few = stream(1).standard_t(4, 40).tolist(), {"replications": 20, "families": ["student_t"]}
    upload(client, "p", pnl=[9.0, *x])
    named = "date,r,other\n" + "\n".join(f"{day},{value!r},text" for day, value in zip(days(40), x, strict=True))
    sources = [{"values": "\n".join(map(repr, x))}, {"values": named, "column": "r"}, {"portfolio": "p", "window": 40}]
    expected = result(client, "fit", values=x, replications=20, families=["normal", "student_t"])["fits"][1]
    for source in sources:
        found = result(client, "fit", **source, **few)
        assert found["fits"][0]["results"] == expected["results"]
        assert "too few replications" in found["warnings"][-1]


def test_a_fit_that_does_not_converge_is_not_ranked(client):
    values = [0.0] * 32 + stream(1).standard_normal(8).tolist()
    found = result(client, "fit", values=values, families=["gh", "normal"], replications=20)
    assert [(fit["converged"], fit["rank"]) for fit in found["fits"]] == [(False, None), (True, 1)]
    assert "32 of the values are exactly 0" in found["warnings"][0]
    assert any("gh fit did not converge" in warning for warning in found["warnings"])
    assert result(client, "fit", values=values, families=["gh"], replications=1)["lead"].startswith("No fit converged")


def test_failed_refits_and_bounds_are_reported(client):
    # The quantiles of a gamma law, whose sharp edge leaves the GH likelihood of many samples with no maximum.
    values = stats.gamma(2.5).ppf((np.arange(40) + 0.5) / 40).tolist()
    found = result(client, "fit", values=values, families=["gh"], replications=20)
    (fit,), told = found["fits"], " ".join(found["warnings"])
    assert 0 < fit["failed_refits"] < 20
    assert f"{fit['failed_refits']} of the 20 refits" in told
    assert fit["at_bounds"][0] in told


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({}, "either a portfolio"),
        ({"values": [1, 2, 3]}, "3 values, and at least 30"),
        ({"values": [0.1] * 50}, "constant"),
        ({"values": list(range(50)), "families": ["cauchy"]}, "families[0]"),
        ({"values": list(range(50)), "window": 40}, "window: This applies to a portfolio"),
        ({"values": list(range(50)), "replications": 10**6}, "TAILCHECK_MAX_SIMULATED_VALUES"),
        ({"values": "a,b\n1,2\n"}, "Set column to one of: a, b"),
        ({"values": "pnl\n1\nabc\n"}, 'values: Row 3, pnl: "abc" is not a number'),
        ({"values": "1\n2\n\n3\n"}, "values: Row 3: There is no value"),
        ({"values": ""}, "empty"),
    ],
)
def test_bad_values_are_refused(client, body, words):
    assert words in refusal(client, "fit", **body)
