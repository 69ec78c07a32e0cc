"""Real returns, and the model-choice jobs through the API."""

import importlib
from functools import cache

import numpy as np

from reports.views import job_blocks


@cache
def log_returns(index="sp500"):
    """By date, from the closes that `arch` ships."""
    return np.log(importlib.import_module(f"arch.data.{index}").load()["Adj Close"]).diff().dropna()


def days(n):
    return np.busday_offset("2020-01-01", np.arange(n)).astype(str).tolist()


def upload(client, portfolio, model="default", params=None, probabilities=None, first=0, **columns):
    """Each column has a value for each day."""
    rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
    observations = [dict(zip(columns, row, strict=True)) for row in rows]
    dated = [
        row | {"date": day} for row, day in zip(observations, days(first + len(observations))[first:], strict=True)
    ]
    body = {"model": model, "probabilities": probabilities, "observations": dated}
    answer = client.post(f"/v1/portfolios/{portfolio}/observations", json=body, params=params)
    assert answer.is_success, answer.text


def normal(sd, n):
    return [{"family": "normal", "mean": 0.0, "sd": each} for each in np.broadcast_to(sd, n).tolist()]


def finished(client, kind, **body):
    answer = client.post(f"/v1/jobs/{kind}?wait=60", json=body)
    assert answer.status_code == 202, answer.text
    return answer.json()


def result(client, kind, **body):
    """With `lead`, the first words of its page."""
    job = finished(client, kind, **body)
    assert job["status"] == "succeeded", job["error"]
    return job["result"] | {"lead": job_blocks(kind, job["parameters"], job["result"])[0].text}


def refusal(client, kind, **body):
    answer = client.post(f"/v1/jobs/{kind}", json=body)
    assert answer.status_code == 422, answer.text
    return answer.json()["detail"]
