"""CSV that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def csv_pages(
    columns: Sequence[str],
    read: Callable[[str | None], tuple[Iterable[Mapping[Any, Any]], str | None]],
    cursor: str | None,
) -> Iterator[str]:
    """All the pages of a list. The first is read before this returns, so a bad query is refused, not cut short."""

    def pages(rows: Iterable[Mapping[Any, Any]], cursor: str | None) -> Iterator[str]:
        yield csv_text([columns])
        while True:
            yield csv_text([row.get(name) for name in columns] for row in rows)
            if cursor is None:
                return
            rows, cursor = read(cursor)

    return pages(*read(cursor))


def _cell(value: object) -> object:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula. The apostrophe keeps it text.
        return f"'{value}" if value.lstrip()[:1] in ("=", "+", "-", "@") or value[:1] in ("\t", "\r") else value
    if isinstance(value, bool):
        return "true" if value else "false"
    return value.isoformat() if isinstance(value, date) else value
