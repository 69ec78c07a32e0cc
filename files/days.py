"""From the rows of a table to days: one row each, or several in the long forms."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any, get_args

import numpy as np

from engine.wording import percent
from files.cells import Column, as_text, is_missing, option, quoted
from files.headers import PARAMETERS, PNL_KINDS, as_confidence
from files.layout import Table
from files.values import Values
from models.schemas.files import Family, FileOptions

_FAMILIES = {"gaussian": "normal", "t": "student_t", "student": "student_t", "student's_t": "student_t"}

# A portfolio and a model.
Key = tuple[str, str]


@dataclass(slots=True)
class FileDay:
    line: int
    date: date
    # The three kinds of P&L and the PIT, which belong to the day on which the P&L was realised.
    outcome: dict[str, float] = field(default_factory=dict)
    # By `var` or `es`, `quantiles`, `scenarios` or `distribution`; then by level, scenario or parameter.
    forecast: dict[str, dict[Any, Any]] = field(default_factory=dict)


def gather_days(
    table: Table, values: Values, keys: list[Key], dates: list[date], options: FileOptions
) -> dict[Key, list[FileDay]]:
    """Each series' days, rising."""
    long = any(meaning.kind in ("value", "confidence") for meaning in table.meanings.values())
    series: dict[Key, dict[date, FileDay]] = defaultdict(dict)
    days = []
    for row, (key, when, line) in enumerate(zip(keys, dates, table.dates.lines, strict=True)):
        day = series[key].get(when)
        if day is None:
            day = series[key][when] = FileDay(line, when)
        elif not long:
            hint = f"If another column tells them apart, name it, as in {option('column', 'HEADER=portfolio')}."
            raise table.dates.refusal(row, f"Row {day.line} has the date {when} too. Give each date once. {hint}")
        days.append(day)

    for column, part, labels, cells in _entries(table, values, options):
        for row, (day, label, value) in enumerate(zip(days, labels, cells, strict=True)):
            if value is None:
                continue
            if label is None:
                raise column.refusal(row, "The value has no probability, confidence or scenario beside it.")
            place = day.outcome if part is None else day.forecast.setdefault(part, {})
            if place.setdefault(label, value) != value:
                at = f" at {percent(label)}" if part in ("var", "es", "quantiles") else ""
                raise column.refusal(row, f"An earlier row gives {day.date} another value{at}. Give each day one.")
    if len({model for _, model in series}) > 1:
        _check_one_pnl(table, keys, days)
    return {key: [found[when] for when in sorted(found)] for key, found in series.items()}


def _present(numbers: Any) -> list[float | None]:
    return [None if math.isnan(x) else x for x in numbers.tolist()] if np.isnan(numbers).any() else numbers.tolist()


def _entries(
    table: Table, values: Values, options: FileOptions
) -> Iterator[tuple[Column, str | None, list[Any], list[Any]]]:
    """For each column, the part of the forecast that it fills, and each row's label and value there."""
    places = {meaning.kind: i for i, meaning in table.meanings.items()}
    in_order = sorted(table.meanings.items(), key=lambda item: item[1].level or 0)
    for i, meaning in in_order:
        column, kind, size = table.columns[i], meaning.kind, len(table.columns[i].cells)
        if kind == "family":
            yield column, "distribution", [kind] * size, _families(column, options)
        elif kind in (*PNL_KINDS, "pit", *PARAMETERS):
            yield column, "distribution" if kind in PARAMETERS else None, [kind] * size, _present(values.numbers[i])
        elif meaning.level is not None:
            yield column, kind, [meaning.level] * size, _present(values.numbers[i])
        elif kind in ("var", "es"):
            levels = [c and as_confidence(c) for c in _present(values.numbers[places["confidence"]])]
            yield column, kind, levels, _present(values.numbers[i])
        elif kind == "value" and "probability" in places:
            yield column, "quantiles", _present(values.numbers[places["probability"]]), _present(values.numbers[i])
        elif kind == "value":
            names = [as_text(cell) or None for cell in table.columns[places["scenario"]].cells]
            yield column, "scenarios", names, _present(values.numbers[i])


def _families(column: Column, options: FileOptions) -> list[str | None]:
    families: list[str | None] = []
    for row, text in enumerate(map(as_text, column.cells)):
        name = text.lower().replace(" ", "_").replace("-", "_")
        families.append(None if is_missing(text) else _FAMILIES.get(name, name))
        if families[-1] not in (None, *get_args(Family)):
            raise column.refusal(row, f"{quoted(text)} is no family. Use normal, student_t, nig or gh.")
        if options.family and families[-1] not in (None, options.family):
            raise column.refusal(row, f"{quoted(text)} contradicts {option('family', options.family)}. Give it once.")
    return families


def _check_one_pnl(table: Table, keys: list[Key], days: list[FileDay]) -> None:
    """Models share their portfolio's P&L, so with `restate` the last would otherwise win."""
    for kind in PNL_KINDS:
        if column := table.find(kind):
            first: dict[tuple[str, date], FileDay] = {}
            for row, ((portfolio, _), day) in enumerate(zip(keys, days, strict=True)):
                other = first.setdefault((portfolio, day.date), day) if kind in day.outcome else day
                if other.outcome.get(kind) != day.outcome.get(kind):
                    message = f"Row {other.line} has another P&L for {day.date}. A portfolio's models share one P&L."
                    raise column.refusal(row, message)
