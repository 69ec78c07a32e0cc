"""An ordinary file gives the same result as a clean one."""

import csv
from datetime import date

import pytest

from files.headers import meaning_of
from models.errors import Invalid
from tests.support.spreadsheets import CLEAN, HEADER, ROWS, cells, days, read, text, warnings

SERIAL = date(1899, 12, 30).toordinal()


def european(x, group="."):
    return f"{x:,.2f}".translate(str.maketrans({",": group, ".": ","}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
def test_encodings_line_ends_and_delimiters(encoding, end, delimiter):
    assert days(text(cells(lambda x: f"{x} €"), delimiter, end).encode(encoding)) == CLEAN


def test_a_western_name_in_a_code_page_is_read_with_a_warning():
    reading = read("desk,date,pnl\nZürich,2024-03-04,1\n".encode("cp1252"), None)
    assert reading.uploads[0].portfolio == "Zürich"
    assert "--encoding" in reading.warnings[0]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Процентный риск", "cp1251"), ("金利デスク", "cp932"), ("利率", "gbk")]
)
def test_another_script_needs_its_encoding_only_in_a_name(name, encoding):
    assert days(f"{name}\n{text()}".encode(encoding)) == CLEAN
    content = f"desk,date,pnl\n{name},2024-03-04,1\n".encode(encoding)
    with pytest.raises(Invalid, match="--encoding"):
        read(content, None)
    assert read(content, None, encoding=encoding).uploads[0].portfolio == name


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("desk,date,pnl\nPlzeň,2024-03-04,1\n".encode("cp1250"), {"encoding": "cp1250"}),
        ("desk,date,pnl\nPlzen\u030c,2024-03-04,1\n", {}),
        ("desk,date,pnl,note\nPlzeň,2024-03-04,1,\nPlzeň,2024-03-05,1,".encode() + b"\x96\n", {}),
    ],
    ids=["stated", "decomposed", "stray byte"],
)
def test_a_name_keeps_its_accents(content, options):
    assert read(content, None, **options).uploads[0].portfolio == "Plzeň"


NUMBERS = {
    "decimal comma": lambda x: repr(x).replace(".", ","),
    "thousands": lambda x: f"{x:,.2f}",
    "european": european,
    "french": lambda x: european(x, "\u202f"),
    "no-break space": lambda x: european(x, "\xa0") + "\xa0€",
    "swiss": lambda x: "CHF " + f"{x:,.2f}".replace(",", "\u2019"),
    "indian": lambda x: "₹" + f"{x:,.2f}".replace("1,234,567", "12,34,567"),
    "dollars": lambda x: f"{'-' * (x < 0)}${abs(x):,.2f}",
    "sign after the currency": lambda x: f"£{x:,.2f}",
    "brackets": lambda x: f"({-x:,.2f})" if x < 0 else f"{x:,.2f} ",
    "accounting": lambda x: f" $ ({-x:,.2f})" if x < 0 else f" $ {x:,.2f} ",
    "currency in brackets": lambda x: f"(${-x:,.2f})" if x < 0 else f"${x:,.2f}",
    "unicode minus": lambda x: repr(x).replace("-", "\u2212"),
    "trailing minus": lambda x: f"{abs(x)}{'-' * (x < 0)}",
    "plus": lambda x: f"{x:+}",
    "scientific": lambda x: f"{x:.10E}",
    "percent": lambda x: f"{100 * x:.0f}%",
    "kept as text": lambda x: f'="{x}"',
}


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("form", NUMBERS)
def test_numbers(form, delimiter):
    assert days(text(cells(NUMBERS[form]), delimiter)) == CLEAN


