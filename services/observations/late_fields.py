"""Fields that replace no stored value, and yet change a figure in force: a VaR sent late beside a grid, say."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from engine.arrays import as_dates
from engine.forecasts.daily import Days
from models.schemas.common import PnlKind
from services.observations.checking import Entry
from services.observations.records import Grids, Record, as_forecasts


def overruled(
    news: Sequence[Entry], stored: Mapping[date, Record], stored_pnl: Mapping[tuple[PnlKind, date], float], grids: Grids
) -> set[date]:
    """The dates on which a VaR, an ES or an exception that was known is now another. `news` have whole forecasts."""
    # Only a figure that was derived can be outranked, and only by one that is reported.
    late = [
        new
        for new in news
        if (old := stored.get(new.date)) and old.form and (now := new.forecast or old) and (now.var or now.es)
        if new.forecast or old.pit is not None
    ]
    if not late:
        return set()
    dates, pnl = as_dates(new.date for new in late), [stored_pnl.get(("actual", new.date), np.nan) for new in late]
    before, after = (
        Days(as_forecasts(dates, records, grids).with_recognised_levels(), np.array(amounts), seed=0)
        for records, amounts in (
            ([stored[new.date] for new in late], pnl),
            (
                [new.forecast or stored[new.date] for new in late],
                [new.pnl.get("actual", amount) for new, amount in zip(late, pnl, strict=True)],
            ),
        )
    )
    changed = np.zeros(dates.size, bool)
    for confidence in {*after.forecasts.var, *after.forecasts.es}:
        for name in ("var", "es", "exception"):
            old, new = (getattr(days.level(confidence), name) for days in (before, after))
            changed |= ~np.isnan(old) & ~np.isclose(new, old, rtol=1e-9, atol=0.0)
    return set(dates[changed].tolist())
