"""A desk's year in a small chart, as SVG paths. Fifty go on a page, which Matplotlib would take seconds over."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.wording import counted

DAYS = 250
# In hundredths of VaR. A profit is cut at the top, since the losses matter.
_TOP, _BOTTOM = 120, -300


@dataclass(frozen=True)
class YearChart:
    view_box: str
    days: str
    exceptions: str
    missing: str
    var: str
    description: str


def year_chart(year: Sequence[int | None]) -> YearChart:
    """`year` has each day's P&L in hundredths of its VaR, or None. The latest day stands at the right."""
    days = list(enumerate(year[-DAYS:], max(DAYS - len(year), 0)))
    bars = {x: f"M{x} 0V{-min(y, _TOP)}" for x, y in days if y is not None}
    hits, lacking = {x for x, y in days if y is not None and y < -100}, [x for x, y in days if y is None]
    return YearChart(
        f"-2 {-_TOP} {DAYS + 3} {_TOP - _BOTTOM}",
        "".join(bar for x, bar in bars.items() if x not in hits),
        "".join(bar for x, bar in bars.items() if x in hits),
        "".join(f"M{x} 100V{-_BOTTOM}" for x in lacking),
        f"M0 100H{DAYS}",
        f"P&L against VaR on {counted(len(days), 'day')}: {len(hits):,} beyond it, and {len(lacking):,} without data",
    )
