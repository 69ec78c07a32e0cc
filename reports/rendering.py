"""The templates that the documents and the pages share."""

from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from engine.wording import counted
from reports import formats
from reports.charts import picture_of
from reports.fields import flat_fields
from reports.verdicts import told_of, verdicts_of
from reports.year_chart import year_chart

# A document has its style and its pictures within it, and needs nothing else.
DOCUMENT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"


@cache
def stylesheet() -> str:
    return (files("reports") / "templates" / "report.css").read_text(encoding="utf-8")


@cache
def environment(*packages: str) -> Environment:
    """With the `templates` folders of these packages too."""
    loader = ChoiceLoader([PackageLoader(package) for package in (*packages, "reports")])
    made = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    helpers = (formats.written, counted, formats.pnl_name, formats.zone_signal, verdicts_of, told_of, year_chart)
    made.filters |= {helper.__name__: helper for helper in (*helpers, picture_of, flat_fields)}
    made.filters["type_name"] = lambda value: type(value).__name__
    return made


def document(template: str, **context: Any) -> str:
    return environment().get_template(template).render(stylesheet=stylesheet(), policy=DOCUMENT_POLICY, **context)
