"""Which jobs and schedules a key that is limited to portfolios may see."""

from typing import Any

import sqlalchemy as sa

from models.tables.jobs import job_portfolios, jobs
from models.tables.schedules import schedule_portfolios
from services.access.actor import Actor


def sees_schedule(actor: Actor, schedule: sa.ColumnElement[Any]) -> sa.ColumnElement[bool]:
    """A key that is limited to portfolios sees the schedules that can cover no others."""
    if actor.portfolios is None:
        return sa.true()
    covers = sa.exists().where(schedule_portfolios.c.schedule == schedule)
    return covers & ~covers.where(~actor.sees(schedule_portfolios.c.portfolio))


def sees_job(actor: Actor) -> sa.ColumnElement[bool]:
    """A key that is limited to portfolios sees its own jobs, and others' that are about those portfolios alone."""
    if actor.portfolios is None:
        return sa.true()
    about = sa.exists().where(job_portfolios.c.job == jobs.c.id)
    return (jobs.c.author == actor.name) | (about & ~about.where(~actor.sees(job_portfolios.c.portfolio)))
