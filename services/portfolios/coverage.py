"""Which schedules sweep a portfolio, and whether a change leaves it swept less."""

from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from itertools import takewhile
from typing import Any

import sqlalchemy as sa
from cronsim import CronSim

from models.schemas.schedules import ScheduledBacktest
from models.tables.schedules import schedules

Schedule = Mapping[Any, Any]

LESS_SWEPT = "leave it swept less often, or under other options, or not at all"


def live_schedules(connection: sa.Connection) -> list[Schedule]:
    rows = connection.execute(schedules.select().where(schedules.c.deleted_at.is_(None))).mappings()
    return [row for row in rows if row["settings"]["enabled"]]


def covering(among: Sequence[Schedule], portfolio: str, tags: Collection[str]) -> list[Schedule]:
    def covers(schedule: Schedule) -> bool:
        named, tagged = (schedule["settings"][field] or () for field in ("portfolios", "tags"))
        within = schedule["limited_to"] is None or portfolio in schedule["limited_to"]
        return within and (portfolio in named or any(tag in tags for tag in tagged) or not (named or tagged))

    return list(filter(covers, among))


def is_less(before: Sequence[Schedule], after: Sequence[Schedule]) -> bool:
    """Unless each schedule of `before` has one in `after` that runs on as many days, with its options or the usual."""
    return not all(any(_stands_in(new["settings"], old["settings"]) for new in after) for old in before)


def _stands_in(new: Mapping[str, Any], old: Mapping[str, Any]) -> bool:
    return _options(new) in ({}, _options(old)) and _days(new["cron"]) >= _days(old["cron"])


def _options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those that bear on a light or a verdict."""
    return ScheduledBacktest.model_validate(settings["backtest"]).model_dump(exclude={"tests"}, exclude_defaults=True)


@lru_cache(maxsize=256)
def _days(cron: str) -> int:
    """In a year of whole weeks, so that no weekday comes more often than another."""
    times = CronSim(" ".join(["0", "0", *cron.split()[2:]]), datetime(2023, 1, 1, 12, tzinfo=UTC))
    return sum(1 for _ in takewhile(lambda time: time <= datetime(2023, 12, 31, tzinfo=UTC), times))
