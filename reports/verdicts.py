"""A backtest's verdicts as people read them, alike in a report, on a page and on a terminal."""

from dataclasses import dataclass

from engine.wording import counted, named, p_value
from models.schemas.backtests import BacktestSummary, Direction, Verdict
from reports.blocks import Signal
from reports.formats import pnl_name, verdict_signal

_REJECTED = {
    "understated": Signal("rejected: risk understated", "red"),
    "overstated": Signal("rejected: too cautious", "amber"),
    "mixed": Signal("rejected: no single direction", "red"),
}


@dataclass(frozen=True)
class Told:
    verdict: Verdict
    signal: Signal
    # The kind of P&L, where more than one has a verdict.
    on: str | None
    # What the verdict could not rest on.
    beyond_grid: str | None


def signal_of(verdict: Verdict) -> Signal:
    if verdict.reject:
        return rejection_signal(verdict.direction)
    return Signal("not rejected: check the units", "amber") if verdict.causes else verdict_signal(False)


def rejection_signal(direction: Direction | None) -> Signal:
    """A prudent model and a dangerous one are both rejected, and must not look alike."""
    return _REJECTED[direction] if direction else verdict_signal(True)


def verdicts_of(backtest: BacktestSummary) -> list[Told]:
    """The leading one first. None for a backtest that has not ended."""
    verdicts = backtest.verdicts
    return [told_of(verdict, kind if len(verdicts) > 1 else None, backtest.n) for kind, verdict in verdicts.items()]


def told_of(verdict: Verdict, pnl: str | None, days: int | None = None) -> Told:
    """Its own days are told where they are not the `days` that the reader knows of."""
    other = f" over {counted(verdict.days, 'day')}" if days and verdict.days and verdict.days != days else ""
    return Told(verdict, signal_of(verdict), pnl and pnl_name(pnl) + other, _beyond_grid(verdict))


def _beyond_grid(verdict: Verdict) -> str | None:
    if not (beyond := verdict.beyond_grid) or not beyond.dates:
        return None
    return (
        f"Losses beyond the grid: {named(beyond.dates, 3)}. Their depth has p = {p_value(beyond.p_value)} if "
        f"the fitted tail holds, and is {'' if beyond.in_verdict else 'not '}in the verdict."
    )
