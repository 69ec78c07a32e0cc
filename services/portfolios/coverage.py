"""Which schedules sweep a portfolio, and whether a change leaves it swept less."""

from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from itertools import pairwise, takewhile
from typing import Any

import sqlalchemy as sa
from cronsim import CronSim

from models.schemas.schedules import ScheduledBacktest
from models.tables.schedules import schedules

Schedule = Mapping[Any, Any]


def live_schedules(connection: sa.Connection) -> list[Schedule]:
    rows = connection.execute(schedules.select().where(schedules.c.deleted_at.is_(None))).mappings()
    return [row for row in rows if row["settings"]["enabled"]]


def covering(among: Sequence[Schedule], portfolio: str, tags: Collection[str]) -> list[Schedule]:
    def covers(schedule: Schedule) -> bool:
        named, tagged = (schedule["settings"][field] or () for field in ("portfolios", "tags"))
        within = schedule["limited_to"] is None or portfolio in schedule["limited_to"]
        return within and (portfolio in named or any(tag in tags for tag in tagged) or not (named or tagged))

    return list(filter(covers, among))


def less_swept(before: Sequence[Schedule], after: Sequence[Schedule]) -> list[str]:
    """What is left, in words, unless each schedule of `before` has one in `after` that stands in for it."""
    if all(any(_stands_in(new["settings"], old["settings"]) for new in after) for old in before):
        return []
    left = sorted(
        f"{each['id']} ({each['settings']['cron']}{', with other options' * bool(_options(each['settings']))})"
        for each in after
    )
    return [f"leave it swept only by schedule {' and '.join(left)}" if left else "leave no schedule that sweeps it"]


def _stands_in(new: Mapping[str, Any], old: Mapping[str, Any]) -> bool:
    """It has the same options or the usual ones, and runs on as many days, with no longer pause."""
    (days, pause), (old_days, old_pause) = _rhythm(new["cron"]), _rhythm(old["cron"])
    return _options(new) in ({}, _options(old)) and days >= old_days and pause <= old_pause


def _options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those that bear on a light or a verdict."""
    return ScheduledBacktest.model_validate(settings["backtest"]).model_dump(exclude={"tests"}, exclude_defaults=True)


@lru_cache(maxsize=256)
def _rhythm(cron: str) -> tuple[int, int]:
    """Its days in a year, and its longest pause. The year has whole weeks, so that all weekdays come equally often."""
    start, length = datetime(2023, 1, 1, 12, tzinfo=UTC), 52 * 7
    times = CronSim(" ".join(["0", "0", *cron.split()[2:]]), start)
    days = list(takewhile(lambda day: day < length, ((time - start).days for time in times)))
    return len(days), max((b - a for a, b in pairwise([*days, *(day + length for day in days[:1])])), default=length)
