"""A calendar never blocks a result, and never hides a day that has P&L."""

from datetime import date

import numpy as np
import pytest

from models.schemas.portfolios import Calendar
from services.portfolios.calendars import all_days, is_business_day, unknown_holidays
from tests.support.desk import Desk, row
from tests.support.nights import BREACH


def weekdays(first, last, mask="1111100"):
    days = all_days(first, last)
    return days[np.is_busday(days, mask)].tolist()


def test_a_special_session_on_a_sunday_is_counted(store):
    # The Bombay Stock Exchange held its Muhurat session on Sunday 2023-11-12.
    desk, sunday = Desk(store), date(2023, 11, 12)
    closed = f"no business on 1 day ({sunday})"
    desk.set(calendar={"exchange": "XBOM"})
    desk.send(*(row(day) for day in weekdays(date(2023, 10, 25), date(2023, 11, 13))), row(sunday, BREACH))
    assert [entry["date"] for entry in desk.get("/exceptions")["items"]] == [str(sunday)]
    assert (desk.light[1], any(closed in warning for warning in desk.standing["warnings"])) == (1, True)

    # As an extra day it is expected, so it draws no warning, and is missed if it is absent.
    desk.set(calendar={"exchange": "XBOM", "extra_days": [str(sunday)]})
    assert not any(closed in warning for warning in desk.standing["warnings"])
    desk.retract(sunday)
    assert [(entry["date"], entry["cause"]) for entry in desk.get("/exceptions")["items"]] == [
        (str(sunday), "missing_pnl")
    ]


@pytest.mark.parametrize("exchange", ["XIDX", "XKAR"])
def test_holidays_that_end_with_no_stated_bound_are_warned_of(exchange):
    calendar = Calendar(exchange=exchange)
    assert unknown_holidays(calendar, date(2024, 1, 1), date(2024, 12, 31)) == []
    (warning,) = unknown_holidays(calendar, date(2026, 6, 1), date(2027, 1, 15))
    assert f"{exchange} are unknown after" in warning


def test_holidays_that_follow_rules_need_no_warning():
    assert unknown_holidays(Calendar(exchange="XNYS"), date(1995, 1, 1), date(2040, 1, 1)) == []


def test_rows_before_a_calendar_begins_go_by_the_exchanges_own_week(store):
    # The Saudi Exchange trades from Sunday to Thursday.
    days = weekdays(date(2019, 1, 1), date(2019, 1, 31), "Sun Mon Tue Wed Thu")
    every = all_days(days[0], days[-1])
    assert every[is_business_day(Calendar(exchange="XSAU"), every)].tolist() == days
    desk = Desk(store)
    desk.set(calendar={"exchange": "XSAU"})
    desk.send(*map(row, days))
    assert desk.light[1] == 0
    assert any("XSAU are unknown before" in warning for warning in desk.standing["warnings"])


def test_a_day_cannot_be_both_a_holiday_and_an_extra_day(store):
    desk = Desk(store)
    refused = desk.api.put(desk.path, json={"calendar": {"holidays": ["2024-01-06"], "extra_days": ["2024-01-06"]}})
    assert (refused.status_code, "2024-01-06 is both" in refused.text) == (422, True)
