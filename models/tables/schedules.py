"""Schedules, and a run for each time that one fell due."""

import sqlalchemy as sa

from models.tables.base import Instant, Json, metadata

# Earlier states are in `changes`.
schedules = sa.Table(
    "schedules",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("settings", Json, nullable=False),
    # The portfolios of the key that made it. Null for all.
    sa.Column("limited_to", Json),
    # The first due time that has no run yet. Null while it is disabled, and once it is deleted.
    sa.Column("next_run_at", Instant, index=True),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("created_at", Instant, nullable=False),
    sa.Column("deleted_at", Instant),
)

# All that a schedule can ever cover. One that can cover any portfolio has no rows.
schedule_portfolios = sa.Table(
    "schedule_portfolios",
    metadata,
    sa.Column("schedule", sa.ForeignKey("schedules.id"), primary_key=True),
    sa.Column("portfolio", sa.Text, primary_key=True),
)

schedule_runs = sa.Table(
    "schedule_runs",
    metadata,
    sa.Column("schedule", sa.ForeignKey("schedules.id"), primary_key=True),
    sa.Column("due_at", Instant, primary_key=True),
    # The sweep's request, as the schedule stood at the due time.
    sa.Column("request", Json, nullable=False),
    # "running" from when it has a job until the scheduler has copied that job's outcome here.
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("job", sa.ForeignKey("jobs.id"), index=True),
    sa.Column("counts", Json),
    sa.Column("error", sa.Text),
    sa.Index(None, "status", "schedule", "due_at"),
)
