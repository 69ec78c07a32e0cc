"""A desk with a key of each role, and five exceptions that somebody might like to lose."""

from types import SimpleNamespace

from tests.support.access import made, new_key
from tests.support.desk import Desk, calm_rows, row, weekday
from tests.support.nights import BREACH, QUANTILES

# The first is the oldest day of the count, and the one before it has left the count.
OLD, *BREACHED = (weekday(number) for number in (2, 10, 100, 150, 200))
# A business day with no data at all.
ABSENT = weekday(120)


def staffed(store, portfolio="rates", **settings):
    """Each role's view of one portfolio, which has a calendar, a wide second model, and a schedule by its tag."""
    roles = ("feed", "reader", "writer", "approver", "admin")
    staff = SimpleNamespace(**{role: Desk(store, portfolio, new_key(store, role, role)) for role in roles})
    losses = {str(day) for day in (OLD, *BREACHED)}
    rows = [each | {"pnl": BREACH} if each["date"] in losses else each for each in calm_rows()]
    staff.feed.send(*(each for each in rows if each["date"] != str(ABSENT)))
    staff.feed.send(*(row(each["date"], None, quantiles=[2 * q for q in QUANTILES]) for each in rows), model="wide")
    nightly = {"cron": "0 3 * * TUE-SAT", "tags": ["trading"]}
    staff.schedule = made(staff.writer.api.post("/v1/schedules", json=nightly))["id"]
    staff.writer.set(**{"calendar": {}, "tags": ["trading"], "model": "default"} | settings)
    return staff


def explain(desk, day, words="A rate shock", **more):
    return made(desk.api.post(f"{desk.path}/exceptions/{day}/notes", json={"explanation": words} | more))


def signing(desk, day, **body):
    return desk.api.post(f"{desk.path}/exceptions/{day}/sign-off", json=body or None)
