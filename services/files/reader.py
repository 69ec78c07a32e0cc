"""Observations from a CSV file with the canonical columns."""

import csv
import io
import re
from dataclasses import dataclass
from typing import Any

from models.schemas.common import Fault
from models.schemas.files import FileOptions, Understanding
from models.schemas.observations import DEFAULT_MODEL, PNL_FIELDS, Batch
from models.settings import Settings
from services.errors import Invalid
from services.observations.checking import Upload, check_row_count
from services.validation import printable, validated


@dataclass(frozen=True)
class Reading:
    uploads: list[Upload]
    warnings: list[str]
    understood: Understanding


def read_file(settings: Settings, content: bytes, portfolio: str | None, options: FileOptions) -> Reading:
    """With no `portfolio`, the file's portfolio column names each row's."""
    if portfolio is None:
        raise Invalid("Name the portfolio.")
    try:
        lines = list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))
    except (UnicodeDecodeError, csv.Error) as error:
        raise Invalid(f"The file is not CSV in UTF-8: {error}") from None
    check_row_count(settings, len(lines) - 1)
    header = lines[0] if lines else []
    if "date" not in header or len(set(header)) < len(header):
        raise Invalid("The first line must name each column once, and one of them `date`.")
    grid = sorted((float(name[1:]), name) for name in header if re.fullmatch(r"q0\.\d+", name))
    levels = {name: found for name in header if (found := re.fullmatch(r"(var|es)_(\d+)", name))}
    plain = [name for name in header if name in (*PNL_FIELDS.values(), "pit")]
    ignored = [name for name in header if name not in {"date", *plain, *levels, *(name for _, name in grid)}]

    rows, observations = [], []
    for line, cells in enumerate(lines[1:], 2):
        if not any(cells):
            continue
        if len(cells) != len(header):
            raise Invalid.of([Fault(row=line, message=f"It has {len(cells)} cells for {len(header)} columns.")])
        row = dict(zip(header, cells, strict=True))
        try:
            observation: dict[str, Any] = {"date": row["date"]} | {
                name: float(row[name]) for name in plain if row[name]
            }
            for name, found in levels.items():
                if row[name]:
                    observation.setdefault(found[1], {})[f"0.{found[2]}"] = float(row[name])
            if any(row[name] for _, name in grid):
                observation["quantiles"] = [float(row[name]) for _, name in grid]
        except ValueError as error:
            raise Invalid.of([Fault(row=line, date=printable(row["date"]), message=printable(error))]) from None
        rows.append(line)
        observations.append(observation)
    fields = {"model": options.model or DEFAULT_MODEL, "var_sign": options.var_sign, "observations": observations}
    batch = validated(Batch, fields | {"probabilities": [probability for probability, _ in grid] or None})
    warnings = [f"These columns were not used: {printable(', '.join(ignored), 500)}."] if ignored else []
    return Reading([Upload(portfolio, batch, rows)], warnings, Understanding(format="text"))
