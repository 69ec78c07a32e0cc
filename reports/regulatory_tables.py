"""A backtest's regulatory figures, as tables."""

from collections.abc import Iterator
from typing import Any

from engine.arrays import tail_of
from engine.wording import counted
from models.schemas.regulatory import Attribution, Desk, Regulatory, ShortfallLight, TrafficLight
from reports.blocks import Cell, Column, Signal, Table
from reports.formats import written, zone_signal


def regulatory_tables(regulatory: Regulatory) -> Iterator[Table]:
    if lights := {light.confidence: light for light in (*regulatory.by_level, regulatory.traffic_light) if light}:
        yield _traffic_lights([lights[level] for level in sorted(lights, reverse=True)])
    if regulatory.es_traffic_light:
        yield _shortfall_light(regulatory.es_traffic_light)
    if regulatory.desk:
        yield _desk(regulatory.desk)
    if regulatory.attribution:
        yield _attribution(regulatory.attribution)


def _table(title: str, columns: dict[Column, list[Any]], note: str) -> Table:
    """A column with no value is left out."""
    kept = {column: cells for column, cells in columns.items() if any(cell is not None for cell in cells)}
    return Table(title, list(kept), list(zip(*kept.values(), strict=True)), note)


def _traffic_lights(lights: list[TrafficLight]) -> Table:
    def each(field: str, wanted: bool = True) -> list[Cell]:
        return [getattr(light, field) if wanted else None for light in lights]

    both = any(light.actual is not None and light.hypothetical is not None for light in lights)
    missing = any(each("missing_days"))
    waivers = [light.with_waivers for light in lights if any(e.with_waivers.exceptions != e.exceptions for e in lights)]
    columns: dict[Column, list[Any]] = {
        Column("VaR", "level"): each("confidence"),
        Column("Zone"): [zone_signal(light.zone) for light in lights],
        Column("Exceptions", "count"): each("exceptions"),
        Column("Actual", "count"): each("actual", both),
        Column("Hypothetical", "count"): each("hypothetical", both),
        Column("For lack of data", "count"): each("missing_days", missing),
        Column("Expected", "number"): [light.days * tail_of(light.confidence) for light in lights],
        Column("Amber from", "count"): each("amber_from"),
        Column("Red from", "count"): each("red_from"),
        Column("After waivers", "count"): [standing.exceptions for standing in waivers],
        Column("Zone after waivers"): [zone_signal(standing.zone) for standing in waivers],
    }
    note = "The larger of the counts on actual and on hypothetical P&L applies. " * both
    note += "A business day with no P&L or no VaR counts as an exception. " * missing
    if basel := next((light for light in lights if light.plus_factor is not None), None):
        note += f"At 99% the Basel plus factor is {basel.plus_factor:.2f} and the FRTB multiplier "
        note += f"{basel.frtb_multiplier:.2f}"
        if (after := basel.with_waivers).exceptions != basel.exceptions:
            note += f"; after waivers, {after.plus_factor:.2f} and {after.frtb_multiplier:.2f}"
    else:
        note += "A plus factor and a multiplier are defined only for 250 daily observations at 99%"
    return _table(f"Traffic light, last {counted(lights[0].days, 'business day')}", columns, f"{note}.")


def _shortfall_light(light: ShortfallLight) -> Table:
    columns: dict[Column, list[Any]] = {
        Column("ES", "level"): [light.confidence],
        Column("Zone"): [zone_signal(light.zone)],
        Column("Cumulative violations", "number"): [light.statistic],
        Column("Amber from", "number"): [light.amber_from],
        Column("Red from", "number"): [light.red_from],
    }
    note = "Each exception counts from 0 to 1, by how deep in the tail it lies (Costanzino and Curran 2018)."
    return _table(f"Expected Shortfall traffic light, {counted(light.days, 'day')}", columns, note)


def _eligibility(eligible: bool | None, provisional: bool) -> Cell:
    if eligible is None:
        return "undecided"
    if eligible and provisional:
        return "eligible so far"
    return Signal("eligible", "green") if eligible else Signal("not eligible", "red")


def _desk(desk: Desk) -> Table:
    rows: list[list[Cell]] = [
        ["All", _eligibility(desk.eligible, desk.provisional), desk.exceptions_99, desk.exceptions_975]
    ]
    after = [desk.exceptions_99_with_waivers, desk.exceptions_975_with_waivers]
    if after != rows[0][2:]:
        rows.append(["After waivers", _eligibility(desk.eligible_with_waivers, desk.provisional), *after])
    columns = [Column("Exceptions"), Column("Desk"), Column("At 99%", "count"), Column("At 97.5%", "count")]
    note = "A desk may have at most 12 exceptions at 99% and 30 at 97.5% in a year (MAR32.19)."
    note += " This is less than a year, so a desk within the limits may yet exceed them." * desk.provisional
    note += " The forecasts do not give both levels." * (None in after)
    return Table(f"FRTB desk backtest, {counted(desk.days, 'day')}", columns, rows, note)


def _attribution(found: Attribution) -> Table:
    columns = [
        Column("Zone"),
        Column("Spearman correlation", "number"),
        Column("Kolmogorov-Smirnov distance", "number"),
        Column("May return to green"),
    ]
    row = [zone_signal(found.zone), found.spearman, found.kolmogorov, written(found.may_return_to_green)]
    note = (
        "Green needs a correlation above 0.80 and a distance below 0.09; below 0.70 or above 0.12 is red. Ties take "
        "midranks. A return to green also needs a whole year, and a passed desk backtest."
    )
    return Table(f"P&L attribution, {counted(found.days, 'day')}", columns, [row], note)
