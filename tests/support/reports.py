"""Backtests to report on, and readers of what is made of them."""

import base64
import io
from datetime import date, timedelta
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import openpyxl
from scipy import special

from tests.support.access import made, run

# What a spreadsheet would run, a browser would render, and Matplotlib would typeset.
HOSTILE = '=HYPERLINK("x") <b id="injected">$\\frac{1}$</b> <script>document.title="run"</script> &amp;'
GRID = [0.01, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.99]


def scores(days=60):
    """Calm days, with a loss beyond the 99% VaR on the 6th and on the 31st."""
    z = np.clip(np.random.default_rng(1).standard_normal(days), -1.6, 3)
    z[5:6], z[30:31] = -3.0, -4.0
    return z


def batch(form="quantiles", days=60, sd=1000.0, grid=GRID, first=date(2024, 1, 1)):
    """Standard normal forecasts of `scores`, in money of this standard deviation."""

    def forecast(z):
        return {
            "quantiles": {"pnl": sd * z, "quantiles": (sd * special.ndtri(grid)).tolist()},
            "var": {"pnl": sd * z, "var": {"0.99": -sd * float(special.ndtri(0.01))}},
            "pit": {"pit": float(special.ndtr(z))},
        }[form]

    rows = [{"date": str(first + timedelta(day))} | forecast(z) for day, z in enumerate(scores(days).tolist())]
    return {"observations": rows} | ({"probabilities": grid} if form == "quantiles" else {})


def backtested(client, body, portfolio="rates", **asked):
    made(client.post(f"/v1/portfolios/{portfolio}/observations", json=body))
    return run(client, f"/v1/portfolios/{portfolio}/backtests", {"replications": 500} | asked)


class Html(HTMLParser):
    """`text` is what a reader sees, `rows` has the cells of all tables, and `tags` each element's attributes."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.rows, self._words, self._cell = [], [], [], None
        self.feed(source)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self._cell = len(self._words)

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.rows[-1].append(" ".join("".join(self._words[self._cell :]).split()))
        if tag not in ("a", "span", "strong", "em", "code"):
            self._words.append(" ")

    def handle_data(self, data):
        if self.lasttag != "style":
            self._words.append(data)

    def all(self, tag):
        return [attributes for name, attributes in self.tags if name == tag]

    def row(self, first_cell):
        return next(row for row in self.rows if row[0] == first_cell)

    @property
    def chart_texts(self):
        """The words in each chart. Parsing also shows that each is well-formed."""
        charts = (ElementTree.fromstring(base64.b64decode(image["src"].split(",")[1])) for image in self.all("img"))
        return [[text.text for text in chart.iterfind(".//{*}text")] for chart in charts]


def html_at(client, path, status=200, **options):
    response = client.get(path, **options)
    assert (response.status_code, response.headers["content-type"]) == (status, "text/html; charset=utf-8")
    return Html(response.text)


def workbook_at(client, backtest):
    response = client.get(f"/v1/backtests/{backtest}/workbook")
    assert response.status_code == 200, response.text
    return openpyxl.load_workbook(io.BytesIO(response.content))


def records(sheet):
    header, *rows = sheet.iter_rows(values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]
