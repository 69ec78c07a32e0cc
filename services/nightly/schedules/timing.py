"""When a cron expression falls due."""

import difflib
import zoneinfo
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache

from cronsim import CronSim, CronSimError

from models.errors import Invalid
from models.validation import printable

_FIELDS = {
    "minute": "0-59",
    "hour": "0-23",
    "day-of-month": "1-31 or L, a day that the month has",
    "month": "1-12 or JAN-DEC",
    "day-of-week": "0-7 or SUN-SAT",
}


def due_times(cron: str, timezone: str, after: datetime) -> Iterator[datetime]:
    """In UTC and strictly rising.

    As in Debian's cron, a fixed time of day that the clocks skip is due when they have jumped, and one that they
    repeat is due the first time.
    """
    for local in CronSim(cron, after.astimezone(zoneinfo.ZoneInfo(timezone))):
        # Asked during a repeated hour, cronsim answers with times in its first pass, which are over.
        if (due := local.astimezone(UTC)) > after:
            yield due
            after = due


def first_due(cron: str, timezone: str, after: datetime) -> datetime:
    """Refuses an expression or a zone that cannot be used."""
    _check_zone(timezone)
    # A sixth field is seconds to some programs and years to others.
    if len(cron.split()) != len(_FIELDS):
        raise Invalid(
            f'cron: Write five fields ({", ".join(_FIELDS)}), as in "30 2 * * MON-FRI". This has {len(cron.split())}.'
        )
    try:
        due = next(due_times(cron, timezone, after), None)
    except CronSimError as error:
        field = str(error).removeprefix("Bad ")
        sent = dict(zip(_FIELDS, cron.split(), strict=True))[field]
        raise Invalid(
            f'cron: "{printable(sent)}" is no {field}. Use {_FIELDS[field]}; or *, a list, a rising range or a step.'
        ) from None
    if due is None:
        raise Invalid("cron: No date in the next 50 years has this day of the month, month and day of the week.")
    return due


def _check_zone(timezone: str) -> None:
    if timezone not in _zones():
        folded = {name.lower(): name for name in sorted(_zones())}
        near = difflib.get_close_matches(timezone.lower(), folded, n=1, cutoff=0.8)
        example = folded[near[0]] if near else "Europe/London"
        raise Invalid(f"timezone: {printable(timezone)} is not an IANA time zone. Write one such as {example}.")


@cache
def _zones() -> set[str]:
    # `localtime` is whatever the machine is set to, so two schedulers could disagree about it.
    return zoneinfo.available_timezones() - {"localtime"}
