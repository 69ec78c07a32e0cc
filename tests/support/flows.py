"""The main job as a client does it, for any deployment."""

import random
from datetime import date, timedelta
from statistics import NormalDist

PROBABILITIES = [0.01, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.99]


def understated_grids():
    """250 days of forecasts with half the volatility of the P&L."""
    quantiles = [NormalDist(0, 1000).inv_cdf(probability) for probability in PROBABILITIES]
    draws = random.Random(1)
    rows = [
        {"date": str(date(2024, 1, 1) + timedelta(day)), "pnl": draws.gauss(0, 2000), "quantiles": quantiles}
        for day in range(250)
    ]
    return {"probabilities": PROBABILITIES, "observations": rows}


def submit_job(client, **fields):
    body = {"tests": ["kupiec"], "n": 100, "confidence_levels": [0.95], "replications": 2000} | fields
    response = client.post("/v1/jobs/critical-values", json=body)
    assert response.status_code == 202, response.text
    return response.json()["id"]


def finished_job(client, job_id):
    job = client.get(f"/v1/jobs/{job_id}", params={"wait": 60}).json()
    assert job["status"] == "succeeded", job
    return job


def check_main_flow(client):
    """Post grids, backtest them, read the result rows back, and run a job."""
    posted = client.post("/v1/portfolios/rates/observations", json=understated_grids())
    assert posted.json().get("inserted") == 250, posted.text

    created = client.post("/v1/portfolios/rates/backtests", params={"wait": 60}, json={"replications": 2000})
    assert created.status_code == 201, created.text
    backtest = client.get(created.headers["Location"]).json()
    assert (backtest["n"], backtest["verdict"]["reject"]) == (250, True)

    rows = client.get("/v1/results", params={"portfolio": "rates", "test": "kupiec"}).json()["items"]
    reported = {row["confidence"]: row["p_value"] for row in backtest["results"] if row["test"] == "kupiec"}
    assert set(reported) == {0.95, 0.975, 0.99}
    assert {row["confidence"]: row["p_value"] for row in rows} == reported

    values = finished_job(client, submit_job(client))["result"]["critical_values"]
    assert {row["test"] for row in values} == {"kupiec"}