DATES = {
    pattern: lambda day, pattern=pattern: day.strftime(pattern)
    for pattern in (
        *("%Y/%m/%d", "%Y.%m.%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%d/%m/%y", "%m/%d/%y", "%y/%m/%d"),
        *("%d-%b-%Y", "%d-%b-%y", "%d%b%Y", "%b %d, %Y", "%d %B %Y", "%A, %B %d, %Y", "%Y-%b-%d", "%dth of %B %Y"),
        *("%Y%m%d", "%d%m%Y", "%m%d%Y", "%y%m%d", "%Y%m%d170000", "%Y%m%dT170000", "%Y年%m月%d日", "%d. März %Y"),
        *("%Y-%m-%d 00:00:00", "%Y-%m-%dT17:30:00.000Z", "%Y-%m-%dT23:00:00-05:00", "%d/%m/%Y 17:30"),
        *("%m/%d/%Y 5:30:00 PM", "%d%b%Y:00:00:00", "%Y-%m-%d 16:00 EST"),
    )
} | {
    "unpadded": lambda day: f"{day.month}/{day.day}/{day.year}",
    "excel": lambda day: day.toordinal() - SERIAL,
    "excel with a time": lambda day: day.toordinal() - SERIAL + 0.75,
    "matlab": lambda day: day.toordinal() + 366,
}


@pytest.mark.parametrize("form", DATES)
def test_dates(form):
    assert days(text(cells(day=DATES[form]))) == CLEAN


def test_serials_of_known_days():
    # Excel's DATE(2008,1,1) is 39448, and MATLAB's datenum(2000,1,1) is 730486, as their manuals have it.
    assert days("date,pnl\n39448,1\n")[0]["date"] == date(2008, 1, 1)
    assert days("date,pnl\n730486,1\n")[0]["date"] == date(2000, 1, 1)


