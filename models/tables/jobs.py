"""Jobs and their chunks. These tables are the queue: the broker only wakes workers."""

import sqlalchemy as sa

from models.tables.base import Instant, Json, metadata

jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False, index=True),
    sa.Column("lane", sa.Text, nullable=False),
    sa.Column("parameters", Json, nullable=False),
    # The data that the job was given, frozen when it was accepted.
    sa.Column("inputs", sa.LargeBinary, nullable=False),
    sa.Column("engine_version", sa.Text, nullable=False),
    # A hash of the kind, parameters, inputs and engine version.
    sa.Column("fingerprint", sa.Text, nullable=False, index=True),
    # The fingerprint, while a job that everyone shares is unfinished.
    sa.Column("shared_as", sa.Text, unique=True),
    sa.Column("stage", sa.Integer, nullable=False),
    sa.Column("chunks", sa.Integer, nullable=False),
    sa.Column("chunks_done", sa.Integer, nullable=False),
    # Seconds since 1970. The job that has waited longest for a worker goes next.
    sa.Column("served_at", sa.Double, nullable=False),
    sa.Column("result", Json),
    sa.Column("error", sa.Text),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("created_at", Instant, nullable=False),
    sa.Column("started_at", Instant),
    sa.Column("finished_at", Instant),
    sa.Index(None, "created_at", "id"),
)

# The portfolios whose data a job reads or writes.
job_portfolios = sa.Table(
    "job_portfolios",
    metadata,
    sa.Column("job", sa.ForeignKey("jobs.id"), primary_key=True),
    sa.Column("portfolio", sa.Text, primary_key=True),
)

# Deleted when their job ends.
chunks = sa.Table(
    "chunks",
    metadata,
    sa.Column("job", sa.ForeignKey("jobs.id"), primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("stage", sa.Integer, nullable=False),
    # Null for the merge, which is a job's last chunk.
    sa.Column("spec", Json),
    # Seconds since 1970 from which a worker may claim it: the end of its lease, if it has one. Null once done.
    sa.Column("free_at", sa.Double),
    sa.Column("lease", sa.Text),
    sa.Column("attempts", sa.Integer, nullable=False),
    # A job that must end first.
    sa.Column("waits_for", sa.Text),
    sa.Column("error", sa.Text),
    sa.Column("result", sa.LargeBinary),
    sa.Index(None, "job", "stage", "free_at", "number"),
)

idempotency_keys = sa.Table(
    "idempotency_keys",
    metadata,
    sa.Column("author", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("request_sha256", sa.Text, nullable=False),
    # The backtest or job that the first request made.
    sa.Column("resource", sa.Text, nullable=False),
    sa.Column("created_at", Instant, nullable=False),
)
