"""How each portfolio stands. This is no record: a row is replaced whenever it is out of date."""

import sqlalchemy as sa

from models.tables.base import Json, metadata

standings = sa.Table(
    "standings",
    metadata,
    sa.Column("portfolio", sa.ForeignKey("portfolios.id"), primary_key=True),
    # It holds while these two do, and until the first date whose P&L it left out for lying in the future.
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("engine_version", sa.Text, nullable=False),
    sa.Column("expires", sa.Date),
    # For sorting and counting.
    sa.Column("zone", sa.Text),
    sa.Column("reject", sa.Boolean),
    sa.Column("direction", sa.Text),
    sa.Column("p_value", sa.Double),
    sa.Column("failed", sa.Boolean, nullable=False),
    # Null for a portfolio with nothing to test yet.
    sa.Column("content", Json),
    # Each counted day's P&L in hundredths of its VaR, or null for a day that lacks either.
    sa.Column("year", Json),
)
