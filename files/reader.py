"""Observations from a file as an analyst saves it. The route, the command line and the page all read through here.

Bytes become sheets of cells (sheets), a table is found in one (layout), its columns become dates and numbers (dates,
values), its rows become days (days), and those become the batches of the JSON interface (batches).
"""

import numpy as np

from files.batches import as_uploads
from files.cells import name_list, option
from files.dates import read_dates
from files.days import gather_days
from files.delimited import DELIMITERS
from files.json_batches import is_json, json_batch
from files.layout import Table, find_table
from files.redating import redated
from files.series_names import chosen_rows, encoding_doubts, keys_of
from files.sheets import read_sheets
from files.uploads import Reading, Upload
from files.values import Values, read_values
from models.errors import Invalid
from models.schemas.files import ColumnReading, FileOptions, Understanding
from models.schemas.observations import Batch
from models.settings import Settings


def read_file(
    settings: Settings, content: bytes, portfolio: str | None, options: FileOptions, *, unnamed: str | None = None
) -> Reading:
    """With no `portfolio`, the portfolio column names each row's, and a file without one is of portfolio `unnamed`."""
    if options.next_date and options.forecast_date != "made":
        raise Invalid(f"next_date: It goes with {option('forecast_date', 'made')}.")
    table = chosen_rows(find_table(settings, read_sheets(settings, content, options), options), options)
    dates = read_dates(table.dates, options)
    values = read_values(table, options)
    keys = keys_of(table, len(dates.dates), portfolio, unnamed, options)
    series = gather_days(table, values, keys, dates.dates, options)

    uploads: list[Upload] = []
    warnings = [*table.warnings, *encoding_doubts(table, keys), *dates.warnings, *values.warnings]
    for key, days in sorted(series.items()):
        days, doubts = redated(days, options.next_date) if options.forecast_date == "made" else (days, [])
        more, others = as_uploads(key, days, options)
        uploads += more
        place = f"Portfolio {key[0]}, model {key[1]}: " if len(series) > 1 else ""
        warnings += [place + warning for warning in doubts + others]
    if not uploads:
        raise Invalid(" ".join(["The file leaves nothing to store.", *warnings]))
    return Reading(uploads, warnings, _understanding(table, values, dates.forms), _headers(table))


def _understanding(table: Table, values: Values, date_forms: list[str]) -> Understanding:
    sheet = table.sheet
    columns = [
        ColumnReading(
            header=header,
            meaning=table.meanings[i].name if i in table.meanings else None,
            missing=int(np.isnan(values.numbers[i]).sum()) if i in values.numbers else None,
        )
        for i, header in enumerate(table.headers)
        if i in table.meanings or header != f"#{i + 1}"
    ]
    return Understanding(
        format="text" if sheet.delimiter else "workbook",
        sheet=sheet.name,
        encoding=sheet.encoding,
        delimiter=DELIMITERS.get(sheet.delimiter or ""),
        header_row=table.header_row,
        decimal=values.notation.mark if sheet.delimiter or values.notation.clue else None,
        dates=", ".join(date_forms),
        columns=columns,
    )


def _headers(table: Table) -> dict[str, str]:
    fields: dict[str, list[str]] = {}
    for i, meaning in table.meanings.items():
        fields.setdefault("quantiles" if meaning.kind == "value" else meaning.kind, []).append(table.headers[i])
    return {name: name_list(headers, 3) for name, headers in fields.items()}


def read_upload(
    settings: Settings, content: bytes, portfolio: str | None, options: FileOptions, *, unnamed: str | None = None
) -> Reading:
    """`unnamed` is the portfolio of content that names none itself."""
    if not is_json(content):
        return read_file(settings, content, portfolio, options, unnamed=unnamed)
    if (portfolio := portfolio or unnamed) is None:
        raise Invalid("A JSON batch is for one portfolio. Name it.")
    return Reading([Upload(portfolio, json_batch(Batch, settings, content, options))], [], Understanding(format="json"))
