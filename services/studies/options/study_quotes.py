"""Reading a file of option quotes."""

import re
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Dates, Floats
from engine.options.study.market import Quotes
from files.cells import SPARE, Cell, Column, Sheet, as_text, name_list, on_lines, quoted
from files.dates import looks_like_date, read_dates
from files.numbers import notation, read_numbers
from files.sheets import read_sheets
from files.uploads import check_row_count
from models.errors import Invalid
from models.schemas.common import LARGEST_AMOUNT
from models.schemas.files import TableOptions
from models.schemas.option_prices import HIGHEST_RATE, LONGEST_DAYS, LOWEST_RATE, RATE_RULE
from models.schemas.option_study import OptionStudyRequest
from models.settings import Settings

# In lower case, and without spaces or punctuation.
_HEADERS = {
    "date": "date quotedate tradedate datadate",
    "expiry": "expiry expiration expirydate expirationdate expiredate exdate maturity maturitydate",
    "type": "type optiontype callput putcall cpflag cp right",
    "strike": "strike strikeprice",
    "underlying": "underlying underlyinglast underlyingprice underlyingclose spot spotprice",
    "bid": "bid bidprice bestbid",
    "ask": "ask askprice offer bestask bestoffer",
    "price": "price mid midprice optionprice premium",
    "rate": "rate interestrate riskfreerate",
    "dividend_yield": "dividendyield divyield",
}
_MEANINGS = {header: meaning for meaning, headers in _HEADERS.items() for header in headers.split()}
_ALWAYS = ("date", "expiry", "type", "strike", "underlying")
_RATES = ("rate", "dividend_yield")
_IS_CALL = {"call": True, "calls": True, "c": True, "put": False, "puts": False, "p": False}
# Further apart than this on one date, two levels are taken for two underlyings or a slip of the pen.
_ONE_UNDERLYING = 1.1


@dataclass(frozen=True)
class QuoteFile:
    quotes: Quotes
    lines: list[int]
    warnings: list[str]


def _meaning(header: Cell) -> str | None:
    """A unit or a note in brackets is passed over."""
    return _MEANINGS.get(re.sub(r"(?<=\w) *[(\[].*|[\W_]", "", as_text(header).lower()))


def _columns(sheet: Sheet) -> tuple[dict[str, Column], list[str]]:
    top = max(range(min(len(sheet.rows), SPARE)), key=lambda i: len({*map(_meaning, sheet.rows[i])} - {None}))
    header = sheet.rows[top]
    places: dict[str, list[int]] = {}
    for place, meaning in enumerate(map(_meaning, header)):
        places.setdefault(meaning or "", []).append(place)
    wanted = [*_ALWAYS, *(("bid", "ask") if {"bid", "ask"} <= places.keys() else ("price",))]
    if missing := [name for name in wanted if name not in places]:
        raise Invalid(
            f"quotes: The file has no column for {name_list(missing)}. Its header seems to be row {sheet.lines[top]}: "
            f"{name_list([*map(as_text, header)])}. Name the columns {', '.join(_ALWAYS)}, and bid and ask or price. "
            "Send the file's text, which on the command line is quotes=@FILE."
        )
    wanted += [name for name in _RATES if name in places]
    for name in wanted:
        if len(places[name]) > 1:
            both = " and ".join(quoted(header[place]) for place in places[name][:2])
            raise Invalid(f"quotes: The columns {both} could each be the {name}. Rename or remove one.")

    rows, lines, skipped = [], [], []
    for row, line in zip(sheet.rows[top + 1 :], sheet.lines[top + 1 :], strict=True):
        if any(map(as_text, row[len(header) :])):
            raise Invalid(
                f"Row {line}: The row has more cells than the header. Quote any cell that holds the delimiter."
            )
        row = row + [""] * (len(header) - len(row))
        # A note, a total or the header again. A quote that has lost its date still has an expiry or a type.
        date, expiry, kind = (row[places[name][0]] for name in _ALWAYS[:3])
        if as_text(kind).lower() in _IS_CALL or looks_like_date(expiry) or looks_like_date(date):
            rows.append(row)
            lines.append(line)
        else:
            skipped.append(line)
    if not rows:
        raise Invalid("quotes: The file has no quotes below its header.")
    columns = {n: Column(as_text(header[places[n][0]]), [row[places[n][0]] for row in rows], lines) for n in wanted}
    return columns, [f"Passed over {on_lines(skipped)} of the file, with no date, expiry or type."] if skipped else []


