"""Counts, levels and dates as messages write them."""

from typing import TYPE_CHECKING

# The command line imports this before it has limited NumPy's threads.
if TYPE_CHECKING:
    from engine.arrays import Dates


def percent(fraction: float) -> str:
    return f"{100 * fraction:.10g}%"


def counted(count: int, noun: str, plural: str = "") -> str:
    """As in "1 day" and "1,250 days"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def named(dates: "Dates", most: int = 10) -> str:
    """Days for a message: how many, and all of their dates or the first few."""
    more = f" and {dates.size - most:,} more" if dates.size > most else ""
    return f"{counted(dates.size, 'day')} ({', '.join(map(str, dates[:most]))}{more})"
