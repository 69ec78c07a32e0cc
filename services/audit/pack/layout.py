"""The files of a pack, and how a row is written in each. Changing any of it makes a new version of the format."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, TypeVar

from pydantic import BaseModel

from files.csv_output import csv_text
from models.schemas.exceptions import ListedException
from models.schemas.packs import (
    CountedRow,
    ForecastRow,
    InputRow,
    NoteRow,
    PackedBacktest,
    PackedPortfolio,
    PnlRow,
    SettingsRow,
    SignOffRow,
)
from services.exceptions.across import flat

M = TypeVar("M", bound=BaseModel)

MANIFEST, README, PROPOSALS = "manifest.json", "README.txt", "proposals.jsonl"
BACKTESTS_CSV, EXCEPTIONS_CSV = "backtests.csv", "exceptions.csv"
# These are in each portfolio's folder.
CHANGES, EXCEPTIONS, BACKTESTS, REPORTS = "changes.jsonl", "exceptions.jsonl", "backtests/", "reports/"
INPUTS: dict[type[InputRow], str] = {
    PnlRow: "inputs/pnl.csv",
    ForecastRow: "inputs/forecasts.jsonl",
    SettingsRow: "inputs/settings.jsonl",
    NoteRow: "inputs/notes.jsonl",
    SignOffRow: "inputs/sign-offs.jsonl",
    CountedRow: "inputs/counted.jsonl",
}

_PNL_COLUMNS = ("version", "date", "kind", "value")
HEADERS: dict[type[BaseModel], bytes] = {PnlRow: csv_text([_PNL_COLUMNS]).encode()}
BACKTEST_COLUMNS = (
    *("portfolio", "as_of", "model", "pnl", "start", "n", "zone", "exceptions", "p_value", "reject", "leading_pnl"),
    *("leading_p_value", "leading_reject", "superseded", "author", "created_at", "data_version", "file"),
)
EXCEPTION_COLUMNS = (
    *("portfolio", "date", "model", "pnl", "confidence", "cause", "loss", "var", "es", "state", "waived"),
    *("explanation", "category", "explained_by", "explained_at", "signed_off_by", "signed_off_at", "removed_by"),
    *("removed_at", "removed_why", "error"),
)


def folder_of(number: int, portfolio: str) -> str:
    """The number keeps apart ids that differ only in case or punctuation, and makes a name such as CON harmless."""
    return f"portfolios/{number:03}-{_plain(portfolio)}".rstrip("-") + "/"


def stem_of(as_of: date, backtest: str) -> str:
    return f"{as_of}-{_plain(backtest)}"


def _plain(text: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", text.lower()))[:40]


def line_of(row: BaseModel) -> bytes:
    """A float is written in the fewest digits that read back to the same bits."""
    if isinstance(row, PnlRow):
        return csv_rows(_PNL_COLUMNS, [dict(row)])
    return row.model_dump_json(exclude_none=isinstance(row, InputRow)).encode() + b"\n"


def row_of(kind: type[M], line: bytes) -> M:
    if kind is PnlRow:
        cells = line.decode().rstrip("\r\n").split(",")
        return kind.model_validate({name: cell or None for name, cell in zip(_PNL_COLUMNS, cells, strict=True)})
    return kind.model_validate_json(line)


def csv_header(columns: Sequence[str]) -> bytes:
    # With no byte order mark, Excel misreads users' text.
    return csv_text([columns]).encode("utf-8-sig")


def csv_rows(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> bytes:
    return csv_text(map(row.get, columns) for row in rows).encode()


def backtest_line(name: str, packed: PackedBacktest) -> bytes:
    row = dict(packed.backtest) | packed.summary | {"data_version": packed.selection.version, "file": name}
    return csv_rows(BACKTEST_COLUMNS, [row])


def exception_lines(portfolio: PackedPortfolio, entries: Iterable[ListedException]) -> bytes:
    why = [{"portfolio": portfolio.id, "error": portfolio.unreadable}] if portfolio.unreadable else []
    return csv_rows(EXCEPTION_COLUMNS, [*map(flat, entries), *why])