def _require(column: Column, holds: Bools, rule: str) -> None:
    if faults := [column.fault(i, f"{rule}, not {quoted(column.cells[i])}.") for i in np.flatnonzero(~holds).tolist()]:
        raise Invalid.of(faults)


def _rates(name: str, request: OptionStudyRequest, columns: dict[str, Column], numbers: dict[str, Floats]) -> Floats:
    stated = getattr(request, name)
    if name not in columns:
        if stated is None:
            raise Invalid(f"{name}: The file has no such column, so give this field. {RATE_RULE}, and may be 0.")
        return np.full(numbers["strike"].size, stated)
    if stated is not None:
        raise Invalid(f'{name}: The file has a column "{columns[name].header}" too. Leave out one of the two.')
    if "%" in columns[name].header:
        raise Invalid(f"{name}: Write the column as fractions, or with a % sign in each cell, and none in its header.")
    _require(columns[name], (numbers[name] >= LOWEST_RATE) & (numbers[name] <= HIGHEST_RATE), RATE_RULE)
    return numbers[name]


def _check_consistent(quotes: Quotes, columns: dict[str, Column]) -> None:
    rule = f"The expiry must lie from 0 to {LONGEST_DAYS:,} days after the quote's date"
    _require(columns["expiry"], (quotes.days >= 0) & (quotes.days <= LONGEST_DAYS), rule)
    _, first, day = np.unique(quotes.date, return_index=True, return_inverse=True)
    lines = columns["date"].lines
    if (far := np.flatnonzero(np.abs(np.log(quotes.spot / quotes.spot[first[day]])) > np.log(_ONE_UNDERLYING))).size:
        other = first[day[far[0]]]
        raise columns["underlying"].refusal(
            far[0],
            f"{quotes.spot[far[0]]:g} is far from {quotes.spot[other]:g}, which row {lines[other]} has for the same "
            "date. A file holds the options on one underlying.",
        )
    later, earlier = quotes.repeats()
    values = np.column_stack([quotes.bid, quotes.ask, quotes.spot, quotes.rate, quotes.dividend_yield])
    if (clash := np.flatnonzero(~np.isclose(values[later], values[earlier], 0, 0, equal_nan=True).all(axis=1))).size:
        raise Invalid(
            f"Row {lines[later[clash[0]]]}: Row {lines[earlier[clash[0]]]} quotes the same contract on the same date, "
            "with other figures. Keep one quote a day for each contract, such as the closing one."
        )


def read_quotes(settings: Settings, request: OptionStudyRequest) -> QuoteFile:
    stated = request.model_dump(include=set(TableOptions.model_fields), exclude_none=True)
    options = TableOptions.model_validate({name: str(value) for name, value in stated.items()})
    sheet = read_sheets(settings, request.quotes.encode(errors="replace"), options)[0]
    columns, warnings = _columns(sheet)
    lines, size = list(columns["date"].lines), len(columns["date"].lines)
    check_row_count(settings, size)

    # As one column, because a few monthly expiries alone may not show the order of day and month.
    both = Column("date or expiry", [*columns["date"].cells, *columns["expiry"].cells], lines * 2)
    read = read_dates(both, options)
    dates: Dates = np.array(read.dates, "datetime64[D]")
    kinds = [_IS_CALL.get(as_text(cell).lower()) for cell in columns["type"].cells]
    _require(columns["type"], np.array([kind is not None for kind in kinds]), "The type is call or put, or C or P")

    numeric = {name: column for name, column in columns.items() if name not in _ALWAYS[:3]}
    written = notation([*numeric.values()], options.decimal, sheet.delimiter)
    numbers = {}
    for name, column in numeric.items():
        found = read_numbers(column, written)
        numbers[name] = found.values
        if name not in _RATES:
            _require(column, ~found.percent, "An amount is needed")
            _require(column, ~(found.values < 0), "The amount must be zero or more")
        if name in _ALWAYS:
            _require(column, found.values >= 1 / LARGEST_AMOUNT, "A number above zero is needed")

    bid, ask = (numbers[side if side in numbers else "price"] for side in ("bid", "ask"))
    rates = (_rates(name, request, columns, numbers) for name in _RATES)
    call = np.array(kinds, bool)
    quotes = Quotes(dates[:size], dates[size:], call, numbers["strike"], numbers["underlying"], bid, ask, *rates)
    _check_consistent(quotes, columns)
    return QuoteFile(quotes, lines, warnings + read.warnings)