BODY = cells()[1:]
LAYOUTS = {
    "titles": text([["Backtest; rates, EUR"], ["As of date", "2024-03-28", "VaR 99%"], [], *cells()]),
    "titles with numbers": "Desk; 2\n" * 30 + text(cells(day=lambda day: f"{day:%Y%m%d}")),
    "comments": "# made by risk.R\n# version 2\n" + text(),
    "declared delimiter": "sep=;\n" + text(delimiter=";"),
    "empty rows": text([[], HEADER, [""] * 4, *BODY[:2], [], [" "], *BODY[2:], [""] * 4]),
    "empty columns": text([["", *row, "", ""] for row in cells()]),
    "units row": text([HEADER, ["", "EUR", "EUR", "EUR"], *BODY]),
    "index": text([[i or "", *row] for i, row in enumerate(cells())]),
    "dates as the index": text(cells(header=["", *HEADER[1:]])),
    "R row names": text([HEADER, *([i, *row] for i, row in enumerate(BODY, 1))], " "),
    "R dates as row names": text([HEADER[1:], *BODY], "\t"),
    "reversed rows": text([HEADER, *BODY[::-1]]),
    "reversed columns": text([row[::-1] for row in cells()]),
    "all quoted": text(quoting=csv.QUOTE_ALL),
    "padded": text(quoting=csv.QUOTE_ALL).replace(",", " , "),
    "total": text([*cells(), ["Total", "-31428.5", "", ""], ["Source: risk system"]]),
    "total beside the date": text([["", *HEADER], *(["", *row] for row in BODY), ["Sum", "", "1", "2", "3"]]),
    "repeated header": text([HEADER, *BODY[:3], HEADER, *BODY[3:]]),
    "no last line end": text().rstrip(),
    "bracketed": text(cells(header=["[Date]", "[PnL]", "[VaR 99]", "[ES 97.5]"])),
    "spelt out": text(cells(header=["COB Date", "P&L (EUR)", "1-day VaR 99% (EUR)", "Expected Shortfall 97,5 %"]), ";"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    assert days(LAYOUTS[layout]) == CLEAN


def test_what_is_left_out_is_named():
    extra = text([[*row, "two\nlines" if i else "Comment"] for i, row in enumerate(cells())])
    assert days(extra) == CLEAN
    assert warnings(extra) == "These columns were not used: Comment."
    assert read(extra).uploads[0].rows == [2, 4, 6, 8, 10, 12]
    assert "rows 8, 9" in warnings(LAYOUTS["total"])
    assert warnings(LAYOUTS["index"]) == warnings(extra, column=["comment=ignore"]) == ""


@pytest.mark.parametrize("cell", ["", " ", "#N/A", "NA", "n/a", "NaN", "null", "-", "#NV", "#DIV/0!"])
def test_missing_values(cell):
    content = f"date,pnl,var_99\n2024-03-04,{cell},5\n2024-03-05,1,5\n"
    assert days(content)[0] == {"date": date(2024, 3, 4), "var": {0.99: 5}}
    assert ("Formula errors in pnl" in warnings(content)) == (cell == "#DIV/0!")


SPELLINGS = {
    "date": "Date|COB Date|cob_date|AsOfDate|Business Date|Date (dd/mm/yyyy)|P&L Date|Datum",
    "pnl": "P&L|PnL|PNL|P/L|p_l|P.L|P & L|Profit and Loss|Actual P&L|ActualPnL|Daily P&L|APL|P&L ($)|pnl_usd|P&L, kEUR",
    "hypothetical_pnl": "HPL|Hypothetical P&L|Clean P&L|hypo_pnl|P&L (hypothetical)",
    "risk_theoretical_pnl": "RTPL|Risk-theoretical P&L|risk_theoretical_pnl",
    "var_99": "VaR 99%|VaR99|var_99|99% VaR|VaR(99%)|VaR 0.99|VaR 1%|var_01|VaR.99.|X99..VaR|Value at Risk 99|"
    "VaR 99% 1d|VaR_1D_99|VaR @ 99%|VaR (99%, 1-day)|VaR 99 %|VaR 99% (USD m)|VaR99 [EUR]|VaR_0_99|VaR 99.0%",
    "var_975": "var_975|VaR 97.5|VaR 97,5%|var_97_5|VaR97p5|VaR 2.5%|var_025",
    "var_995": "VaR 0.5%|var_995",
    "es_975": "ES 97.5|es_975|CVaR 97.5%|Expected Shortfall (97.5%)|ES.97.5|ETL975",
    "q0.01": "q0.01|Q 0,01|1%|0.01|q01|p1|q_0.01|q1%|Quantile 1%|1% quantile|1st percentile|X1.|X0.01|q.01|1 %",
    "q0.025": "q0.025|2.5%|q025|p2.5",
    "q1e-05": "q1e-05|0.001%",
    "pit": "PIT|PIT (%)|pit%",
    "scenario_12": "scenario_12|Scen 12|s012|Sim12",
    "var": "VaR|Value at Risk|var_1|VaR 1d|var_25",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(name):
    found = {header: getattr(meaning_of(header), "name", None) for header in SPELLINGS[name].split("|")}
    assert found == dict.fromkeys(found, name)


@pytest.mark.parametrize(
    "header", ["Stressed VaR 99%", "VaR 99% breach", "Cumulative P&L", "P&L YTD", "p-value", "2024", "99", "sigma"]
)
def test_lookalikes_have_no_meaning(header):
    assert meaning_of(header) is None


def test_mapping():
    content = text(cells(header=["Stichtag", "Ergebnis = Gewinn", "Risiko", ""]))
    assert days(content, column=["stichtag=date", "Ergebnis = Gewinn=P&L", "Risiko=var_99", "#4=es_975"]) == CLEAN


def test_signs():
    negative_var = text([HEADER, *([day, pnl, -var, -es] for day, pnl, var, es in ROWS)])
    assert days(negative_var, var_sign="loss_negative") == CLEAN
    losses = text([HEADER, *([day, -pnl, var, es] for day, pnl, var, es in ROWS)])
    assert days(losses, pnl_sign="loss_positive") == CLEAN
    assert "made them profits" in warnings(text(), var_sign="loss_negative")
