"""The alert feed, and the last known state of everything that it watches."""

import sqlalchemy as sa

from models.tables.base import Instant, Json, Serial, metadata

# Append-only. Writers take turns, so ids rise in the order of their commits.
alerts = sa.Table(
    "alerts",
    metadata,
    sa.Column("id", Serial, primary_key=True),
    sa.Column("raised_at", Instant, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    # Null for the failure of a whole run.
    sa.Column("portfolio", sa.Text),
    sa.Column("model", sa.Text),
    sa.Column("date", sa.Date),
    sa.Column("message", sa.Text, nullable=False),
    sa.Column("details", Json, nullable=False),
    sa.Column("backtest", sa.Text),
    sa.Column("job", sa.Text),
    sa.Column("schedule", sa.Text),
    sa.Index(None, "portfolio", "id"),
    sa.Index(None, "job", "kind"),
)

watches = sa.Table(
    "watches",
    metadata,
    sa.Column("portfolio", sa.Text, primary_key=True),
    # A hash of what is watched, such as one model's zone at one confidence.
    sa.Column("subject", sa.Text, primary_key=True),
    # The date and the portfolio's version at which `state` was seen.
    sa.Column("as_of", sa.Date, nullable=False),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("state", Json),
)
