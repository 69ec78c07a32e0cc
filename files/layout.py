"""Finding the table in a file: its sheet, its header, and which rows are data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from files.cells import SPARE, Cell, Column, Sheet, as_text, is_missing, name_list, on_lines, option
from files.dates import looks_like_date
from files.headers import IGNORE, Meaning, folded
from files.meanings import CONTENT, Header, Meanings, first_reading, mapping
from files.numbers import looks_like_number
from files.uploads import check_row_count
from models.errors import Invalid, TailcheckError
from models.schemas.common import Fault
from models.schemas.files import FileOptions
from models.settings import Settings
from models.validation import printable

_TITLE_ROWS = 100
# A row is known for a header by its first cells, which bounds the work on a very wide file.
_FIRST_CELLS = 200
# What pandas and R call a column of row labels.
_INDEX = re.compile(r"|index|unnamed: 0|x|\.\.\.1|row|#|no\.?|nr\.?")
_SUMMARY = re.compile(
    r"\W*(grand |sub-?)?(totals?|totale|totaal|sum|summe|gesamt|average|avg|mean|median|min|max|minimum|maximum"
    r"|count)\b|.* total$"
)


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_row: int
    headers: list[str]
    # The columns that are used, by their place.
    meanings: Meanings
    columns: dict[int, Column]
    warnings: list[str] = field(default_factory=list)

    @property
    def dates(self) -> Column:
        return next(self.columns[i] for i, meaning in self.meanings.items() if meaning.kind == "date")

    def find(self, kind: str) -> Column | None:
        return next((self.columns[i] for i, meaning in self.meanings.items() if meaning.kind == kind), None)


def find_table(settings: Settings, sheets: Sequence[Sheet], options: FileOptions) -> Table:
    mapped = mapping(options)
    found = [(sheet, at) for sheet in sheets if (at := _header_index(sheet, options, mapped)) is not None]
    if not found:
        raise _no_header(sheets, options, mapped)
    if len(found) > 1:
        names = [sheet.name or "" for sheet, _ in found]
        raise Invalid(f"These sheets each have a table: {name_list(names)}. Choose, as in {option('sheet', names[0])}.")
    sheet, at = found[0]
    table = _table(settings, sheet, at, options, mapped)
    if others := [other.name for other in sheets if other is not sheet]:
        table.warnings.append(
            f"Sheet {printable(sheet.name)} was read. These have no table to read: {name_list(others)}."
        )
    return table


def _has_date(meanings: Meanings) -> bool:
    return any(meaning.kind == "date" for meaning in meanings.values())


def _headers(sheet: Sheet, at: int) -> list[str]:
    headers, below = [as_text(cell) for cell in sheet.rows[at]], sheet.rows[at + 1 : at + 4]
    # R writes no header over its row names, which are dates or count from 1.
    if below and all(len(row) == len(headers) + 1 and row[-1] != "" for row in below):
        labels = [as_text(row[0]) for row in below]
        undated = not _has_date(first_reading(headers[:_FIRST_CELLS], {}))
        if labels == ["1", "2", "3"][: len(below)] or (undated and all(map(looks_like_date, labels))):
            return ["", *headers]
    return headers


def _dated(headers: Sequence[str], below: Sequence[list[Cell]], mapped: dict[str, Meaning]) -> Meanings:
    """With no header for a date, an index column that holds dates is it."""
    meanings = first_reading(headers, mapped)
    if not _has_date(meanings) and 0 not in meanings and _INDEX.fullmatch(folded(headers[0])):
        labels = [as_text(row[0]) for row in below]
        if any(looks_like_date(label) and not (label.isdigit() and len(label) < 8) for label in labels):
            meanings[0] = Meaning("date")
    return meanings


def _names_a_table(meanings: Meanings) -> bool:
    kinds = {meaning.kind for meaning in meanings.values()}
    return "date" in kinds and not kinds.isdisjoint({*CONTENT, "sd", "alpha"})


def _candidates(sheet: Sheet, options: FileOptions) -> Iterator[int]:
    if options.header_row in sheet.lines:
        yield sheet.lines.index(options.header_row)
    for at, row in enumerate(sheet.rows[: 0 if options.header_row else _TITLE_ROWS]):
        # A title may well say `Date:` and `VaR 99%`, but then it gives the date too.
        if not any(
            isinstance(cell, str) and not looks_like_number(cell) and looks_like_date(cell) for cell in row[:20]
        ):
            yield at


def _header_index(sheet: Sheet, options: FileOptions, mapped: dict[str, Meaning]) -> int | None:
    for at in _candidates(sheet, options):
        headers = _headers(sheet, at)
        # A mapping by place fits any row, a title too.
        if not options.header_row and len(headers) < 2:
            continue
        ends = headers[:_FIRST_CELLS], headers[_FIRST_CELLS:][-_FIRST_CELLS:]
        if _names_a_table(_dated([*ends[0], *ends[1]], sheet.rows[at + 1 : at + 4], mapped)):
            return at
    return None


def _no_header(sheets: Sequence[Sheet], options: FileOptions, mapped: dict[str, Meaning]) -> TailcheckError:
    sheet = max(sheets, key=lambda each: len(each.rows))
    if options.header_row and options.header_row not in sheet.lines:
        return Invalid(f"header_row: Row {options.header_row} is empty, or past the end of the file.")
    filled = [sum(cell != "" for cell in row) for row in sheet.rows[:_TITLE_ROWS]]
    at = sheet.lines.index(options.header_row) if options.header_row else filled.index(max(filled))
    headers = _headers(sheet, at)[:_FIRST_CELLS]
    place = f"Sheet {printable(sheet.name)}, row" if sheet.name else "Row"
    if any(map(looks_like_date, headers)):
        message = "No header was found above the data. Add a row that names the columns, such as date, pnl, var_99."
    elif len(headers) == 1 and sheet.delimiter:
        message = f"The file has only one column. If it has more, set one such as {option('delimiter', 'semicolon')}."
    else:
        meanings = _dated(headers, sheet.rows[at + 1 : at + 4], mapped)
        lacking, name = ("P&L or a forecast", "pnl") if _has_date(meanings) else ("the date", "date")
        unknown = next((header for i, header in enumerate(headers) if header and i not in meanings), "HEADER")
        message = (
            f"None of these columns is known as {lacking}: {name_list([*filter(None, headers)])}. "
            "Say which it is, as in "
            f"{option('column', f'{unknown}={name}')}, or which row is the header with {option('header_row', 'N')}."
        )
    return Invalid(f"{place} {sheet.lines[at]}: {message}")


def _table(settings: Settings, sheet: Sheet, at: int, options: FileOptions, mapped: dict[str, Meaning]) -> Table:
    headers, line = _headers(sheet, at), sheet.lines[at]
    if len(headers) > (most := 2 * settings.max_forecast_values + SPARE):
        raise Invalid(f"Row {line}: There are more than {most:,} columns (see TAILCHECK_MAX_FORECAST_VALUES).")
    known = {*map(folded, headers), *(f"#{i + 1}" for i in range(len(headers)))}
    if absent := [header for header in mapped if header not in known]:
        raise Invalid(
            f"column: Row {line} has no header {name_list(absent)}. It has {name_list([*filter(None, headers)])}."
        )
    read = _dated(headers, sheet.rows[at + 1 : at + 4], mapped)
    meanings = Header(headers, line, read, options, mapped).meanings
    rows, lines, skipped = _data_rows(sheet, at, headers, meanings, mapped)
    check_row_count(settings, len(rows))
    if not rows:
        raise Invalid(f"Row {line} is the header, and there are no rows with a date below it.")

    names = [header or f"#{i + 1}" for i, header in enumerate(headers)]
    table = Table(
        sheet, line, names, meanings, {i: Column(names[i], [row[i] for row in rows], lines) for i in meanings}
    )
    above = [sheet.lines[i] for i in range(at) if sum(map(looks_like_number, sheet.rows[i][:_FIRST_CELLS])) > 1]
    if above and not options.header_row:
        table.warnings.append(f"The header is row {line}. There are numbers above it, unused, on {on_lines(above)}.")
    if skipped:
        table.warnings.append(f"Left out as a total, a note or a repeated header: {on_lines(skipped)}.")
    left = [i for i in range(len(headers)) if i not in meanings and not (i in read and read[i].kind == IGNORE)]
    index = [0] if _INDEX.fullmatch(folded(headers[0])) else []
    if unused := [names[i] for i in left if i not in index and (headers[i] or any(_cell(row, i) for row in rows))]:
        hint = " To read them as a distribution, see family (--family)." if {"sd", "sigma"} & known else ""
        table.warnings.append(f"These columns were not used: {name_list(unused, 20)}.{hint}")
    return table


def _cell(row: list[Cell], i: int) -> str:
    return as_text(row[i]) if i < len(row) else ""


def _data_rows(
    sheet: Sheet, at: int, headers: list[str], meanings: Meanings, mapped: dict[str, Meaning]
) -> tuple[list[list[Cell]], list[int], list[int]]:
    """The rows, their lines, and the lines that were left out."""
    date = next(i for i, meaning in meanings.items() if meaning.kind == "date")
    width = len(headers)
    named = max(i for i in range(width) if headers[i] or i in meanings) + 1
    rows, lines, skipped = [], [], []
    for row, line in zip(sheet.rows[at + 1 :], sheet.lines[at + 1 :], strict=True):
        label = _cell(row, date)
        if not looks_like_date(label) and _is_no_data(sheet, at, row, line, meanings, mapped, label):
            skipped.append(line)
            if len(skipped) > SPARE:
                raise Invalid(f"Row {line}: More than {SPARE:,} rows have no date in {printable(headers[date])}.")
        elif len(row) != width and (len(row) < named or any(map(as_text, row[width:]))):
            advice = "A number with a comma in it needs quotation marks" if len(row) > width else "It may be cut short"
            raise Invalid.of([Fault(row=line, message=f"It has {len(row)} cells for {named} columns. {advice}.")])
        elif sheet.delimiter == "," and named < width and any(map(looks_like_number, row[named:])):
            raise Invalid.of([Fault(row=line, message="A cell has no header. A comma may have split a number.")])
        else:
            rows.append(row)
            lines.append(line)
    return rows, lines, skipped


def _is_no_data(
    sheet: Sheet, at: int, row: list[Cell], line: int, meanings: Meanings, mapped: dict[str, Meaning], label: str
) -> bool:
    """Of a row with no date. One with values that is no total is data, and is refused for its date."""
    texts = [as_text(cell) for cell in row]
    if [*map(folded, texts)] == [folded(as_text(cell)) for cell in sheet.rows[at]]:
        return True
    if _names_a_table(first_reading(texts[:20], {h: m for h, m in mapped.items() if h[:1] != "#"})):
        raise Invalid(f"Row {line}: A second table starts here, with other columns. Put each in a file of its own.")
    labels = texts[:5] if is_missing(label) else [label]
    if any(_SUMMARY.match(folded(text)) for text in labels):
        return True
    values = (_cell(row, i) for i, meaning in meanings.items() if meaning.kind not in ("date", "portfolio", "model"))
    return not any(map(looks_like_number, values))
