"""The numbers of a table, in Tailcheck's units."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from files.cells import Column, name_list, on_lines, option, quoted
from files.headers import PNL_KINDS, Meaning, folded
from files.layout import Table
from files.numbers import Notation, Numbers, from_percent, notation, read_numbers
from models.errors import Invalid
from models.schemas.files import FileOptions
from models.validation import printable

TEXT_KINDS = ("date", "portfolio", "model", "family", "scenario")
_AMOUNTS = (*PNL_KINDS, "var", "es", "quantiles", "scenarios", "value")
# With so many PITs, their range tells fractions from percentages.
_ENOUGH_PITS = 10


@dataclass(frozen=True)
class Values:
    # By the column's place; NaN where a cell has none.
    numbers: dict[int, Floats]
    notation: Notation
    warnings: list[str]


def read_values(table: Table, options: FileOptions) -> Values:
    columns = {i: column for i, column in table.columns.items() if table.meanings[i].kind not in TEXT_KINDS}
    written = notation(list(columns.values()), options.decimal, table.sheet.delimiter)
    read = {i: read_numbers(column, written) for i, column in columns.items()}
    amounts = {i: numbers for i, numbers in read.items() if table.meanings[i].kind in _AMOUNTS}
    _check_units(table, amounts)
    warnings = list(_doubts(table, read))
    numbers = {i: each.values for i, each in read.items()}
    for i, column in columns.items():
        kind = table.meanings[i].kind
        if kind == "pit":
            numbers[i] = _pits(column, read[i], options, warnings)
        elif kind in ("probability", "confidence"):
            numbers[i] = _levels(column, read[i])
        elif kind in PNL_KINDS:
            numbers[i] = _profits(column, table.meanings[i], numbers[i], options)
    return Values(numbers, written, warnings)


def _check_units(table: Table, amounts: dict[int, Numbers]) -> None:
    """P&L in thousands against VaR in millions would give a confident, wrong verdict."""
    scales: dict[str | None, int] = {}
    currencies: dict[str | None, int] = {}
    for i, numbers in amounts.items():
        column, known = table.columns[i], ~np.isnan(numbers.values)
        if numbers.percent.any() and (plain := np.flatnonzero(known & ~numbers.percent & (numbers.values != 0))).size:
            raise column.refusal(plain[0], f"{quoted(column.cells[plain[0]])} has no % sign, but others here have.")
        if known.any():
            # A workbook shows 1.2% and holds 0.012, so percentages that have their sign are in no unit at all.
            scales.setdefault(None if numbers.percent.any() else table.meanings[i].scale, i)
            currencies.setdefault(table.meanings[i].currency, i)
    currencies.pop(None, None)
    for units in (scales, currencies):
        if len(units) > 1:
            one, other = (table.headers[i] for i in list(units.values())[:2])
            unit, i = next((unit, i) for unit, i in units.items() if unit)
            mapped = option("column", f"{table.headers[i]}={table.meanings[i].name}")
            raise Invalid(
                f"Row {table.header_row}: {printable(one)} and {printable(other)} seem to be in different units. "
                f"Convert one or, if they are in the same, drop the {unit} of a header with {mapped}."
            )


def _doubts(table: Table, read: dict[int, Numbers]) -> Iterator[str]:
    def headers(places: list[int]) -> str:
        return name_list([table.headers[i] for i in places])

    amounts = [i for i in read if table.meanings[i].kind in _AMOUNTS]
    if empty := [i for i, numbers in read.items() if np.isnan(numbers.values).all()]:
        unsaved = " If they hold formulas, save the workbook again from a spreadsheet." * bool(table.sheet.name)
        yield f"These columns have no values: {headers(empty)}.{unsaved}"
    if failed := [i for i, numbers in read.items() if numbers.failed]:
        lines = sorted({line for i in failed for line in read[i].failed})
        yield f"Formula errors in {headers(failed)} were read as missing values, on {on_lines(lines)}."
    if len(signs := sorted({sign for numbers in read.values() for sign in numbers.currencies})) > 1:
        yield f"The amounts carry several currencies ({name_list(signs)}). Nothing was converted."
    percent = [i for i in amounts if read[i].percent.any()]
    if percent and set(amounts) - {*percent, *empty}:
        yield f"In {headers(percent)}, 1% was read as 0.01. The other amounts must be fractions too."
    if longer := [i for i in read if table.meanings[i].horizon > 1]:
        yield f"The header of {headers(longer)} names several days. Set the model's horizon (--horizon) to match."
    if returns := [i for i in amounts if table.meanings[i].loose and "return" in folded(table.headers[i])]:
        yield f"{headers(returns)} was read as P&L. The forecasts must be returns too."


def _pits(column: Column, numbers: Numbers, options: FileOptions, warnings: list[str]) -> Floats:
    values = numbers.values.copy()
    bare = np.flatnonzero(~numbers.percent & ~np.isnan(values))
    unit, labelled = options.pit_unit, any(sign in folded(column.header) for sign in ("%", "pct", "percent"))
    choices = f"{option('pit_unit', 'percent')} or {option('pit_unit', 'fraction')}"
    if unit is None and bare.size:
        above = np.mean(values[bare] > 1)
        if (labelled and above) or (bare.size >= _ENOUGH_PITS and above > 0.5):
            unit = "percent"
            warnings += [f"{printable(column.header)} was read as percentages."] * (not labelled)
        elif labelled and bare.size < _ENOUGH_PITS:
            raise column.refusal(bare[0], f"{quoted(column.cells[bare[0]])} may be a percentage. Set {choices}.")
    if unit == "percent":
        values[bare] = [from_percent(value) for value in values[bare]]
    if (outside := np.flatnonzero((values < 0) | (values > 1))).size:
        advice = f"If these are percentages, set {option('pit_unit', 'percent')}." * (unit != "percent")
        message = f"{quoted(column.cells[outside[0]])} is no PIT, which lies between 0 and 1. {advice}"
        raise column.refusal(outside[0], message.strip())
    return values


def _levels(column: Column, numbers: Numbers) -> Floats:
    """Probabilities or confidences, which are percentages if most of them are 1 or more."""
    values = numbers.values.copy()
    bare = np.flatnonzero(~numbers.percent & ~np.isnan(values))
    if bare.size and np.mean(values[bare] >= 1) > 0.5:
        values[bare] = [from_percent(value) for value in values[bare]]
    if (outside := np.flatnonzero((values < 1e-9) | (values > 1 - 1e-9))).size:
        raise column.refusal(outside[0], f"{quoted(column.cells[outside[0]])} must lie above 0 and below 1, or 100%.")
    return values


def _profits(column: Column, meaning: Meaning, values: Floats, options: FileOptions) -> Floats:
    if options.pnl_sign is None and meaning.loose and "loss" in folded(column.header):
        raise Invalid(
            f"{printable(column.header)}: The header does not say whether a loss is positive. "
            f"Set {option('pnl_sign', 'loss_positive')} or {option('pnl_sign', 'profit_positive')}."
        )
    return -values if options.pnl_sign == "loss_positive" else values
