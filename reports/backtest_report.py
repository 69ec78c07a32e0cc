"""A backtest's report, for a model-risk committee."""

from typing import Any

from reports.backtest_charts import daily_charts, pit_charts
from reports.backtest_data import backtest_data
from reports.backtest_tables import late_waivers, monitoring_table, provenance_rows, tests_by_question
from reports.regulatory_tables import regulatory_tables
from reports.rendering import document
from services.access.actor import Actor
from services.store import Store

# Nobody reads more, and the workbook has them all.
_MOST_EXCEPTIONS = 250


def report_content(store: Store, actor: Actor, backtest_id: str, version: int | None = None) -> dict[str, Any]:
    """What the template `backtest_body.html` is given."""
    data = backtest_data(store, actor, backtest_id, version)
    backtest = data.backtest
    pictures, remarks = pit_charts(data)
    return {
        "data": data,
        "backtest": backtest,
        "regulatory": list(regulatory_tables(data.regulatory)),
        "daily_charts": daily_charts(data),
        "pit_charts": pictures,
        "pit_remarks": remarks,
        "tests": list(tests_by_question(backtest)),
        "monitoring": monitoring_table(data.e_processes),
        "exceptions": data.exceptions[-_MOST_EXCEPTIONS:],
        "late_waivers": late_waivers(data),
        "provenance": provenance_rows(data),
    }


def backtest_report(store: Store, actor: Actor, backtest_id: str, version: int | None = None) -> str:
    """One self-contained HTML file."""
    return document("backtest_report.html", **report_content(store, actor, backtest_id, version))
