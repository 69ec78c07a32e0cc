"""Webhooks, what each has yet to be told, and every attempt to tell it."""

import sqlalchemy as sa

from models.tables.base import Instant, Json, Serial, metadata

# Earlier states are in `changes`.
webhooks = sa.Table(
    "webhooks",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("name", sa.Text),
    sa.Column("url", sa.Text, nullable=False),
    sa.Column("enabled", sa.Boolean, nullable=False),
    # Each filter is null for all.
    sa.Column("events", Json),
    sa.Column("alert_kinds", Json),
    sa.Column("job_kinds", Json),
    sa.Column("portfolios", Json),
    # What `events` says of jobs, in a form that both databases can select by.
    sa.Column("wants_jobs", sa.Boolean, nullable=False),
    # The portfolios of the key that made it. Null for all.
    sa.Column("limited_to", Json),
    # Signing needs the secret itself, so a hash will not do.
    sa.Column("secret", sa.Text, nullable=False),
    # The alerts up to this id have their deliveries, or need none.
    sa.Column("last_alert", sa.BigInteger, nullable=False),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("created_at", Instant, nullable=False),
)

# Jobs end in no order that a cursor could follow, so each leaves a row here until the scheduler has seen it.
# With a foreign key, deleting a webhook could fail the transaction that ends a job.
webhook_outbox = sa.Table(
    "webhook_outbox",
    metadata,
    sa.Column("webhook", sa.Text, primary_key=True),
    sa.Column("job", sa.Text, primary_key=True),
)

webhook_deliveries = sa.Table(
    "webhook_deliveries",
    metadata,
    sa.Column("number", Serial, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("webhook", sa.ForeignKey("webhooks.id", ondelete="CASCADE"), nullable=False),
    # As text, so that every attempt sends the same bytes.
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    # While an attempt is under way, the end of its lease. Null unless it is pending.
    sa.Column("next_attempt_at", Instant),
    # The number of the attempt that may say what happens next.
    sa.Column("lease", sa.Integer),
    # Since it was made or last redelivered.
    sa.Column("failures", sa.Integer, nullable=False),
    sa.Column("created_at", Instant, nullable=False),
    sa.Column("ended_at", Instant),
    sa.Index(None, "webhook", "number"),
    sa.Index(None, "webhook", "next_attempt_at", "number"),
)

# A row is written before its request is sent, so the history also has those that a crash cut short.
webhook_attempts = sa.Table(
    "webhook_attempts",
    metadata,
    sa.Column("delivery", sa.ForeignKey("webhook_deliveries.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("started_at", Instant, nullable=False),
    sa.Column("status_code", sa.Integer),
    sa.Column("error", sa.Text),
)
