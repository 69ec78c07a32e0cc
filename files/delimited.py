"""From delimited text to rows of cells."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice
from typing import Any

from files.cells import SPARE, Cell, Sheet, as_text, most_cells, option, too_large
from files.dates import looks_like_date
from files.decoding import decoded
from files.numbers import looks_like_number
from files.uploads import check_row_count
from models.errors import Invalid
from models.schemas.files import Delimiter, TableOptions
from models.settings import Settings

DELIMITERS: dict[str, Delimiter] = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma", " ": "space"}


def read_delimited(settings: Settings, content: bytes, options: TableOptions) -> Sheet:
    text, encoding, guessed = decoded(content, options.encoding)
    if re.match(r"\s*(<[!?a-zA-Z]|%PDF)", text) and not re.match(r"\s*<date>", text, re.IGNORECASE):
        raise Invalid("The file is HTML, XML or PDF, whatever its name. Save it as CSV or as .xlsx.")
    # Python on Windows doubles the carriage return of a file that was opened without newline="".
    text = text.replace("\r\r\n", "\n")
    stated = next((mark for mark, name in DELIMITERS.items() if name == options.delimiter), None)
    if declared := re.match(r'"?sep=([\t;|,])"?(?=[\r\n])', text, re.IGNORECASE):
        text, stated = text[declared.end() :], stated or declared[1]
    delimiter = stated or _delimiter(text)
    if text.count(delimiter) + text.count("\n") + text.count("\r") > (most := most_cells(settings)):
        raise too_large(settings, f"The file has more than the {most:,} cells that go with")
    if '" ' in text and delimiter != " ":
        text = re.sub(rf'" ++(?=[{delimiter}\r\n]|$)', '"', text)

    rows: list[list[Cell]] = []
    lines, line = [], 1
    reader = _reader(text, delimiter, strict=True)
    try:
        for row in reader:
            if row and (row[0].strip() or "".join(row).strip()):
                rows.append(row)
                lines.append(line)
                check_row_count(settings, len(rows) - SPARE)
            line = reader.line_num + 1
    except csv.Error:
        raise Invalid(
            f"Row {line}: A quotation mark is not closed where its cell ends, or the cell is very long. Mend the row "
            f"or, if the delimiter is not a {DELIMITERS[delimiter]}, set it, as in {option('delimiter', 'semicolon')}."
        ) from None
    return Sheet(rows, lines, encoding=encoding, encoding_guessed=guessed, delimiter=delimiter)


def _reader(text: str, delimiter: str, *, strict: bool) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str) -> str:
    """The one that leaves dates and numbers whole. Counting marks would be misled by decimal commas and titles."""
    sample = text[:1_000_000].lstrip()
    scores = {mark: _score(sample, mark) for mark in DELIMITERS if mark != " " and mark in sample}
    if not any(score > 0 for score in scores.values()) and _score(sample, " ") > 0:
        return " "
    return max(scores, key=scores.__getitem__, default=",")


def _score(sample: str, delimiter: str) -> int:
    score = 0
    with suppress(csv.Error):
        for row in islice(filter(None, _reader(sample, delimiter, strict=False)), 200):
            cells = [as_text(cell) for cell in row[:20]] if len(row) > 1 else []
            numbers = sum(map(looks_like_number, cells))
            dates = sum(looks_like_date(cell) and not looks_like_number(cell) for cell in cells)
            unsplit = sum(any(mark in cell for mark in "\t;|") for cell in cells)
            # One number alone may be part of a title.
            score += 10 * dates + numbers * (numbers + dates > 1) - 2 * unsplit
    return score
