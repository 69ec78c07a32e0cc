"""Business days."""

from datetime import date
from functools import lru_cache

import numpy as np

from engine.arrays import Bools, Dates
from models.errors import Invalid
from models.schemas.portfolios import Calendar


def check_calendar(calendar: Calendar) -> None:
    if calendar.exchange is not None:
        import exchange_calendars

        if calendar.exchange not in exchange_calendars.get_calendar_names():
            known = ", ".join(exchange_calendars.get_calendar_names(include_aliases=False))
            raise Invalid(f"calendar.exchange: {calendar.exchange} is not a known exchange. Use one of {known}.")


def all_days(first: date, last: date) -> Dates:
    return np.arange(np.datetime64(first), np.datetime64(last) + 1)


def is_business_day(calendar: Calendar, days: Dates) -> Bools:
    """For rising days."""
    if calendar.exchange is None:
        open_ = np.is_busday(days)
    else:
        # Whole decades, so that most backtests share one build, which takes a fraction of a second.
        first, last = (day.item().year for day in days[[0, -1]])
        sessions, known_from, known_to = _sessions(calendar.exchange, first // 10 * 10, last // 10 * 10 + 9)
        if days[0] < known_from or days[-1] > known_to:
            raise Invalid(
                f"The {calendar.exchange} calendar does not cover {days[0]} to {days[-1]}. "
                "Give the portfolio a calendar of weekdays and holidays."
            )
        open_ = np.isin(days, sessions)
    return open_ & ~np.isin(days, np.array(calendar.holidays, "datetime64[D]"))


@lru_cache(maxsize=64)
def _sessions(exchange: str, first_year: int, last_year: int) -> tuple[Dates, np.datetime64, np.datetime64]:
    """The sessions, and the span in which the library knows them."""
    import exchange_calendars
    import pandas as pd

    rules = exchange_calendars.get_calendar(exchange)
    start = max(pd.Timestamp(first_year, 1, 1), rules.bound_min() or pd.Timestamp(1900, 1, 1))
    end = min(pd.Timestamp(last_year, 12, 31), rules.bound_max() or pd.Timestamp(2199, 12, 31))
    sessions = exchange_calendars.get_calendar(exchange, start=start, end=end).sessions if start < end else []
    return np.array(sessions, "datetime64[D]"), np.datetime64(start.date()), np.datetime64(end.date())
