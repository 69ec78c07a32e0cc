"""Reading schedules and their runs."""

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from models.errors import NotFound
from models.schemas.common import Page, Paging
from models.schemas.schedules import Run, Schedule
from models.schemas.sweeps import SweepCounts
from models.tables.jobs import jobs
from models.tables.schedules import schedule_runs, schedules
from services.access.actor import Actor
from services.access.visibility import sees_job, sees_schedule
from services.store import Store
from services.store.paging import page
from services.store.settling import settled


def _visible(actor: Actor) -> sa.Select[*tuple[Any, ...]]:
    return schedules.select().where(schedules.c.deleted_at.is_(None), sees_schedule(actor, schedules.c.id))


def schedule_row(connection: sa.Connection, actor: Actor, schedule: str) -> sa.RowMapping:
    row = connection.execute(_visible(actor).where(schedules.c.id == schedule)).mappings().first()
    if row is None:
        raise NotFound(f"There is no schedule {schedule}.")
    return row


def get_schedule(store: Store, actor: Actor, schedule: str) -> Schedule:
    with store.read() as connection:
        return _described(connection, actor, schedule_row(connection, actor, schedule))


def list_schedules(store: Store, actor: Actor, paging: Paging) -> Page[Schedule]:
    """Oldest first."""
    with store.read() as connection:
        chosen = _visible(actor).where(settled(connection, schedules.c.created_at))
        rows, cursor = page(connection, chosen, [schedules.c.created_at, schedules.c.id], paging)
        return Page(items=[_described(connection, actor, row) for row in rows], next=cursor)


def list_runs(store: Store, actor: Actor, schedule: str, paging: Paging) -> Page[Run]:
    """Newest first."""
    with store.read() as connection:
        schedule_row(connection, actor, schedule)
        return _runs(connection, actor, schedule, paging)


def _described(connection: sa.Connection, actor: Actor, row: sa.RowMapping) -> Schedule:
    last = _runs(connection, actor, row["id"], Paging(limit=1)).items
    # The limit may be wider than the portfolios that the schedule names, and than the reader's.
    limit = row["limited_to"] and list(filter(actor.may_see, row["limited_to"]))
    return Schedule.model_validate(
        {**row, **row["settings"], "limited_to": limit, "last_run": last[0] if last else None}
    )


def _runs(connection: sa.Connection, actor: Actor, schedule: str, paging: Paging) -> Page[Run]:
    runs = schedule_runs
    # The schedule may have covered more at the time of a run than it does now.
    seen = runs.c.job.is_(None) | sa.exists().where(jobs.c.id == runs.c.job, sees_job(actor))
    chosen = sa.select(*(runs.c[name] for name in Run.model_fields)).where(runs.c.schedule == schedule, seen)
    rows, cursor = page(connection, chosen, [runs.c.due_at], paging, newest_first=True)
    current = [{**row, **job_outcome(connection, row["job"])} if row["status"] == "running" else row for row in rows]
    return Page(items=[Run.model_validate(dict(row)) for row in current], next=cursor)


def job_outcome(connection: sa.Connection, job: str) -> Mapping[str, Any]:
    """The columns of a run that follow from its sweep."""
    status, error, result = connection.execute(
        sa.select(jobs.c.status, jobs.c.error, jobs.c.result).where(jobs.c.id == job)
    ).one()
    return {"status": status, "error": error, "counts": result and SweepCounts.model_validate(result).model_dump()}
