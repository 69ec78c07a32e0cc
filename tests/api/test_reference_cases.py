"""Other software's results on six real series, through the API."""

import numpy as np
import pytest

from tests.support.backtests import backtest, result, send
from tests.support.cases import NAMES, case
from tests.support.expected import EXPECTED

REPLICATIONS = 20_000


def rows_of(series, form):
    for i, date in enumerate(series["date"]):
        row = {"date": str(date), "pnl": series["pnl"][i]}
        if form == "distribution":
            law = {"family": series["family"], "mean": series["mu"][i], "sd": series["sigma"][i]}
            yield row | {"distribution": law | ({"df": 5} if series["family"] == "student_t" else {})}
        else:
            var = {f"0.{level}": series[f"var_{level}"][i] for level in ("95", "975", "99")}
            yield row | {"pit": series["pit"][i], "var": var, "es": {"0.975": series["es_975"][i]}}


@pytest.mark.parametrize("name", NAMES)
def test_every_reference_value(client, name):
    for form in ("pit", "distribution"):
        send(client, list(rows_of(case(name), form)), portfolio=form)
        ours = backtest(client, form, window="all", replications=REPLICATIONS)
        for expected in EXPECTED[name]:
            row, where = result(ours, expected["test"], expected["confidence"]), (form, expected)
            assert row["statistic"] == pytest.approx(expected["statistic"], rel=1e-6, abs=1e-9), where
            if "asymptotic_p_value" in expected:
                # R takes 1 - cdf, which is good to 2e-16 and no better.
                assert row["asymptotic_p_value"] == pytest.approx(expected["asymptotic_p_value"], 1e-5, 2e-16), where
            if (p := expected.get("p_value")) is None:
                continue
            if row["p_value_method"] == "exact":
                assert row["p_value"] == pytest.approx(p, rel=1e-6), where
            else:
                # Four standard errors: there are 18 such comparisons. A simulated p-value is never below 1/(1 + R).
                tolerance = 4 * np.sqrt(p * (1 - p) / REPLICATIONS) + 1 / REPLICATIONS
                assert row["p_value"] == pytest.approx(p, abs=tolerance), where
