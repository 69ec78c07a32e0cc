"""A sweep, told: which portfolios deserve attention."""

from typing import Any

from engine.wording import counted, listed
from models.schemas.sweeps import Sweep, SweptPortfolio
from reports.blocks import Block, Caution, Cell, Column, Lead, Table
from reports.formats import written, zone_signal
from reports.verdicts import rejection_signal

_MOST_ROWS = 200
_COLUMNS = [
    Column("Portfolio"),
    Column("As of"),
    Column("Zone"),
    Column("p-value", "p_value"),
    Column("Adjusted p-value", "p_value"),
    Column("After adjustment"),
    Column("Backtest"),
]


def blocks(parameters: dict[str, Any], result: dict[str, Any]) -> list[Block]:
    sweep = Sweep.model_validate(result)
    text = (
        f"Of {counted(len(sweep.portfolios), 'portfolio')}, {sweep.succeeded:,} had a new backtest, {sweep.stale:,} "
        f"had no new data and {sweep.failed:,} failed. Rejected one by one: {sweep.rejected_alone:,}. "
        f"Still rejected with false discoveries held to {written(parameters['significance'], 'level')}: "
        f"{len(sweep.rejected):,}{f' ({listed(sweep.rejected)})' if sweep.rejected else ''}."
    )
    told: list[Block] = [Lead(text), *map(Caution, sweep.warnings)]
    if failed := [[each.portfolio, each.error] for each in sweep.portfolios if each.status == "failed"]:
        told.append(Table("Failures", [Column("Portfolio"), Column("Cause")], failed[:_MOST_ROWS], _cut(len(failed))))
    tested = [each for each in sweep.portfolios if each.status != "failed"]
    if tested:
        tested.sort(key=lambda each: (each.p_value is None, each.p_value or 0.0))
        rows = [_row(each, each.portfolio in sweep.rejected) for each in tested[:_MOST_ROWS]]
        note = f"Adjusted for the whole sweep by the method of Benjamini and Hochberg. {_cut(len(tested))}"
        told.append(Table("Portfolios, the lowest p-value first", _COLUMNS, rows, note.strip()))
    return told


def _cut(count: int) -> str:
    return f"The first {_MOST_ROWS} of {count:,} are listed; the job's JSON has them all." * (count > _MOST_ROWS)


def _row(each: SweptPortfolio, rejected: bool) -> list[Cell]:
    outcome = None if each.q_value is None else rejection_signal(each.direction) if rejected else "not rejected"
    state = "new" if each.status == "succeeded" else "stale"
    return [each.portfolio, each.as_of, zone_signal(each.zone), each.p_value, each.q_value, outcome, state]
