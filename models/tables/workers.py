"""The worker processes that are alive."""

import sqlalchemy as sa

from models.tables.base import Instant, metadata

workers = sa.Table(
    "workers",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("lane", sa.Text, nullable=False),
    # It counts as dead from then on, unless it has reported again.
    sa.Column("expires_at", Instant, nullable=False),
)
