"""Changes that wait for a second person, and what became of each. All are append-only."""

import sqlalchemy as sa

from models.tables.base import Instant, Json, metadata

proposals = sa.Table(
    "proposals",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("author", sa.Text, nullable=False),
    # The portfolios of the author's key. Null for all.
    sa.Column("limited_to", Json),
    sa.Column("reason", sa.Text, nullable=False),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("change", Json, nullable=False),
    sa.Column("effects", Json, nullable=False),
    sa.Column("created_at", Instant, nullable=False),
)

# Every portfolio that a proposal names. One may not exist yet.
proposal_portfolios = sa.Table(
    "proposal_portfolios",
    metadata,
    sa.Column("proposal", sa.ForeignKey("proposals.id"), primary_key=True),
    sa.Column("portfolio", sa.Text, primary_key=True),
)

decisions = sa.Table(
    "decisions",
    metadata,
    sa.Column("proposal", sa.ForeignKey("proposals.id"), primary_key=True),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("decided_by", sa.Text, nullable=False),
    sa.Column("decided_at", Instant, nullable=False),
    sa.Column("comment", sa.Text),
)
