"""Published examples, and inputs on which other software has failed."""

import numpy as np
import pytest
from scipy import special

from tests.support.backtests import backtest, day, refusal, result, send, series


def run(client, rows, **fields):
    send(client, rows)
    return backtest(client, **{"window": "all", "replications": 200} | fields)


def pits(values):
    return [{"date": day(t), "pit": float(u)} for t, u in enumerate(values, 1)]


def figures(backtest, *tests, field="statistic"):
    return [result(backtest, test)[field] for test in tests]


def test_matlab_varbacktest_example(client):
    """1,043 days with 57 exceptions at 95%, four of them the day after another, and the first on day 58."""
    starts = range(58, 58 + 53 * 18, 18)
    found = run(client, series(1043, [*starts, *(t + 1 for t in starts[:4])], "0.95"))
    tests = "kupiec", "christoffersen_independence", "christoffersen_cc", "first_failure"
    assert figures(found, *tests) == pytest.approx([0.46147, 0.25866, 0.72013, 1.7354], rel=3e-5)
    assert result(found, "kupiec")["asymptotic_p_value"] == pytest.approx(0.49694, abs=5e-6)
    counts = result(found, "christoffersen_cc")["details"]
    assert [counts[name] for name in ("n00", "n10", "n01", "n11")] == [932, 53, 53, 4]


def test_matlab_esbacktestbyde_example(client):
    """1,966 days at 99% with a mean cumulative violation of 0.0080997."""
    u = np.full(1966, 0.5)
    u[:1500:50] = 0.01 * (1 - 0.0080997 * 1966 / 30)
    found = run(client, pits(u), confidence_levels=[0.99])
    # MATLAB prints the mean to five digits, which fixes the p-value to four.
    assert result(found, "du_escanciano")["asymptotic_p_value"] == pytest.approx(0.016871, rel=2e-4)


def test_r_exactvartest_example(client):
    row = result(run(client, series(300, [17, 23, 44, 49, 62, 235, 284], "0.95")), "christoffersen_cc")
    assert [round(row[name], 4) for name in ("statistic", "p_value", "asymptotic_p_value")] == [5.8882, 0.0442, 0.0527]


@pytest.mark.parametrize(("failures", "level", "statistic"), [(570, "0.99", 901.002), (576, "0.95", 0.658703)])
def test_lehar_table_7(client, failures, level, statistic):
    row = result(run(client, series(11_904, range(1, 20 * failures, 20), level), tests=["kupiec"]), "kupiec")
    assert row["statistic"] == pytest.approx(statistic, rel=1e-6)
    assert level == "0.99" or row["asymptotic_p_value"] == pytest.approx(0.41702, abs=5e-6)


def test_no_exceptions(client):
    found = run(client, series(250, []))
    assert figures(found, "kupiec", "christoffersen_independence") == pytest.approx([5.025168, 0], abs=1e-6)
    assert figures(found, "kupiec", "christoffersen_cc", field="p_value") == pytest.approx(
        [0.094760, 0.110557], abs=1e-6
    )


def test_only_the_last_day(client):
    found = run(client, series(250, [250]))
    assert figures(found, "kupiec", "christoffersen_independence") == pytest.approx([1.176491, 0], abs=1e-6)
    assert result(found, "kupiec")["p_value"] == pytest.approx(0.393564, abs=1e-6)


def test_no_underflow_on_a_long_series(client):
    found = run(client, series(4000, range(10, 4000, 20), "0.95"))
    tests = "kupiec", "christoffersen_independence", "christoffersen_cc"
    assert figures(found, *tests) == pytest.approx([0, 21.067911, 21.067911], abs=1e-6)


def test_too_few_tail_days(client):
    found = run(client, series(100, [50], "0.975", es={"0.975": 120}))
    assert "2 exceptions" in result(found, "duration")["reason"]
    assert "5 exceptions" in result(found, "mcneil_frey")["reason"]
    others = "kupiec", "dynamic_quantile", "acerbi_szekely_z1", "acerbi_szekely_ridge", "nolde_ziegel"
    assert set(figures(found, *others, field="status")) == {"ok"}


def test_missing_values(client):
    rows = series(100, [10, 40, 70], "0.95")
    rows[19]["pnl"] = rows[20]["pnl"] = None
    found = run(client, rows)
    assert (found["n"], result(found, "kupiec")["statistic"]) == (98, pytest.approx(0.894777, abs=1e-6))
    assert any(f"{day(20)}, {day(21)}" in warning for warning in found["warnings"])


def test_a_loss_equal_to_var_is_no_exception(client):
    rows = series(100, [10, 40, 70], "0.95")
    rows[54]["pnl"] = -100
    row = result(run(client, rows), "kupiec")
    assert (row["details"]["exceptions"], row["statistic"]) == (3, pytest.approx(0.976859, abs=1e-6))


def test_a_negative_var_must_be_meant(client):
    rows = [{"date": day(t), "pnl": x, "var": {"0.95": -20}} for t, x in enumerate([30, 10, 25, 5, 40], 1)]
    assert "var_sign" in refusal(client.post("/v1/portfolios/desk/observations", json={"observations": rows}))
    found = run(client, {"observations": rows, "var_sign": "loss_positive"})
    assert result(found, "kupiec")["statistic"] == pytest.approx(5.560572, abs=1e-6)
    days = client.get("/v1/portfolios/desk/observations").json()["items"]
    assert [each["exceptions"]["0.95"] for each in days] == [False, True, False, True, False]


def test_crossing_quantiles_are_refused_and_ties_are_not(client):
    def batch(second):
        row = {"date": "2024-03-05", "pnl": 1, "quantiles": [-230, second, 0, 160]}
        return {"probabilities": [0.01, 0.05, 0.5, 0.95], "observations": [row]}

    detail = refusal(client.post("/v1/portfolios/desk/observations", json=batch(-240)))
    assert all(part in detail for part in ("2024-03-05", "1% quantile (-230)", "5% quantile (-240)"))
    assert send(client, batch(-230))["inserted"] == 1


def test_a_pit_of_zero(client):
    found = run(client, pits([0.31, 0.77, 0.05, 0.58, 0.92, 0.44, 0.19, 0.66, 0.83, 0]))
    assert figures(found, "kolmogorov", "kuiper") == pytest.approx([0.15, 0.23])
    assert None not in figures(found, "berkowitz", "anderson_darling", "fajardo_ornelas_farias", "jarque_bera")
    assert any("exactly 0 or 1" in warning for warning in found["warnings"])


def test_kuipers_series_near_zero(client):
    row = result(run(client, pits((np.arange(250) + 0.5) / 250)), "kuiper")
    assert (row["statistic"], row["p_value"], row["asymptotic_p_value"]) == (pytest.approx(0.004), 1, 1)


def test_the_tail_fit_is_not_bounded(client):
    z = special.ndtri((np.arange(250) + 0.5) / 250)
    z[:3] = -12, -7, -4
    row = result(run(client, pits(special.ndtr(z))), "berkowitz_tail", 0.99)
    assert (round(row["statistic"], 4), round(row["details"]["sd"], 2)) == (171.1231, 14.72)
